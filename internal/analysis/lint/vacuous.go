package lint

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/policy"
)

// part is one conjunct of a property's goal. If it is out of reach, the others are never put to the test.
type part struct {
	property  int
	condition policy.Condition
	verdict   policy.Verdict
}

// questionProperties reports the properties that hold whatever the rules are, and asks about the parts of the others.
func (l *linter) questionProperties(ctx context.Context) [][]*part {
	var all [][]*part
	for i, property := range l.policy.Properties {
		f, name := l.aboutProperty(i)
		_, satisfiable, err := certificate.Example(ctx, l.policy, l.meaning, property.Goal())
		switch goal := conjuncts(nil, property.Goal()); {
		case property.Kind == policy.Possible:
			if l.holdsInitially(property) {
				l.found(f, "%s holds at the start, so it tests no rule", name)
			}
		case len(l.policy.For(property).Users)+len(l.policy.Newcomers) == 0:
			l.found(f, "%s holds vacuously: there are no users", name)
		case !anySubject(l.policy, &property, func([]policy.RoleID) bool { return true }):
			l.found(f, "%s holds vacuously: every user is an exception", name)
		case err != nil:
			l.undecided(f, "%s holds vacuously", name)
		case !satisfiable:
			l.found(f, "%s holds vacuously: no set of roles violates it", name)
		case len(goal) > 1:
			all = append(all, l.questionParts(i, goal))
		}
	}
	return all
}

func (l *linter) aboutProperty(i int) (f Finding, name string) {
	property := l.policy.Properties[i]
	return Finding{Kind: VacuousProperty, Position: property.Position, Property: i}, "property " + policy.Quote(property.Name)
}

func (l *linter) holdsInitially(property policy.Property) bool {
	satisfies := func(roles []policy.RoleID) bool {
		return l.meaning.Meets(func(r policy.RoleID) bool { return slices.Contains(roles, r) }, property.Goal())
	}
	return anySubject(l.policy, &property, satisfies)
}

// anySubject reports whether somebody whom the property is about starts with roles that pass the test.
func anySubject(p *policy.Policy, property *policy.Property, test func([]policy.RoleID) bool) bool {
	for u, user := range p.For(*property).Users {
		if property.Concerns(policy.UserID(u)) && test(user.Roles) {
			return true
		}
	}
	for n, kind := range p.Newcomers {
		if property.ConcernsNewcomers(policy.NewcomerID(n)) && test(kind.Roles) {
			return true
		}
	}
	return false
}

func (l *linter) questionParts(i int, goal []policy.Condition) []*part {
	var parts []*part
	for _, condition := range goal {
		asked, property := &part{property: i, condition: condition}, l.policy.Properties[i]
		property.Kind, property.Condition = policy.Never, condition
		if parts = append(parts, asked); l.holdsInitially(property) {
			asked.verdict = policy.Reachable
			continue
		}
		l.questions = append(l.questions, func(ctx context.Context) (bool, error) {
			result, err := analysis.Decide(ctx, l.policy, property, l.options)
			asked.verdict = result.Verdict
			return result.Verdict != policy.Unknown, err
		})
	}
	return parts
}

func (l *linter) reportProperties(all [][]*part) {
	for _, parts := range all {
		first := func(v policy.Verdict) int {
			return slices.IndexFunc(parts, func(p *part) bool { return p.verdict == v })
		}
		f, name := l.aboutProperty(parts[0].property)
		if n := first(policy.Unreachable); n >= 0 {
			l.found(f, "%s holds vacuously: nobody whom it is about ever meets %s, so the rest of it plays no part",
				name, l.policy.ConditionText(parts[n].condition))
		} else if first(policy.Unknown) >= 0 {
			l.undecided(f, "%s holds vacuously", name)
		}
	}
}
