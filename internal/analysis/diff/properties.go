package diff

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/policy"
)

// Property is the answers for the properties of one name.
type Property struct {
	Before, After *analysis.Result // nil in a version that does not have it
	Edited        bool             // the two do not say the same
	Causes        []Cause          // of a changed verdict: the differences on which the one run rests

	// Guard is the answer that the new version gives to the old property, where that may have held and is now dropped or edited.
	Guard       *analysis.Result
	GuardCauses []Cause
	adopted     *policy.Property // the old property in the new version's terms; nil when it is kept, or its subject is gone
}

// Name is the name that the two share.
func (p Property) Name() string { return cmp.Or(p.After, p.Before).Property.Name }

// NewlyViolated reports whether the property is violated, and was not before. An edited one counts as added.
func (p Property) NewlyViolated() bool {
	return p.After != nil && p.After.Status() == policy.Violated && (p.Before == nil || p.Edited || p.Before.Status() == policy.Holds)
}

// Undecided reports whether the new verdict is unknown, or how it compares with the old one.
func (p Property) Undecided() bool {
	return p.After != nil && (p.After.Verdict == policy.Unknown || p.Before != nil && !p.Edited && p.Before.Verdict == policy.Unknown)
}

func (p *alignment) decideAgain(ctx context.Context, properties []Property, options analysis.Options) error {
	again, err := p.compareProperties(ctx, options)
	for i := range again {
		if !again[i].Undecided() {
			again[i].adopted = properties[i].adopted
			properties[i] = again[i]
		}
	}
	return err
}

func (p *alignment) compareProperties(ctx context.Context, options analysis.Options) ([]Property, error) {
	after, err := p.after.check(ctx, options)
	if err != nil {
		return nil, err
	}
	before, err := p.before.check(ctx, options)
	if err != nil {
		return nil, err
	}
	unmatched := map[string][]*analysis.Result{}
	for i := range before {
		name := before[i].Property.Name
		unmatched[name] = append(unmatched[name], &before[i])
	}
	var properties []Property
	for i := range after {
		property, name := Property{After: &after[i]}, after[i].Property.Name
		if earlier := unmatched[name]; len(earlier) > 0 {
			property.Before, unmatched[name] = earlier[0], earlier[1:]
			if property.Edited = !p.saySame(property.Before, property.After); !property.Edited {
				property.Causes = p.causesOfChange(property.Before, property.After)
			}
		}
		properties = append(properties, property)
	}
	for i := range before {
		name := before[i].Property.Name
		if left := unmatched[name]; len(left) > 0 && left[0] == &before[i] {
			properties, unmatched[name] = append(properties, Property{Before: left[0]}), left[1:]
		}
	}
	return properties, nil
}

func (s *side) check(ctx context.Context, options analysis.Options) ([]analysis.Result, error) {
	if len(s.written.Policy.Properties) == 0 {
		return nil, nil
	}
	results, err := analysis.Check(ctx, s.written.Policy, options.For(&s.written.Document))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.written.Policy.File, err)
	}
	return results, nil
}

// saySame goes by the words as well, because a language may translate the same words differently in the two versions.
func (p *alignment) saySame(before, after *analysis.Result) bool {
	if p.before.population(before.Property) != p.after.population(after.Property) {
		return false
	}
	about := func(s *side, r *analysis.Result) string {
		bare := r.Property
		bare.Condition, bare.Except = policy.True(), nil
		excepted := mapped(r.Property.Except, func(u policy.UserID) string { return r.Policy.Users[u].Name })
		slices.Sort(excepted)
		return fmt.Sprintf("%s %q", s.written.Language.Claim(r.Policy, bare), excepted)
	}
	key := func(s *side, r *analysis.Result) policy.RuleKey {
		return (&policy.Rule{Pre: s.condition(r.Property.Condition)}).Key()
	}
	return key(p.before, before) == key(p.after, after) && about(p.before, before) == about(p.after, after) ||
		p.before.written.Language.Claim(before.Policy, before.Property) == p.after.written.Language.Claim(after.Policy, after.Property)
}

func (p *alignment) causesOfChange(before, after *analysis.Result) []Cause {
	reached, refuted := after, before
	if reached.Verdict != policy.Reachable {
		reached, refuted = refuted, reached
	}
	if reached.Verdict != policy.Reachable || refuted.Verdict != policy.Unreachable {
		return nil
	}
	if own := after.Property.Users; own != nil {
		p = p.withUsers(mapped(own, p.after.user))
	}
	here, there := p.after, p.before
	if reached == before {
		here, there = there, here
	}
	return newLockstep(p, here, there).causes(reached.Trace, here.condition(reached.Property.Goal()), there.condition(refuted.Property.Goal()))
}
