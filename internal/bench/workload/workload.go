// Package workload makes seeded attribute policies. The same arguments always give the same policy.
package workload

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/abac"
)

// Family is a kind of policy, by its name on the command line.
type Family string

// The families.
const (
	NoNegation  Family = "no-negation"  // for Algorithm 1
	GroupOrder  Family = "group-order"  // for Algorithm 2: each wanted value comes with a group, and joining has an order
	SingleRules Family = "single-rules" // for Algorithm 3
	General     Family = "general"      // negation, deletion, effective tests and several rules for a value
)

// Families lists every family.
func Families() []Family { return []Family{NoNegation, GroupOrder, SingleRules, General} }

// Outcome says what is known of a generated query.
type Outcome string

// The outcomes.
const (
	Solvable Outcome = "solvable" // the rules were written along a plan
	// Blocked is Solvable but for three wanted items, each of which must come before the next.
	Blocked Outcome = "blocked"
	// Perturbed is Solvable but for a few tests that were changed at random, so either verdict may be right.
	Perturbed Outcome = "perturbed"
)

// Outcomes lists every outcome.
func Outcomes() []Outcome { return []Outcome{Solvable, Blocked, Perturbed} }

// Parameters describe a policy with one user and one query.
type Parameters struct {
	Family     Family
	Outcome    Outcome
	Attributes int
	Scope      int  // values of each attribute
	Groups     int  // GroupOrder adds as many as it needs
	Wanted     int  // values that the query asks for and the user lacks at the start: the paper's d
	Positive   int  // tests in a rule's condition, where there are enough to choose from: ppre
	Negative   int  // negated tests: npre. NoNegation has none
	Relaxed    bool // the query allows other values too
	Seed       uint64
}

// Defaults has the sizes of the paper's largest query.
func Defaults(family Family) Parameters {
	return Parameters{Family: family, Outcome: Solvable, Attributes: 10, Scope: 40, Groups: 4, Wanted: 30, Positive: 5, Negative: 5}
}

const (
	maxCount  = 1000 // of anything that a parameter counts
	maxValues = 10_000
	maxGroups = 300
)

func (p *Parameters) validate() error {
	switch {
	case !slices.Contains(Families(), p.Family):
		return fmt.Errorf("there is no family called %q; the families are %v", p.Family, Families())
	case !slices.Contains(Outcomes(), p.Outcome):
		return fmt.Errorf("there is no outcome called %q; the outcomes are %v", p.Outcome, Outcomes())
	case min(p.Attributes, p.Scope, p.Groups) < 1 || min(p.Positive, p.Negative) < 0 || p.Wanted < ringSize:
		return fmt.Errorf("there must be an attribute, a value, a group and %d wanted values, and no count may be negative", ringSize)
	case max(p.Attributes, p.Scope, p.Wanted, p.Positive, p.Negative) > maxCount || p.Attributes*p.Scope > maxValues || max(p.Groups, p.groups()) > maxGroups:
		return fmt.Errorf("the limits are %d values in all, %d groups, and %d for every other count", maxValues, maxGroups, maxCount)
	case p.Attributes*p.Scope < p.heldAtStart()+p.groups()+p.Wanted:
		return errors.New("the attributes have too few values for so many groups, tests and wanted values")
	}
	return nil
}

func (p *Parameters) groups() int {
	if p.Family == GroupOrder {
		return max(p.Groups, p.Wanted+p.Positive+p.Negative)
	}
	return p.Groups
}

func (p *Parameters) heldAtStart() int { return max(p.Positive, p.Attributes*p.Scope/10, 1) }

// Generate draws a policy whose one property asks whether its user can come to have the wanted values.
func Generate(parameters Parameters) (*abac.Policy, error) {
	if err := parameters.validate(); err != nil {
		return nil, err
	}
	if parameters.Family == NoNegation {
		parameters.Negative = 0
	}
	g := newGenerator(parameters)
	g.plant()
	g.ask()
	if parameters.Family == General {
		g.addDecoys()
	}
	switch parameters.Outcome {
	case Blocked:
		g.block()
	case Perturbed:
		g.perturb()
	case Solvable:
	}
	g.Shuffle(len(g.Rules), func(i, j int) { g.Rules[i], g.Rules[j] = g.Rules[j], g.Rules[i] })
	return g.Policy, g.err
}
