package certificate

import (
	"context"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// Nothing in this file takes part in judging evidence. It lends the checker's reasoning to explanations and to lint.

// maxGrounds is the most cubes that are followed up for one question.
const maxGrounds = 200

// ErrManyGrounds means that an answer rests on too many cubes to list. It comes with some of them.
var ErrManyGrounds = errors.New("too many cubes to list")

// Grounds says which cubes of a proof's invariant its obligations rest on. Cubes are given by their place in it.
type Grounds struct {
	obligations *obligations
	places      map[cubeID]int
}

// NewGrounds indexes a proof that [CheckProof] accepts.
func NewGrounds(p *policy.Policy, property policy.Property, proof *evidence.Proof) (*Grounds, error) {
	o, err := (&checker{policy: p, property: property}).obligationsOf(proof)
	if err != nil {
		return nil, err
	}
	g := &Grounds{o, map[cubeID]int{}}
	for i, id := range slices.Backward(o.invariant.targets) {
		g.places[id] = i
	}
	o.invariant.tracing = true
	return g, nil
}

func (g *Grounds) cube(place int) cube {
	return g.obligations.known.lemmas[g.obligations.invariant.targets[place]].cube
}

// Goal lists cubes of which every state with the goal satisfies one.
func (g *Grounds) Goal(ctx context.Context) ([]int, error) {
	return g.trace(Goal, func(t *theory) (bool, error) { return t.excludesGoal(ctx) })
}

// Rules lists, in order, the rules whose effect could make a fact of the cube true.
func (g *Grounds) Rules(place int) []policy.RuleID {
	rules := slices.Concat(each(g.cube(place).causes(nil), g.obligations.rules.with)...)
	slices.Sort(rules)
	return rules
}

// Step lists cubes of which one is satisfied just before any step by the rule into the cube.
func (g *Grounds) Step(ctx context.Context, place int, rule policy.RuleID) ([]int, error) {
	return g.trace(Step, func(t *theory) (bool, error) {
		// The plainest reason is that the rule applies to nobody.
		if never, err := t.excludesRule(ctx, rule, cube{nil}, quick); never || err != nil {
			return never, err
		}
		t.used = nil
		return t.excludesStep(ctx, rule, g.cube(place), exact)
	})
}

// Eligible is the number of users who are eligible at the start, for a proof by head count.
func (g *Grounds) Eligible() int { return g.obligations.eligibleAtStart() }

// Members names a different user for each member of an instance, while there is one, and reports whether more users start as they do.
func (g *Grounds) Members() (names []string, more bool) {
	o := g.obligations
	p, members := o.policy.For(o.property), o.proof.Instance.Members()
	names, starts := make([]string, len(members)), each(members, o.startOf)
	for u, user := range p.Users {
		facts := startingFacts(nil, user, o.property.Concerns(policy.UserID(u)), o.mentioned)
		for m, start := range starts {
			if names[m] == "" && slices.Equal(start, facts) {
				names[m] = user.Name
				break
			}
		}
	}
	return names, slices.ContainsFunc(o.startsAlike(), func(g group) bool {
		alike := len(starts) - len(slices.DeleteFunc(slices.Clone(starts), func(start conjunction) bool { return slices.Equal(start, g.facts) }))
		return 0 < alike && alike < g.count
	})
}

func (g *Grounds) trace(o Obligation, excludes func(*theory) (bool, error)) ([]int, error) {
	t := g.obligations.invariant.theory
	t.used, t.models = nil, nil
	excluded, err := excludes(t)
	if err == nil && !excluded {
		return nil, reject(o, "the proof does not hold")
	}
	var used []int
	for _, id := range t.used {
		if place, stated := g.places[id]; stated {
			used = append(used, place)
		}
	}
	slices.Sort(used)
	if used = slices.Compact(used); err != nil {
		return used, err
	}
	return g.essential(used, excludes)
}

// essential drops the cubes that the answer can do without, which the search only came across.
func (g *Grounds) essential(used []int, excludes func(*theory) (bool, error)) ([]int, error) {
	o := g.obligations
	axioms := each(o.axioms, o.known.add)
	for n := len(used) - 1; n >= 0 && len(used) > 1; n-- {
		rest := slices.Concat(used[:n], used[n+1:])
		excluded, err := excludes(o.assuming(o.known, axioms, each(rest, func(i int) cubeID { return o.invariant.targets[i] })))
		if err != nil {
			return nil, err
		} else if excluded {
			used = rest
		}
	}
	return used, nil
}

// Example finds direct roles with which a user satisfies a condition, whether or
// not anybody can come by them. The meaning is p's.
func Example(ctx context.Context, p *policy.Policy, meaning *policy.Meaning, c policy.Condition) (holds policy.Holding, exists bool, err error) {
	m := newModel(&theory{checker: &checker{policy: p, meaning: meaning}}, 1)
	if excluded, err := m.excludes(ctx, query{conditions: []constraint{{0, c}}}); err != nil || excluded {
		return nil, false, err
	}
	var roles []policy.RoleID
	for atom := range m.users[0].atoms {
		if m.solved(0, atom) {
			roles = append(roles, atom.role())
		}
	}
	return func(r policy.RoleID) bool { return slices.Contains(roles, r) }, true, nil
}
