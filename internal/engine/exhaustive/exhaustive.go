// Package exhaustive is the oracle: breadth-first search of every state of the
// policy as written. It uses package policy's plain meaning and no reduction.
package exhaustive

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Engine searches every state.
type Engine struct{}

// Decide reads only the model's policy and property.
func (Engine) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	return Search(ctx, m.Policy, m.Property)
}

// Search decides one property. The moves of a reachable goal are as few as can
// be for the number of newcomers tried.
func Search(ctx context.Context, p *policy.Policy, property policy.Property) (engine.Result, error) {
	p = p.For(property)
	enough := enoughNewcomers(p, property)
	for joined := min(1, enough); ; joined++ {
		result, err := SearchWith(ctx, p, property, joined)
		if err != nil || result.Verdict == policy.Reachable || joined == enough {
			return result, err
		}
	}
}

// SearchWith tries just one number of newcomers of each kind.
func SearchWith(ctx context.Context, p *policy.Policy, property policy.Property, joined int) (engine.Result, error) {
	return newSearch(p.For(property), property, joined).run(ctx)
}

// enoughNewcomers bounds how many of each kind a run needs: one to reach the
// goal, and for each administrator condition one who meets it first and then stays as they are.
func enoughNewcomers(p *policy.Policy, property policy.Property) int {
	if len(p.Newcomers) == 0 {
		return 0
	}
	if property.Alone {
		return 1
	}
	conditions := map[policy.RuleKey]bool{}
	for _, rule := range p.Rules {
		if !rule.Admin.IsFalse() {
			conditions[(&policy.Rule{Admin: rule.Admin}).Key()] = true
		}
	}
	return len(conditions) + 1
}

// state has one bit for each user and role.
type state string

type node struct {
	state  state
	parent int
	move   logic.Move
}

type search struct {
	policy   *policy.Policy
	property policy.Property
	meaning  *policy.Meaning
	users    []policy.User // the declared users, then the newcomers
	nodes    []node
	seen     map[state]bool
	steps    int
}

func newSearch(p *policy.Policy, property policy.Property, joined int) *search {
	s := &search{policy: p, property: property, meaning: policy.NewMeaning(p), users: slices.Clone(p.Users), seen: map[state]bool{}}
	for range joined {
		for _, kind := range p.Newcomers {
			s.users = append(s.users, policy.User{Roles: kind.Roles})
		}
	}
	return s
}

func (s *search) run(ctx context.Context) (engine.Result, error) {
	start := make([]byte, (len(s.users)*len(s.policy.Roles)+7)/8)
	for u, user := range s.users {
		for _, role := range user.Roles {
			at, bit := s.place(policy.UserID(u), role)
			start[at] |= bit
		}
	}
	s.visit(node{state: state(start), parent: -1})
	result := engine.Result{Verdict: policy.Unreachable}
	for at := 0; at < len(s.nodes); at++ {
		if s.isGoal(s.nodes[at].state) {
			result.Verdict, result.Moves = policy.Reachable, s.movesTo(at)
			break
		}
		if err := s.expand(ctx, at); err != nil {
			return engine.Result{}, err
		}
	}
	result.Stats = engine.Stats{States: len(s.nodes), Transitions: s.steps}
	return result, nil
}

func (s *search) place(u policy.UserID, r policy.RoleID) (at int, bit byte) {
	n := int(u)*len(s.policy.Roles) + int(r)
	return n / 8, 1 << (n % 8)
}

func (s *search) holding(now state, u policy.UserID) policy.Holding {
	return func(r policy.RoleID) bool {
		at, bit := s.place(u, r)
		return now[at]&bit != 0
	}
}

func (s *search) anyUser(test func(policy.UserID) bool) bool {
	for u := range policy.UserID(len(s.users)) {
		if test(u) {
			return true
		}
	}
	return false
}

func (s *search) isGoal(now state) bool {
	return s.anyUser(func(u policy.UserID) bool {
		concerned := s.property.Concerns(u)
		if int(u) >= len(s.policy.Users) {
			concerned = s.property.ConcernsNewcomers(translate.NewcomerKind(s.policy, u))
		}
		return concerned && s.meaning.Meets(s.holding(now, u), s.property.Goal())
	})
}

// expand takes every step. Under alone, those are the steps of users on
// themselves: what the one actor does to others cannot help them.
func (s *search) expand(ctx context.Context, at int) error {
	now := s.nodes[at].state
	for id := range s.policy.Rules {
		rule := &s.policy.Rules[id]
		mayAct := func(u policy.UserID) bool {
			return !s.users[u].Trusted && s.meaning.Meets(s.holding(now, u), rule.Admin)
		}
		if !s.anyUser(mayAct) {
			continue
		}
		for u := range policy.UserID(len(s.users)) {
			holds := s.holding(now, u)
			if holds(rule.Target) == (rule.Action == policy.Assign) || !s.meaning.Admits(holds, rule) || s.property.Alone && !mayAct(u) {
				continue
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			next := []byte(now)
			place, bit := s.place(u, rule.Target)
			next[place] ^= bit
			s.steps++
			s.visit(node{state(next), at, logic.Move{Rule: policy.RuleID(id), User: u}})
		}
	}
	return ctx.Err()
}

func (s *search) visit(n node) {
	if !s.seen[n.state] {
		s.seen[n.state] = true
		s.nodes = append(s.nodes, n)
	}
}

func (s *search) movesTo(at int) []logic.Move {
	var moves []logic.Move
	for ; s.nodes[at].parent >= 0; at = s.nodes[at].parent {
		moves = append(moves, s.nodes[at].move)
	}
	slices.Reverse(moves)
	return moves
}
