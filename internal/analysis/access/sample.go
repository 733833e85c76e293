package access

import (
	"encoding/binary"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// Cohort is users who start with just the same roles and trust, or else one kind of newcomer.
// The kinds are numbered after the declared users.
type Cohort []policy.UserID

// CohortID indexes [Sample.Cohorts].
type CohortID int32

// Absent stands for somebody whom a policy does not have.
const Absent policy.UserID = -1

// Classify groups numbers by their keys, in the order in which the keys first occur.
func Classify[ID ~int32](ids []ID, appendKey func([]byte, ID) []byte) (classes [][]ID) {
	known := map[string]int{}
	var key []byte
	for _, id := range ids {
		key = appendKey(key[:0], id)
		i, seen := known[string(key)]
		if !seen {
			i, classes = len(classes), append(classes, nil)
			known[string(key)] = i
		}
		classes[i] = append(classes[i], id)
	}
	return classes
}

func firstUsers(count int) Cohort {
	users := make(Cohort, count)
	for u := range users {
		users[u] = policy.UserID(u)
	}
	return users
}

// Cohorts divides up the users and kinds of newcomer.
func Cohorts(p *policy.Policy) (cohorts []Cohort) {
	for _, alike := range Classify(firstUsers(len(p.Users)), func(key []byte, u policy.UserID) []byte { return AppendUser(key, &p.Users[u]) }) {
		cohorts = append(cohorts, alike)
	}
	for kind := range p.Newcomers {
		cohorts = append(cohorts, Cohort{policy.UserID(len(p.Users) + kind)})
	}
	return cohorts
}

// AppendUser encodes how a user starts.
func AppendUser(key []byte, user *policy.User) []byte {
	key = binary.LittleEndian.AppendUint32(key, uint32(len(user.Roles)))
	for _, role := range user.Roles {
		key = binary.LittleEndian.AppendUint32(key, uint32(role))
	}
	if user.Trusted {
		return append(key, 1)
	}
	return append(key, 0)
}

// Copies is how many of a cohort a run can need: one for the goal, and one for each administrator
// condition, who can follow the first of the cohort to meet it and then stay as they are.
func Copies(p *policy.Policy) int {
	conditions := map[policy.RuleKey]bool{}
	for i := range p.Rules {
		if admin := p.Rules[i].Admin; i == 0 || !admin.IsAtom() || !sameAtom(admin, p.Rules[i-1].Admin) {
			conditions[(&policy.Rule{Admin: admin}).Key()] = true
		}
	}
	return len(conditions) + 1
}

func sameAtom(a, b policy.Condition) bool {
	return a.Op == b.Op && a.Negated == b.Negated && a.Role() == b.Role()
}

// Sample is a policy with only the first few users of each cohort. Each of them can reach just what they can in the whole.
type Sample struct {
	Whole, Policy *policy.Policy
	Cohorts       []Cohort // in the whole's numbering; one may be empty

	members  []Cohort          // by cohort, in the sample's numbering
	original []policy.UserID   // by the sample's user
	places   []participant     // likewise, and then by kind of newcomer
	people   map[string]People // since many goals are had by the same
}

// participant names a user in terms that the samples of two versions share.
type participant struct {
	cohort CohortID
	nth    int
}

// NewSample keeps so many copies of each cohort.
func NewSample(whole *policy.Policy, cohorts []Cohort, copies int) *Sample {
	s := &Sample{Whole: whole, Policy: new(*whole), Cohorts: cohorts, members: make([]Cohort, len(cohorts))}
	for _, cohort := range cohorts {
		s.original = append(s.original, cohort[:min(len(cohort), copies)]...)
	}
	slices.Sort(s.original)
	s.Policy.Users, s.Policy.Properties = make([]policy.User, len(s.original)-len(whole.Newcomers)), nil
	for i := range s.Policy.Users {
		s.Policy.Users[i] = whole.Users[s.original[i]]
	}
	s.places = make([]participant, len(s.original))
	for id, cohort := range cohorts {
		for nth, u := range cohort[:min(len(cohort), copies)] {
			own, _ := slices.BinarySearch(s.original, u)
			s.members[id], s.places[own] = append(s.members[id], policy.UserID(own)), participant{CohortID(id), nth}
		}
	}
	return s
}

// First is the sample's first user of a cohort, or [Absent].
func (s *Sample) First(cohort CohortID) policy.UserID { return s.user(participant{cohort: cohort}) }

// user is in the numbering of a [logic.Move], which goes on through the kinds again for further newcomers.
func (s *Sample) user(who participant) policy.UserID {
	switch members := s.members[who.cohort]; {
	case len(members) > 0 && s.isNewcomer(members[0]):
		return members[0] + policy.UserID(who.nth*len(s.Policy.Newcomers))
	case who.nth < len(members):
		return members[who.nth]
	}
	return Absent
}

func (s *Sample) isNewcomer(u policy.UserID) bool { return int(u) >= len(s.Policy.Users) }

// restate gives a trace of the sample as one of the whole.
func (s *Sample) restate(t *policy.Trace) *policy.Trace {
	return Renamed(t, func(u policy.UserID) policy.UserID {
		if s.isNewcomer(u) {
			return u + policy.UserID(len(s.Whole.Users)-len(s.Policy.Users))
		}
		return s.original[u]
	})
}

// Renamed is a copy of the trace with each user replaced.
func Renamed(t *policy.Trace, name func(policy.UserID) policy.UserID) *policy.Trace {
	steps := make([]policy.Step, len(t.Steps))
	for i, step := range t.Steps {
		steps[i] = policy.Step{Rule: step.Rule, Admin: name(step.Admin), User: name(step.User)}
	}
	return &policy.Trace{Joined: t.Joined, Steps: steps, Witness: name(t.Witness)}
}

// Swapped is the trace with its witness and another declared user in each other's places.
func Swapped(t *policy.Trace, other policy.UserID) *policy.Trace {
	return Renamed(t, func(u policy.UserID) policy.UserID {
		switch u {
		case t.Witness:
			return other
		case other:
			return t.Witness
		}
		return u
	})
}
