package diff

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/proof/certificate"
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
	was, is := p.before.written.Policy, p.after.written.Policy
	after, err := analysis.Check(ctx, is, options.For(&p.after.written.Document))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", is.File, err)
	}
	properties, unmatched := make([]Property, len(after)), map[string][]int{}
	for i := range after {
		name := after[i].Property.Name
		properties[i].After, unmatched[name] = &after[i], append(unmatched[name], i)
	}
	places := make([]int, len(was.Properties)) // of the old ones in properties
	for i, old := range was.Properties {
		if later := unmatched[old.Name]; len(later) > 0 {
			places[i], unmatched[old.Name] = later[0], later[1:]
			// One statement of a file of properties may serve both, less the exceptions that the old version lacks.
			now := is.Properties[later[0]]
			isShared := now.Position == old.Position && now.Position.Line > 0 && now.Position.File != is.File && now.Users == nil
			properties[later[0]].Edited = !isShared && !p.saySame(old, now)
		} else {
			places[i], properties = len(properties), append(properties, Property{})
		}
	}
	options = options.For(&p.before.written.Document)
	before, err := analysis.CheckEach(ctx, was, options, func(ctx context.Context, i int) (analysis.Result, error) {
		if pair := properties[places[i]]; pair.After != nil && !pair.Edited {
			if r, holds := p.carryOver(ctx, *pair.After, was.Properties[i]); holds {
				return r, nil
			}
		}
		return analysis.Decide(ctx, was, was.Properties[i], options)
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", was.File, err)
	}
	for i := range before {
		pair := &properties[places[i]]
		if pair.Before = &before[i]; pair.After != nil && !pair.Edited {
			pair.Causes = p.causesOfChange(pair.Before, pair.After)
		}
	}
	return properties, nil
}

// carryOver tries the new version's evidence on the old one, as it stands. It is replayed or checked there, so it need not be meant for it.
func (p *alignment) carryOver(ctx context.Context, r analysis.Result, property policy.Property) (analysis.Result, bool) {
	was, is := p.before.written.Policy, r.Policy
	if p.before.written.Translation != nil || len(was.Roles) != len(is.Roles) || !isIdentity(p.before.roles) {
		return r, false
	}
	r.Policy, r.Property, r.Stats = was.For(property), property, engine.Stats{}
	if r.Trace == nil {
		r.Reuse.Kind = engine.ProofHolds
		return r, r.Proof != nil && r.Proof.Instance == nil && certificate.CheckProof(ctx, was, property, r.Proof) == nil
	}
	trace := &policy.Trace{Joined: r.Trace.Joined, Steps: slices.Clone(r.Trace.Steps), Witness: r.Trace.Witness}
	rules := newLockstep(p, p.after, p.before)
	for i := range trace.Steps {
		trace.Steps[i].Rule = rules.counterpartRule(trace.Steps[i].Rule)
	}
	r.Trace, r.Shortest, r.Reuse.Kind = trace, len(trace.Steps) == 0, engine.RunReplays
	return r, was.Replay(property, trace) == nil
}

// saySame goes by the words as well, because a language may translate the same words differently in the two versions.
func (p *alignment) saySame(before, after policy.Property) bool {
	if p.before.population(before) != p.after.population(after) {
		return false
	}
	claim := func(s *side, property policy.Property) string {
		return s.written.Language.Claim(s.written.Policy.For(property), property)
	}
	about := func(s *side, property policy.Property) string {
		excepted := mapped(property.Except, func(u policy.UserID) string { return s.written.Policy.For(property).Users[u].Name })
		slices.Sort(excepted)
		property.Condition, property.Except = policy.True(), nil
		return fmt.Sprintf("%s %q", claim(s, property), excepted)
	}
	key := func(s *side, property policy.Property) policy.RuleKey {
		return (&policy.Rule{Pre: s.condition(property.Condition)}).Key()
	}
	return key(p.before, before) == key(p.after, after) && about(p.before, before) == about(p.after, after) || claim(p.before, before) == claim(p.after, after)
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
