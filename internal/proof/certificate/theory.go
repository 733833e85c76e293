package certificate

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// query is some different users, with what is true of each.
type query struct {
	users      []conjunction
	conditions []constraint
	// last says that no query follows, so that the solver may take this one as given and simplify by it.
	last bool
}

// constraint says that one user of a query satisfies a condition.
type constraint struct {
	user      int
	condition policy.Condition
}

// effort says how far to go with a question.
type effort bool

const (
	quick effort = false // subsumption alone, so that "no" may mean "cannot tell"
	exact effort = true  // and then the SAT solver
)

// theory decides which users can be together in a state that satisfies none of some cubes.
type theory struct {
	*checker
	index   *index
	assumed cubeSet
	barred  cubeSet        // cubes of one user, which the first user alone is known not to satisfy
	models  map[int]*model // by number of users, filled on demand

	// The answers rest on the cubes in used, and on any that are assumed once solved is set.
	// Tracing is slower, and adds to used what the solver needed.
	used            []cubeID
	solved, tracing bool
}

func (c *checker) assuming(x *index, cubes ...[]cubeID) *theory {
	return &theory{checker: c, index: x, assumed: x.setOf(cubes...)}
}

// subsumed is the quick test: with more known of the first user and of an administrator, somebody contradicts
// themselves, or an assumed cube subsumes the users. An administrator who is not among them is one more user.
func (t *theory) subsumed(users []conjunction, first conjunction, admin int, ofAdmin conjunction) bool {
	s := &t.scratch
	s.users, s.first = append(s.users[:0], users...), union(s.first, users[0], first)
	if s.users[0] = s.first; admin == len(users) {
		s.users = append(s.users, ofAdmin)
	} else if len(ofAdmin) > 0 {
		s.admin = union(s.admin, s.users[admin], ofAdmin)
		s.users[admin] = s.admin
	}
	t.work++
	if slices.ContainsFunc(s.users, conjunction.contradictory) {
		return true
	}
	if id := t.index.find(t.assumed, s.users); id != noCube {
		t.used = append(t.used, id)
		return true
	}
	return t.barred != nil && t.index.find(t.barred, s.users[:1]) != noCube
}

// solve is exact. A state satisfies no cube only if each part of it satisfies none, so other users need no look.
func (t *theory) solve(ctx context.Context, q query) (excluded bool, err error) {
	if t.models == nil {
		t.models = map[int]*model{}
	}
	m := t.models[len(q.users)]
	if m == nil {
		m = newModel(t, len(q.users))
		t.models[len(q.users)] = m
	}
	if q.last {
		delete(t.models, len(q.users))
	}
	t.solved = true
	t.solves++
	return m.excludes(ctx, q)
}

// excludesUser reports whether the first user cannot satisfy both the literals and the condition.
func (t *theory) excludesUser(ctx context.Context, condition policy.Condition, literals ...literal) (bool, error) {
	return t.excludesOne(ctx, query{users: []conjunction{newConjunction(literals...)}, conditions: []constraint{{0, condition}}})
}

// excludesOne is for a query with one user, of whom something is known, and one condition.
func (t *theory) excludesOne(ctx context.Context, q query) (bool, error) {
	if t.quicklyExcludes(q.users[0], q.conditions[0].condition) {
		return true, nil
	}
	return t.solve(ctx, q)
}

func (t *theory) quicklyExcludes(user conjunction, condition policy.Condition) bool {
	users := []conjunction{user}
	return all(t.split(&caseSpace{}, user[0], condition), func(c conjunction) bool { return t.subsumed(users, c, 0, nil) })
}

func (t *theory) excludesGoal(ctx context.Context) (bool, error) {
	return t.excludesOne(ctx, query{users: []conjunction{{isSubject}}, conditions: []constraint{{0, t.property.Goal()}}, last: true})
}

// excludesStep reports whether the rule cannot take users who do not satisfy the target to users who do.
func (t *theory) excludesStep(ctx context.Context, id policy.RuleID, target cube, e effort) (bool, error) {
	s, effect := &t.scratch, effectOf(&t.policy.Rules[id])
	for i, c := range target {
		if !c.causedBy(effect) || among(target[:i], c) {
			continue
		}
		var possible bool
		if s.changed, possible = c.before(s.changed, effect); !possible {
			continue
		}
		s.before = append(append(append(s.before[:0], s.changed), target[:i]...), target[i+1:]...)
		if excluded, err := t.excludesRule(ctx, id, s.before, e); !excluded {
			return false, err
		}
	}
	return true, nil
}

// excludesRule reports whether no administrator can apply a rule to the first of
// these users. The administrator is one of them or one more.
func (t *theory) excludesRule(ctx context.Context, id policy.RuleID, users []conjunction, e effort) (bool, error) {
	s, cases := &t.scratch, t.casesOf(id)
	s.open = slices.DeleteFunc(append(s.open[:0], cases.user...), func(c conjunction) bool { return t.subsumed(users, c, 0, nil) })
	if len(s.open) == 0 {
		return true, nil
	}
	for admin := 0; admin <= len(users) && (admin == 0 || !t.property.Alone); admin++ {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		if 0 < admin && admin < len(users) && among(users[1:admin], users[admin]) {
			continue // by symmetry
		}
		if all(s.open, func(first conjunction) bool {
			return all(cases.admin, func(ofAdmin conjunction) bool { return t.subsumed(users, first, admin, ofAdmin) })
		}) {
			continue
		}
		if e == quick {
			return false, nil
		}
		rule, with := &t.policy.Rules[id], append(slices.Clone(users), nil)[:max(len(users), admin+1)]
		with[admin] = union(nil, with[admin], conjunction{isTrusted.not()})
		if excluded, err := t.solve(ctx, query{users: with, conditions: []constraint{{0, rule.Pre}, {0, t.guard(rule)}, {admin, rule.Admin}}}); !excluded {
			return false, err
		}
	}
	return true, nil
}

// scratch is space that saves the quick test from allocating.
type scratch struct {
	changed, first, admin, effects conjunction
	before, users, open            []conjunction
}
