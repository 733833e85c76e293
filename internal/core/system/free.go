package system

import "github.com/rolereach/rolereach/policy"

// NoRule stands where there is no rule.
const NoRule RuleID = -1

// FreeRules has, for each literal, a rule that makes it true with no condition
// at all, or NoRule. A search need not plan for such a free literal: it can be
// made true just before the step that asks for it.
type FreeRules []RuleID

// FreeRules finds the free literals.
func (s *System) FreeRules() FreeRules {
	free := make(FreeRules, s.Lits())
	for l := range free {
		free[l] = NoRule
	}
	for id, rule := range s.Live() {
		if len(rule.Pre)+len(rule.Admin) == 0 {
			free[rule.Effect] = id
		}
	}
	return free
}

// Has reports whether l is free.
func (f FreeRules) Has(l Lit) bool { return f[l] != NoRule }

// Step applies a flat rule to a user.
type Step struct {
	Rule RuleID
	User policy.UserID
}

// Prepare appends the steps that make the free literals of c true of the user. Some may change nothing.
func (f FreeRules) Prepare(steps []Step, c Cube, user policy.UserID) []Step {
	for _, l := range c {
		if f.Has(l) {
			steps = append(steps, Step{f[l], user})
		}
	}
	return steps
}

// Moves states steps in the policy's rules.
func (s *System) Moves(steps []Step) []Move {
	moves := make([]Move, len(steps))
	for i, step := range steps {
		moves[i] = Move{s.Rules[step.Rule].Origin, step.User}
	}
	return moves
}
