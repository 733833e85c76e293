package certificate

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// situation is some different users, with what is true of each.
type situation struct {
	users      []conjunction
	conditions []demand
}

// demand says that one user of a situation satisfies a condition.
type demand struct {
	user      int
	condition policy.Condition
}

// theory decides which situations can be part of a state that satisfies none of some cubes.
type theory struct {
	*checker
	cubes   *index
	barred  *index             // cubes of one conjunction, which the first user alone is known not to satisfy
	live    map[literal][]move // by effect, filled on demand
	models  map[int]*model     // by number of users, filled on demand
	buffers [2]conjunction

	// When tracing, used collects the cubes that the answers rest on.
	tracing bool
	used    []int
}

// move is a rule with some of what it asks of its user and of its administrator.
type move struct {
	id          policy.RuleID
	user, admin conjunction
}

func (c *checker) assuming(cubes ...[]cube) *theory {
	return &theory{
		checker: c,
		cubes:   newIndex(append(slices.Concat(cubes...), c.axioms...)),
		barred:  newIndex(nil),
		live:    map[literal][]move{},
		models:  map[int]*model{},
	}
}

// plainlyExcludes is the quick test: a conjunction contradicts itself, or the conjunctions spell out a cube.
func (t *theory) plainlyExcludes(users ...conjunction) bool {
	if slices.ContainsFunc(users, conjunction.contradictory) {
		return true
	}
	i, found := t.cubes.find(users)
	if found && t.tracing {
		t.used = append(t.used, i)
	}
	return found
}

// excludes is exact. A state satisfies no cube only if each part of it satisfies none, so other users need no look.
func (t *theory) excludes(ctx context.Context, s situation) (bool, error) {
	if _, barred := t.barred.find(s.users[:1]); barred || t.plainlyExcludes(s.users...) {
		return true, nil
	}
	m := t.models[len(s.users)]
	if m == nil {
		m = newModel(t, len(s.users))
		t.models[len(s.users)] = m
	}
	return m.excludes(ctx, s)
}

func (t *theory) excludesGoal(ctx context.Context) (bool, error) {
	goal := t.property.Goal()
	user := newConjunction(implied([]literal{isSubject}, t.meaning, goal)...)
	return t.excludes(ctx, situation{[]conjunction{user}, []demand{{0, goal}}})
}

func (t *theory) moveOf(id policy.RuleID) move {
	rule := &t.policy.Rules[id]
	user := implied(implied(append(t.buffers[0][:0], effectOf(rule).not()), t.meaning, rule.Pre), t.meaning, t.guard(rule))
	admin := implied(append(t.buffers[1][:0], isTrusted.not()), t.meaning, rule.Admin)
	t.buffers = [2]conjunction{user, admin}
	return move{id, slices.Clone(newConjunction(user...)), slices.Clone(newConjunction(admin...))}
}

// moves lists the rules with an effect, without those that plainly never apply.
func (t *theory) moves(effect literal) []move {
	moves, known := t.live[effect]
	if !known {
		moves = make([]move, 0, len(t.rules[effect]))
		for _, id := range t.rules[effect] {
			if m := t.moveOf(id); !t.plainlyExcludes(m.admin) && !t.plainlyExcludes(m.user) {
				moves = append(moves, m)
			}
		}
		t.live[effect] = moves
	}
	return moves
}

// excludesMove reports whether no administrator can apply a rule to the first of
// these users. The administrator is one of them or one more.
func (t *theory) excludesMove(ctx context.Context, m move, before []conjunction) (bool, error) {
	first := before[0]
	defer func() { before[0] = first }()
	t.buffers[0] = union(t.buffers[0], first, m.user)
	if before[0] = t.buffers[0]; t.plainlyExcludes(before...) {
		return true, nil
	}
	rule, admins := &t.policy.Rules[m.id], len(before)+1
	if t.property.Alone {
		admins = 1
	}
	for admin := range admins {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		users := slices.Clone(before)
		if admin == len(users) {
			users = append(users, nil)
		} else if admin > 0 && among(users[1:admin], users[admin]) {
			continue // of like bystanders, one stands for all
		}
		t.buffers[1] = union(t.buffers[1], users[admin], m.admin)
		users[admin] = t.buffers[1]
		excluded, err := t.excludes(ctx, situation{users, []demand{{0, rule.Pre}, {0, t.guard(rule)}, {admin, rule.Admin}}})
		if err != nil || !excluded {
			return false, err
		}
	}
	return true, nil
}

// entry is a way into a cube: an effect on the first of some users, who are as given before it.
type entry struct {
	effect literal
	before []conjunction
}

// entries lists every way in which one step takes users who do not satisfy p to users who do.
func entries(p cube) []entry {
	var ways []entry
	for i, c := range p {
		if among(p[:i], c) {
			continue
		}
		for _, effect := range c.causes() {
			if changed, possible := c.before(effect); possible {
				ways = append(ways, entry{effect, slices.Concat(cube{changed}, p[:i], p[i+1:])})
			}
		}
	}
	return ways
}

// opening looks for a rule that can take one of the ways.
func (t *theory) opening(ctx context.Context, ways []entry) (id policy.RuleID, found bool, err error) {
	for _, way := range ways {
		for _, m := range t.moves(way.effect) {
			if excluded, err := t.excludesMove(ctx, m, way.before); err != nil || !excluded {
				return m.id, err == nil, err
			}
		}
	}
	return 0, false, ctx.Err()
}
