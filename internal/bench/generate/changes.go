package generate

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/policy"
)

// ChangeKind is a kind of change, by its name on the command line.
type ChangeKind string

// The kinds of change.
const (
	AddCanAssign     ChangeKind = "add-can-assign"
	DeleteCanAssign  ChangeKind = "delete-can-assign"
	AddCanRevoke     ChangeKind = "add-can-revoke"
	DeleteCanRevoke  ChangeKind = "delete-can-revoke"
	AddAssignment    ChangeKind = "add-assignment"
	DeleteAssignment ChangeKind = "delete-assignment"
)

// ChangeKinds lists every kind of change.
func ChangeKinds() []ChangeKind { return append(RuleKinds(), AddAssignment, DeleteAssignment) }

// RuleKinds lists the four kinds that change a rule.
func RuleKinds() []ChangeKind {
	return []ChangeKind{AddCanAssign, DeleteCanAssign, AddCanRevoke, DeleteCanRevoke}
}

func (k ChangeKind) adds() bool { return strings.HasPrefix(string(k), "add") }

// ChangeParameters describes the changes that [Changes] draws.
type ChangeParameters struct {
	Count int
	// Kinds are equally likely. When it is empty, rules change, and can_assign
	// and can_revoke have the shares that they have in the policy.
	Kinds []ChangeKind
	// Relevant keeps to the rules and roles that a goal depends on at the time of the change.
	Relevant bool
	// Independent makes each change apply to the original policy, and not to the result of those before it.
	Independent bool
	Seed        uint64
}

// Changes draws changes to a valid policy, each of which really changes it.
//
// If the kinds allow both, half the changes add and half delete, and changes
// undo earlier ones often enough that the policy stays close to the original.
// An added can_assign is a variation on one that is present. No change gives an
// administrative role that the policy's rules do not, so separate administration stays separate.
func Changes(p *policy.Policy, parameters ChangeParameters) ([]policy.Change, error) {
	if err := checkChanges(p, parameters); err != nil {
		return nil, err
	}
	e := newEvolution(p, parameters)
	changes := make([]policy.Change, 0, parameters.Count)
	var adding bool
	for i := range parameters.Count {
		if adding = !adding; i%2 == 0 {
			adding = e.chance(.5)
		}
		change, found := e.next(adding)
		if !found {
			return nil, fmt.Errorf("the policy allows only %d of the %d changes asked for", i, parameters.Count)
		}
		changes = append(changes, change)
		if !parameters.Independent {
			if err := e.apply(change); err != nil {
				return nil, err
			}
		}
	}
	return changes, nil
}

func checkChanges(p *policy.Policy, parameters ChangeParameters) error {
	for _, kind := range parameters.Kinds {
		if !slices.Contains(ChangeKinds(), kind) {
			return fmt.Errorf("there is no kind of change %q: choose from %v", kind, ChangeKinds())
		}
	}
	if parameters.Relevant && len(p.Properties) == 0 {
		return errors.New("relevant changes need a policy with a property")
	}
	return checkRange("the number of changes", parameters.Count, 0, maxSize)
}

// next draws a change in the given direction or, failing that, in the other.
func (e *evolution) next(adding bool) (policy.Change, bool) {
	kinds := e.kindsInOrder()
	for _, direction := range []bool{adding, !adding} {
		for _, kind := range kinds {
			if kind.adds() != direction {
				continue
			}
			if change, found := e.undo(kind); found {
				return change, true
			}
			if change, found := e.draw(kind); found {
				return change, true
			}
		}
	}
	return policy.Change{}, false
}

func (e *evolution) kindsInOrder() []ChangeKind {
	if len(e.Kinds) > 0 {
		return shuffled(e.rng, e.Kinds)
	}
	kinds := RuleKinds()
	if len(e.original) > 0 && pick(e.rng, e.original).Action == policy.Revoke {
		slices.Reverse(kinds)
	}
	return kinds
}

func kindOf(c *policy.Change) ChangeKind {
	switch c.Edit {
	case policy.AddAssignment:
		return AddAssignment
	case policy.DeleteAssignment:
		return DeleteAssignment
	case policy.AddRule:
		return [...]ChangeKind{policy.Assign: AddCanAssign, policy.Revoke: AddCanRevoke}[c.Rule.Action]
	}
	return [...]ChangeKind{policy.Assign: DeleteCanAssign, policy.Revoke: DeleteCanRevoke}[c.Rule.Action]
}

// Inverse is the change that undoes c, which must declare no new names.
func Inverse(c policy.Change) policy.Change {
	c.Edit = [...]policy.Edit{
		policy.AddRule: policy.DeleteRule, policy.DeleteRule: policy.AddRule,
		policy.AddAssignment: policy.DeleteAssignment, policy.DeleteAssignment: policy.AddAssignment,
	}[c.Edit]
	return c
}
