package access

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// People is some users, in increasing order, and some kinds of newcomer.
type People struct {
	Users     []policy.UserID
	Newcomers []policy.NewcomerID
}

// Concerns reports whether the property is about any of a cohort.
func (s *Sample) Concerns(property *policy.Property, cohort CohortID) bool {
	return slices.ContainsFunc(s.Cohorts[cohort], func(u policy.UserID) bool {
		if kind := int(u) - len(s.Whole.Users); kind >= 0 {
			return property.ConcernsNewcomers(policy.NewcomerID(kind))
		}
		return property.Concerns(u)
	})
}

// People lists those of the cohorts whom the property concerns, in the whole's numbering. The lists must not be changed.
func (s *Sample) People(property *policy.Property, cohorts ...CohortID) (people People) {
	cohorts = slices.Sorted(slices.Values(cohorts))
	key := fmt.Sprint(property.Subject, property.Except, cohorts)
	if known, found := s.people[key]; found {
		return known
	}
	chosen := bitset.New[policy.UserID](len(s.Whole.Users) + len(s.Whole.Newcomers))
	for _, id := range cohorts {
		chosen.AddAll(s.Cohorts[id])
	}
	people.Users = slices.Grow(people.Users, chosen.Count())
	for u := range chosen.All() {
		if kind := policy.NewcomerID(int(u) - len(s.Whole.Users)); kind < 0 && property.Concerns(u) {
			people.Users = append(people.Users, u)
		} else if kind >= 0 && property.ConcernsNewcomers(kind) {
			people.Newcomers = append(people.Newcomers, kind)
		}
	}
	if s.people == nil {
		s.people = map[string]People{}
	}
	s.people[key] = people
	return people
}

// Names lists the users, and then the kinds of newcomer.
func (people People) Names(p *policy.Policy) []string {
	names := make([]string, 0, len(people.Users)+len(people.Newcomers))
	for _, u := range people.Users {
		names = append(names, p.Users[u].Name)
	}
	for _, kind := range people.Newcomers {
		names = append(names, NewcomerName(p, kind))
	}
	return names
}

// NewcomerName stands for a kind of newcomer among the names of users. It is none of theirs.
func NewcomerName(p *policy.Policy, id policy.NewcomerID) string {
	name, kind := "newcomer", p.Newcomers[id]
	if kind.Name != "" {
		name += " " + policy.Quote(kind.Name)
	} else if len(kind.Roles) > 0 {
		roles := make([]string, len(kind.Roles))
		for i, role := range kind.Roles {
			roles[i] = policy.Quote(p.Roles[role])
		}
		slices.Sort(roles)
		name += " with " + strings.Join(roles, " and ")
	}
	for slices.ContainsFunc(p.Users, func(u policy.User) bool { return u.Name == name }) {
		name += "'"
	}
	return name
}
