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

// Grounds says which cubes of a proof's invariant its obligations rest on. Cubes are given by index.
type Grounds struct {
	theory *theory
	proof  *evidence.Proof
}

// NewGrounds indexes a proof that [CheckProof] accepts.
func NewGrounds(p *policy.Policy, property policy.Property, proof *evidence.Proof) (*Grounds, error) {
	c, err := newChecker(p, property, proof)
	if err != nil {
		return nil, err
	}
	t := c.assuming(cubesOf(proof.Invariant))
	t.tracing = true
	return &Grounds{t, proof}, nil
}

// Goal lists cubes of which every state with the goal satisfies one.
func (g *Grounds) Goal(ctx context.Context) ([]int, error) {
	return g.trace(Goal, func(t *theory) (bool, error) { return t.excludesGoal(ctx) })
}

// Rules lists, in order, the rules whose effect could make a fact of the cube true.
func (g *Grounds) Rules(cube int) []policy.RuleID {
	var rules []policy.RuleID
	for _, effect := range newConjunction(slices.Concat(each(g.theory.cubes.cubes[cube], conjunction.causes)...)...) {
		rules = append(rules, g.theory.rules[effect]...)
	}
	slices.Sort(rules)
	return rules
}

// Step lists cubes of which one is satisfied just before any step by the rule into the cube.
func (g *Grounds) Step(ctx context.Context, cube int, rule policy.RuleID) ([]int, error) {
	return g.trace(Step, func(t *theory) (bool, error) {
		m := t.moveOf(rule)
		if t.plainlyExcludes(m.user) || t.plainlyExcludes(m.admin) {
			return true, nil
		}
		for _, way := range entries(g.theory.cubes.cubes[cube]) {
			if way.effect != effectOf(&t.policy.Rules[rule]) {
				continue
			}
			if excluded, err := t.excludesMove(ctx, m, way.before); !excluded {
				return false, err
			}
		}
		return true, nil
	})
}

// Eligible is the number of users who are eligible at the start, for a proof by head count.
func (g *Grounds) Eligible() int { return g.theory.start.count(cubeOf(g.proof.Headcount.Eligible)) }

func (g *Grounds) trace(o Obligation, excludes func(*theory) (bool, error)) ([]int, error) {
	t := g.theory
	t.used = nil
	clear(t.models)
	excluded, err := excludes(t)
	if err == nil && !excluded {
		return nil, reject(o, "the proof does not hold")
	}
	slices.Sort(t.used)
	isAxiom := func(i int) bool { return i >= len(g.proof.Invariant) }
	used := slices.DeleteFunc(slices.Compact(t.used), isAxiom)
	if err != nil {
		return used, err
	}
	return g.essential(used, excludes)
}

// essential drops the cubes that the answer can do without, which the solver only satisfied on its way.
func (g *Grounds) essential(used []int, excludes func(*theory) (bool, error)) ([]int, error) {
	for n := len(used) - 1; n >= 0 && len(used) > 1; n-- {
		rest := slices.Concat(used[:n], used[n+1:])
		excluded, err := excludes(g.theory.assuming(each(rest, func(i int) cube { return g.theory.cubes.cubes[i] })))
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
	m := newModel((&checker{policy: p, meaning: meaning}).assuming(), 1)
	if excluded, err := m.excludes(ctx, situation{conditions: []demand{{0, c}}}); err != nil || excluded {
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
