// Package oracle searches every state of an attribute policy, with all of its
// users at once. It spells out the definitions again, so that it shares no
// reasoning with the planners, the translation or the replay that it checks.
package oracle

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/policy"
)

// state has one byte, 0 or 1, for each entity and item.
type state string

// entity numbers the groups, and then the users.
type entity int

type search struct {
	*abac.Policy
	seen  map[state]bool
	queue []state
}

// Search decides a property. It is for small policies, since it keeps every state.
func Search(ctx context.Context, p *abac.Policy, property *abac.Property) (policy.Verdict, error) {
	s := search{Policy: p, seen: map[state]bool{}}
	goal := property.Goal()
	for s.visit(s.start()); len(s.queue) > 0; s.queue = s.queue[1:] {
		if err := ctx.Err(); err != nil {
			return policy.Unknown, err
		}
		now := s.queue[0]
		for u := range p.Users {
			if property.Concerns(policy.UserID(u)) && s.satisfies(now, s.user(u), goal) {
				return policy.Reachable, nil
			}
		}
		s.expand(now)
	}
	return policy.Unreachable, nil
}

func (s *search) user(u int) entity { return entity(len(s.Groups) + u) }

func (s *search) isGroup(e entity) bool { return int(e) < len(s.Groups) }

func (s *search) place(e entity, item abac.Item) int { return int(e)*len(s.Items) + int(item) }

func (s *search) direct(now state, e entity, item abac.Item) bool { return now[s.place(e, item)] == 1 }

func (s *search) start() state {
	start := make([]byte, (len(s.Groups)+len(s.Users))*len(s.Items))
	for g, group := range s.Groups {
		for _, value := range group.Values {
			start[s.place(entity(g), value)] = 1
		}
	}
	for u, user := range s.Users {
		for _, item := range user.Holds {
			start[s.place(s.user(u), item)] = 1
		}
	}
	return state(start)
}

func (s *search) visit(next state) {
	if !s.seen[next] {
		s.seen[next] = true
		s.queue = append(s.queue, next)
	}
}

func (s *search) expand(now state) {
	for i := range s.Rules {
		rule := &s.Rules[i]
		for e := range s.user(len(s.Users)) {
			if s.Acts(rule) && s.isGroup(e) == rule.OnGroup && s.direct(now, e, rule.Item) == rule.Deletes && s.satisfies(now, e, rule.Pre) {
				next := []byte(now)
				next[s.place(e, rule.Item)] ^= 1
				s.visit(state(next))
			}
		}
	}
}

// effective counts a group as effectively having its own membership, to pass on to its members and seniors.
func (s *search) effective(now state, e entity, item abac.Item) bool {
	if s.direct(now, e, item) {
		return true
	}
	if s.isGroup(e) {
		return entity(item) == e || slices.ContainsFunc(s.Groups[e].Juniors, func(junior abac.Item) bool { return s.effective(now, entity(junior), item) })
	}
	for g := range s.Groups {
		if s.direct(now, e, abac.Item(g)) && s.effective(now, entity(g), item) {
			return true
		}
	}
	return false
}

func (s *search) satisfies(now state, e entity, c abac.Condition) bool {
	var met bool
	switch {
	case c.Op == abac.OpHas && c.Effective:
		met = s.effective(now, e, c.Item)
	case c.Op == abac.OpHas:
		met = s.direct(now, e, c.Item)
	case c.Op == abac.OpOr:
		met = slices.ContainsFunc(c.Args, func(arg abac.Condition) bool { return s.satisfies(now, e, arg) })
	default:
		met = !slices.ContainsFunc(c.Args, func(arg abac.Condition) bool { return !s.satisfies(now, e, arg) })
	}
	return met != c.Negated
}
