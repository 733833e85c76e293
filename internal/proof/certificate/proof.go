// Package certificate stores evidence and judges it. It is the trusted base: it
// works on the policy as written, and imports no engine and no reduction.
package certificate

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// CheckProof returns nil only if the proof shows that the property's goal is
// unreachable in p, a valid policy. The error is a [*Rejection] or the context's.
func CheckProof(ctx context.Context, p *policy.Policy, property policy.Property, proof *evidence.Proof) error {
	c, err := newChecker(p, property, proof)
	if err != nil {
		return err
	}
	invariant := cubesOf(proof.Invariant)
	t := c.assuming(invariant)
	if err := c.checkStart(ctx, proof.Invariant, invariant); err != nil {
		return err
	}
	if err := t.checkSteps(ctx, proof.Invariant, invariant, noLiteral); err != nil {
		return err
	}
	if proof.Headcount != nil {
		return t.checkHeadcount(ctx, invariant, proof.Headcount)
	}
	return t.checkGoal(ctx)
}

// checker holds what all the obligations of one proof share.
type checker struct {
	policy   *policy.Policy
	property policy.Property
	meaning  *policy.Meaning
	start    *population
	rules    map[literal][]policy.RuleID // by effect, for the roles that the proof mentions
	axioms   []cube                      // satisfied by no state of any run
}

func newChecker(p *policy.Policy, property policy.Property, proof *evidence.Proof) (*checker, error) {
	if proof == nil {
		return nil, reject(WellFormed, "there is no proof")
	}
	mentioned, remembered := bitset.New[policy.RoleID](len(p.Roles)), bitset.New[policy.RoleID](len(p.Roles))
	for f := range factsOf(proof) {
		switch {
		case f.Kind > evidence.Trusted || hasRole(f.Kind) && (f.Role < 0 || int(f.Role) >= len(p.Roles)):
			return nil, reject(WellFormed, "the proof speaks of a role or a kind of fact that does not exist")
		case f.Kind == evidence.Held:
			mentioned.Add(f.Role)
		case hasRole(f.Kind):
			remembered.Add(f.Role)
		}
	}
	mentioned.Unite(remembered)
	c := &checker{policy: p.For(property), property: property, meaning: policy.NewMeaning(p), rules: map[literal][]policy.RuleID{}}
	c.start = newPopulation(c.policy, property.Subject, mentioned)
	c.axioms = axioms(c.start, remembered)
	for id := range p.Rules {
		if rule := &p.Rules[id]; mentioned.Has(rule.Target) {
			c.rules[effectOf(rule)] = append(c.rules[effectOf(rule)], policy.RuleID(id))
		}
	}
	return c, nil
}

// factsOf yields every fact in a proof.
func factsOf(proof *evidence.Proof) func(yield func(evidence.Fact) bool) {
	all := slices.Clip(proof.Invariant)
	if h := proof.Headcount; h != nil {
		all = append(all, h.Eligible)
		for _, landmark := range h.Landmarks {
			all = append(append(all, landmark.Needed...), evidence.Cube{{landmark.Fact}})
		}
	}
	return func(yield func(evidence.Fact) bool) {
		for _, conjunctions := range all {
			for _, conjunction := range conjunctions {
				if slices.ContainsFunc(conjunction, func(f evidence.Fact) bool { return !yield(f) }) {
					return
				}
			}
		}
	}
}

// axioms are what a proof need not state: the present is part of the history,
// and no step changes who is trusted or whom the property is about.
func axioms(start *population, remembered bitset.Set[policy.RoleID]) []cube {
	var cubes []cube
	for _, fixed := range []cube{
		{{isTrusted}},
		{{isSubject.not()}},
		{{isSubject}, {isSubject}},
		{{isSubject, isTrusted}},
		{{isSubject, isTrusted.not()}},
	} {
		if _, satisfied := start.satisfies(fixed); !satisfied {
			cubes = append(cubes, fixed)
		}
	}
	for r := range remembered.All() {
		cubes = append(cubes,
			cube{{held(r), about(evidence.EverHeld, r).not()}},
			cube{{held(r).not(), about(evidence.EverLacked, r).not()}})
	}
	return cubes
}

func (c *checker) guard(rule *policy.Rule) policy.Condition {
	if rule.Action == policy.Revoke {
		return policy.True()
	}
	return c.meaning.ExclusionGuard(rule.Target)
}

func (c *checker) checkStart(ctx context.Context, written evidence.Invariant, cubes []cube) error {
	for i, p := range cubes {
		if err := ctx.Err(); err != nil {
			return err
		}
		if groups, satisfied := c.start.satisfies(p); satisfied {
			names := make([]string, len(groups))
			for n, g := range groups {
				names[n] = c.start.groups[g].text()
			}
			return reject(Start, "the initial state already has %s (%s)", cubeText(c.policy, written[i]), strings.Join(names, ", "))
		}
	}
	return nil
}

// checkSteps checks that no step, those with the exempt effect aside, leads into one of the cubes, which t assumes.
func (t *theory) checkSteps(ctx context.Context, written evidence.Invariant, cubes []cube, exempt literal) error {
	for i, p := range cubes {
		ways := slices.DeleteFunc(entries(p), func(way entry) bool { return way.effect == exempt })
		if id, found, err := t.opening(ctx, ways); err != nil {
			return err
		} else if found {
			return reject(Step, "%s can lead to %s", ruleText(t.policy, id), cubeText(t.policy, written[i]))
		}
	}
	return nil
}

func (t *theory) checkGoal(ctx context.Context) error {
	if excluded, err := t.excludesGoal(ctx); err != nil || excluded {
		return err
	}
	return reject(Goal, "the invariant does not exclude the goal, %s", t.policy.ConditionText(t.property.Goal()))
}

// Obligation is a kind of thing that evidence must show.
type Obligation string

// The obligations.
const (
	WellFormed Obligation = "form"      // it is there, and speaks only of what the policy has
	Run        Obligation = "run"       // a trace is a run that ends in the goal
	Start      Obligation = "start"     // the initial state satisfies no cube
	Step       Obligation = "step"      // no step leads into a cube
	Goal       Obligation = "goal"      // the cubes exclude the goal
	Landmarks  Obligation = "seats"     // no landmark is left, and nobody fills two
	Eligible   Obligation = "eligible"  // only the eligible fill landmarks, and nobody becomes eligible
	Count      Obligation = "headcount" // there are fewer eligible users than landmarks
)

// Rejection says which obligation some evidence fails, in the policy's words.
type Rejection struct {
	Obligation Obligation
	Reason     string
}

func (r *Rejection) Error() string { return r.Reason }

func reject(o Obligation, format string, args ...any) *Rejection {
	return &Rejection{o, fmt.Sprintf(format, args...)}
}
