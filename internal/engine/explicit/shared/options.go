package shared

import (
	"fmt"
	"slices"
	"strings"
)

// Choice describes a reduction or a strategy for help texts.
type Choice struct {
	Name    string
	Summary string
	Default bool
}

// reduction is a set of reductions, with one bit for each line of [ListReductions].
type reduction uint16

const (
	slicing reduction = 1 << iota
	deadRoles
	equivalence
	staticUsers
	spareUsers
	dynamicUsers
	subsumedUsers
	delayedRevocation
	hierarchy

	everyReduction    reduction = 1<<iota - 1
	defaultReductions           = everyReduction &^ spareUsers
)

// ListReductions describes the reductions.
func ListReductions() []Choice {
	choices := []Choice{
		{Name: "slicing", Summary: "slice apart for the target user and the others, before and after the first closure"},
		{Name: "dead-roles", Summary: "drop the rules that need a role which nobody can get"},
		{Name: "equivalence", Summary: "count the users who hold the same roles, and move one of them"},
		{Name: "static-users", Summary: "of the users who start alike, keep one for each administrator condition they could meet"},
		{Name: "spare-users", Summary: "apply that bound in every state, in place of static-users"},
		{Name: "dynamic-users", Summary: "let no more users stray from their start than there are administrator conditions"},
		{Name: "subsumed-users", Summary: "leave a user be while enough others can do all that they can"},
		{Name: "delayed-revocation", Summary: "put off a revocation until something is waiting for it"},
		{Name: "hierarchy", Summary: "drop a rule that has a copy for an administrator who is there for good"},
	}
	for i := range choices {
		choices[i].Default = defaultReductions&(1<<i) != 0
	}
	return choices
}

// Reductions is a set of reductions that go together. The zero value is the default set.
type Reductions struct {
	toggled reduction // against the default
}

func only(on reduction) Reductions { return Reductions{on ^ defaultReductions} }

func (r Reductions) has(one reduction) bool { return (r.toggled^defaultReductions)&one != 0 }

// ParseReductions reads a comma-separated list from left to right. A name adds
// a reduction, -name takes one away, "all" stands for the default set and "none"
// for the empty one. A list that is empty or opens with -name starts from the default set.
func ParseReductions(list string) (Reductions, error) {
	if strings.TrimSpace(list) == "" {
		return Reductions{}, nil
	}
	var on reduction
	for i, item := range strings.Split(list, ",") {
		name, remove := strings.CutPrefix(strings.TrimSpace(item), "-")
		named, err := reductionsNamed(name)
		switch {
		case err != nil:
			return Reductions{}, err
		case !remove:
			on |= named
		case i == 0:
			on = defaultReductions &^ named
		default:
			on &^= named
		}
	}
	if on&staticUsers != 0 && on&spareUsers != 0 {
		return Reductions{}, fmt.Errorf("the reductions static-users and spare-users are alternatives, but %q has both: add -static-users or -spare-users", list)
	}
	return only(on), nil
}

func reductionsNamed(name string) (reduction, error) {
	switch strings.ToLower(name) {
	case "all":
		return defaultReductions, nil
	case "none":
		return 0, nil
	}
	i, err := choose("reduction", name, ListReductions())
	return 1 << i, err
}

// Strategy is how the workers of a parallel search share the states that wait to be expanded.
type Strategy uint8

const (
	fullLock Strategy = iota
	partialLock
	noLock
	sharedSet
)

// ListStrategies describes the strategies.
func ListStrategies() []Choice {
	return []Choice{
		fullLock:    {Name: "full-lock", Summary: "a work set each; an idle worker steals from the others", Default: true},
		partialLock: {Name: "partial-lock", Summary: "a work set each; a busy worker hands states to an idle neighbour"},
		noLock:      {Name: "no-lock", Summary: "a work set each; a worker who runs out stops"},
		sharedSet:   {Name: "shared", Summary: "one work set behind one lock"},
	}
}

// ParseStrategy reads the name of a strategy. The empty name is the default, work stealing.
func ParseStrategy(name string) (Strategy, error) {
	if name = strings.TrimSpace(name); name == "" {
		return fullLock, nil
	}
	i, err := choose("strategy", name, ListStrategies())
	return Strategy(i), err
}

func choose(kind, name string, choices []Choice) (int, error) {
	if i := slices.IndexFunc(choices, func(c Choice) bool { return strings.EqualFold(c.Name, name) }); i >= 0 {
		return i, nil
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = choice.Name
	}
	return 0, fmt.Errorf("there is no %s called %q: choose from %s", kind, name, strings.Join(names, ", "))
}
