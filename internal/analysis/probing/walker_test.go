package probing_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// requireRun takes the moves on the policy as written.
func requireRun(t *testing.T, p *policy.Policy, moves []logic.Move) {
	t.Helper()
	meaning, users := policy.NewMeaning(p), slices.Clone(p.Users)
	// A walk below moves one newcomer of a class at most, so the second of each kind is always at hand.
	for _, kind := range slices.Concat(p.Newcomers, p.Newcomers) {
		users = append(users, policy.User{Roles: kind.Roles})
	}
	holding := func(u policy.User) policy.Holding {
		return func(r policy.RoleID) bool { return slices.Contains(u.Roles, r) }
	}
	for _, move := range moves {
		rule, user := &p.Rules[move.Rule], &users[move.User]
		hasAdmin := slices.ContainsFunc(users, func(u policy.User) bool { return !u.Trusted && meaning.Meets(holding(u), rule.Admin) })
		changes := holding(*user)(rule.Target) == (rule.Action == policy.Revoke)
		if !hasAdmin || !changes || !meaning.Admits(holding(*user), rule) {
			require.Fail(t, "a step is not allowed", "%v of %v\n%s", move, moves, generate.Describe(p))
		}
		user.Roles = slices.DeleteFunc(slices.Clone(user.Roles), func(r policy.RoleID) bool { return r == rule.Target })
		if rule.Action == policy.Assign {
			user.Roles = append(user.Roles, rule.Target)
		}
	}
}

func TestWalksAreRunsOfThePolicy(t *testing.T) {
	steps, withHelpers := 0, 0
	for _, shape := range generate.Shapes() {
		for seed := range uint64(100) {
			p := generate.Small(shape, seed)
			w := probing.NewWalker(probing.Compile(p, nil, false), func(logic.RuleID) bool { return true })
			for class := range logic.ClassID(len(w.Classes)) {
				_, found := w.NewMover(class)
				require.True(t, found)
			}
			w.Walk(w.Movers, 8, func(probing.Mover) bool { return true })
			requireRun(t, p, w.Moves(w.Steps))
			if steps += len(w.Steps); w.Vars > int(w.FirstHelper()) {
				withHelpers++
			}
		}
	}
	require.Greater(t, steps, 1000)
	require.Greater(t, withHelpers, 20)
}
