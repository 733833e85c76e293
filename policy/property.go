package policy

import "slices"

// Kind says what a property asks of its condition.
type Kind uint8

// The kinds of property.
const (
	Never    Kind = iota // no run makes the subject meet the condition
	Possible             // some run does
	Always               // the subject meets it in every reachable state
)

// String gives the keyword.
func (k Kind) String() string { return [...]string{"never", "possible", "always"}[k] }

// Scope says whom a property is about.
type Scope uint8

// The scopes of a property.
const (
	Anyone      Scope = iota // every declared user and every newcomer
	OneUser                  // Subject.User
	OneNewcomer              // any newcomer of the kind Subject.Newcomer
)

// Subject is who must reach the goal. The zero value is anyone.
type Subject struct {
	Scope    Scope
	User     UserID
	Newcomer NewcomerID
}

// Property is one question about a policy.
type Property struct {
	Name      string
	Kind      Kind
	Subject   Subject
	Except    []UserID // in increasing order: the users who are not among Anyone, though they still act
	Alone     bool     // only the user who reaches the goal acts
	Condition Condition
	Users     []User // when not nil, these replace the policy's users; see [Policy.For]
	Position  Position
}

// Concerns reports whether the property is about a declared user.
func (p *Property) Concerns(u UserID) bool {
	if p.Subject.Scope != Anyone {
		return p.Subject.Scope == OneUser && p.Subject.User == u
	}
	_, excepted := slices.BinarySearch(p.Except, u)
	return !excepted
}

// ConcernsNewcomers reports whether the property is about the newcomers of a kind.
func (p *Property) ConcernsNewcomers(kind NewcomerID) bool {
	return p.Subject.Scope == Anyone || p.Subject.Scope == OneNewcomer && p.Subject.Newcomer == kind
}

// ConcernsEverybody reports whether the property is about anyone, with no exception.
func (p *Property) ConcernsEverybody() bool { return p.Subject.Scope == Anyone && len(p.Except) == 0 }

// Goal is the condition that a search looks for: that of a never or a
// possible, and the negated condition of an always.
func (p Property) Goal() Condition {
	if p.Kind == Always {
		return Not(p.Condition)
	}
	return p.Condition
}

// Verdict says whether a property's goal can be reached.
type Verdict uint8

// The verdicts. The zero value claims nothing.
const (
	Unknown Verdict = iota
	Reachable
	Unreachable
)

// String gives "unknown", "reachable" or "unreachable".
func (v Verdict) String() string { return [...]string{"unknown", "reachable", "unreachable"}[v] }

// Status says whether a property holds.
type Status uint8

// The statuses. The zero value claims nothing.
const (
	Undecided Status = iota
	Holds
	Violated
)

// String gives "unknown", "holds" or "violated".
func (s Status) String() string { return [...]string{"unknown", "holds", "violated"}[s] }

// Status is what a verdict about the goal means for a property of this kind.
func (k Kind) Status(v Verdict) Status {
	switch {
	case v == Unknown:
		return Undecided
	case (v == Reachable) == (k == Possible):
		return Holds
	}
	return Violated
}
