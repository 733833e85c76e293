package system

import (
	"slices"

	"github.com/rolereach/rolereach/logic"
)

// RuleIndex lists rules by literal, in one allocation.
type RuleIndex struct {
	starts []int32
	rules  []logic.RuleID
	places []int32 // by literal: 1 + the place of its list in edited, or 0; made by the first edit
	edited [][]logic.RuleID
}

// Of lists the rules filed under l. The slice must not be changed, and is valid until the next edit.
func (x *RuleIndex) Of(l logic.Lit) []logic.RuleID {
	if x.places != nil && x.places[l] != 0 {
		return x.edited[x.places[l]-1]
	}
	return x.rules[x.starts[l]:x.starts[l+1]:x.starts[l+1]]
}

// Refuses reports, for an index from [ByEffect], whether every rule for l asks for the opposite of other.
func (x *RuleIndex) Refuses(s *logic.System, l, other logic.Lit) bool {
	return !slices.ContainsFunc(x.Of(l), func(id logic.RuleID) bool { return !s.Rules[id].Pre.Has(other.Not()) })
}

// Apply keeps an index from [ByEffect] in step with an edit that has not rebuilt s.
func (x *RuleIndex) Apply(s *logic.System, delta logic.Delta) {
	for _, id := range delta.Deleted {
		list := x.editable(s.Rules[id].Effect)
		*list = slices.DeleteFunc(*list, func(other logic.RuleID) bool { return other == id })
	}
	for _, id := range delta.Added {
		list := x.editable(s.Rules[id].Effect)
		*list = append(*list, id)
	}
}

func (x *RuleIndex) editable(l logic.Lit) *[]logic.RuleID {
	if x.places == nil {
		x.places = make([]int32, len(x.starts))
	}
	if x.places[l] == 0 {
		x.edited = append(x.edited, x.Of(l))
		x.places[l] = int32(len(x.edited))
	}
	return &x.edited[x.places[l]-1]
}

// ByEffect files each live rule under its effect.
func ByEffect(s *logic.System) *RuleIndex {
	x := &RuleIndex{starts: make([]int32, s.Lits()+2)}
	for _, rule := range s.Live() {
		x.starts[rule.Effect+2]++
	}
	x.allocate()
	for id, rule := range s.Live() {
		x.file(rule.Effect, id)
	}
	return x
}

// ByCondition files each live rule under every literal of its Pre and, again, of its Admin.
func ByCondition(s *logic.System) *RuleIndex {
	x := &RuleIndex{starts: make([]int32, s.Lits()+2)}
	for _, rule := range s.Live() {
		for _, l := range rule.Pre {
			x.starts[l+2]++
		}
		for _, l := range rule.Admin {
			x.starts[l+2]++
		}
	}
	x.allocate()
	for id, rule := range s.Live() {
		for _, l := range rule.Pre {
			x.file(l, id)
		}
		for _, l := range rule.Admin {
			x.file(l, id)
		}
	}
	return x
}

// allocate turns counts into offsets, one place late: filing moves each to its own place.
func (x *RuleIndex) allocate() {
	for i := 1; i < len(x.starts); i++ {
		x.starts[i] += x.starts[i-1]
	}
	x.rules = make([]logic.RuleID, x.starts[len(x.starts)-1])
}

func (x *RuleIndex) file(l logic.Lit, id logic.RuleID) {
	x.rules[x.starts[l+1]] = id
	x.starts[l+1]++
}

// AdminID indexes [Admins.Conditions].
type AdminID int32

// NoAdmin is the condition of a rule that asks for no administrator.
const NoAdmin AdminID = -1

// Admins numbers the different administrator conditions of a system.
type Admins struct {
	Conditions []logic.Conjunction
	Of         []AdminID // by RuleID
}

// NewAdmins numbers the administrator conditions of the live rules.
func NewAdmins(s *logic.System) Admins {
	admins := Admins{Of: make([]AdminID, len(s.Rules))}
	known := map[string]AdminID{}
	var key []byte
	last := NoAdmin
	for i := range s.Rules {
		rule := &s.Rules[i]
		if rule.Deleted || len(rule.Admin) == 0 {
			admins.Of[i] = NoAdmin
			continue
		}
		if last == NoAdmin || len(admins.Conditions[last]) != len(rule.Admin) || !rule.Admin.Subsumes(admins.Conditions[last]) {
			key = AppendKey(key[:0], rule.Admin)
			var seen bool
			if last, seen = known[string(key)]; !seen {
				last = AdminID(len(admins.Conditions))
				known[string(key)] = last
				admins.Conditions = append(admins.Conditions, rule.Admin)
			}
		}
		admins.Of[i] = last
	}
	return admins
}
