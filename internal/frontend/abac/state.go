package abac

import (
	"errors"
	"fmt"

	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// Hierarchy has, for each group, the set of itself and all the groups below it.
type Hierarchy []bitset.Set[Item]

// Hierarchy closes the order of the groups, which must have no cycle.
func (p *Policy) Hierarchy() Hierarchy {
	below, words := make(Hierarchy, len(p.Groups)), bitset.Words(len(p.Groups))
	room := make(bitset.Set[Item], words*len(below))
	var visit func(g Item)
	visit = func(g Item) {
		if below[g] != nil {
			return
		}
		below[g], room = room[:words:words], room[words:]
		below[g].Add(g)
		for _, junior := range p.Groups[g].Juniors {
			visit(junior)
			below[g].Unite(below[junior])
		}
	}
	for g := range Item(len(below)) {
		visit(g)
	}
	return below
}

// State is what one user and all the groups hold.
type State struct {
	policy *Policy
	below  Hierarchy
	held   bitset.Set[Fact]
	within bitset.Set[Item] // the user's effective groups
	owners []uint64         // for each item, the set of the groups that hold it directly
}

// Start is the initial state for one user. The hierarchy is p's own.
func (p *Policy) Start(below Hierarchy, u policy.UserID) *State {
	s := &State{policy: p, below: below, held: bitset.New[Fact](p.Facts()), within: bitset.New[Item](len(p.Groups))}
	s.owners = make([]uint64, len(p.Items)*len(s.within))
	for _, item := range p.Users[u].Holds {
		s.held.Add(Fact(item))
	}
	for g, group := range p.Groups {
		for _, value := range group.Values {
			s.held.Add(p.Fact(Holder(g), value))
			s.Owners(value).Add(Item(g))
		}
	}
	s.regroup()
	return s
}

func (s *State) regroup() {
	clear(s.within)
	for g, juniors := range s.below {
		if s.held.Has(Fact(g)) {
			s.within.Unite(juniors)
		}
	}
}

// Owners is the set of the groups that hold an item directly. It must not be changed.
func (s *State) Owners(item Item) bitset.Set[Item] {
	return s.owners[int(item)*len(s.within):][:len(s.within)]
}

// Holds reports whether the fact is true.
func (s *State) Holds(f Fact) bool { return s.held.Has(f) }

// Has reports whether the holder has the item effectively.
func (s *State) Has(h Holder, item Item) bool {
	switch {
	case s.held.Has(s.policy.Fact(h, item)):
		return true
	case s.policy.IsGroup(item):
		return s.within.Has(item)
	case h == TheUser:
		return s.Owners(item).Overlaps(s.within)
	}
	return s.Owners(item).Overlaps(s.below[h])
}

// Satisfies reports whether the holder satisfies c.
func (s *State) Satisfies(h Holder, c *Condition) bool {
	switch {
	case c.Op == OpHas && c.Effective:
		return s.Has(h, c.Item) != c.Negated
	case c.Op == OpHas:
		return s.held.Has(s.policy.Fact(h, c.Item)) != c.Negated
	}
	decisive := c.Op == OpOr
	for i := range c.Args {
		if s.Satisfies(h, &c.Args[i]) == decisive {
			return decisive != c.Negated
		}
	}
	return decisive == c.Negated
}

// Request applies one of [Policy.Rules] to a holder. The rule's effect and the
// holder together make it one of the six administrative requests.
type Request struct {
	Rule   policy.RuleID
	Holder Holder
}

// Plan is a sequence of requests that takes User from the initial state to a goal.
type Plan struct {
	User     policy.UserID
	Requests []Request
}

// Apply is the transition function. A request that is not authorised changes nothing.
func (s *State) Apply(request Request) error {
	p, h := s.policy, request.Holder
	if request.Rule < 0 || int(request.Rule) >= len(p.Rules) {
		return errors.New("there is no such rule")
	}
	rule := &p.Rules[request.Rule]
	if h < TheUser || int(h) >= len(p.Groups) || rule.OnGroup == (h == TheUser) {
		return errors.New("the rule is not for this user or group")
	}
	fact := p.Fact(h, rule.Item)
	switch {
	case !p.Acts(rule):
		return errors.New("the rule's administrative role does not act")
	case s.held.Has(fact) != rule.Deletes:
		return errors.New("the request would change nothing")
	case !s.Satisfies(h, &rule.Pre):
		return errors.New("the rule's condition is not met")
	}
	flip(s.held, fact)
	if h != TheUser {
		flip(s.Owners(rule.Item), Item(h))
	} else if p.IsGroup(rule.Item) {
		s.regroup()
	}
	return nil
}

func flip[T ~int32](set bitset.Set[T], member T) {
	if set.Has(member) {
		set.Remove(member)
	} else {
		set.Add(member)
	}
}

// Replay checks that each request of the plan is authorised in its turn, and that the last leaves the user in the property's goal.
func (p *Policy) Replay(property *Property, plan Plan) error {
	if plan.User < 0 || int(plan.User) >= len(p.Users) || !property.Concerns(plan.User) {
		return errors.New("the plan is not about the property's user")
	}
	s := p.Start(p.Hierarchy(), plan.User)
	for i, request := range plan.Requests {
		if err := s.Apply(request); err != nil {
			return fmt.Errorf("request %d: %w", i+1, err)
		}
	}
	if goal := property.Goal(); !s.Satisfies(TheUser, &goal) {
		return errors.New("the plan does not end in the goal")
	}
	return nil
}
