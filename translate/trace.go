package translate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Trace returns a replayed trace from which no step can be left out, whether
// alone or with the step that undoes it, even if other rules took over the rest.
// If the context ends first, the trace is right but may be longer.
// Moves that are no run give an error.
func (m *Model) Trace(ctx context.Context, moves []logic.Move) (*policy.Trace, error) {
	trace, err := build(ctx, m, moves)
	if err == nil {
		err = m.Meaning.Replay(m.Policy, m.Property, trace)
	}
	if err != nil {
		return nil, &evidence.SelfCheckError{Err: fmt.Errorf("the run for %q does not replay: %w", m.Property.Name, err)}
	}
	return trace, nil
}

func build(ctx context.Context, m *Model, moves []logic.Move) (*policy.Trace, error) {
	for i, move := range moves {
		hasUser := move.User >= 0 && (int(move.User) < len(m.Policy.Users) || len(m.Policy.Newcomers) > 0)
		if !hasUser || move.Rule < logic.NoOrigin || int(move.Rule) >= len(m.Policy.Rules) {
			return nil, fmt.Errorf("the policy lacks the rule or the user of move %d", i+1)
		}
	}
	r := newRun(m)
	if u, found := r.bystander(r.isGoalAtStart); found {
		return r.trace(u)
	}
	if !r.record(moves) {
		return nil, errors.New("it never meets the goal")
	}
	r.shorten(ctx)
	u, _ := r.witness()
	return r.trace(u)
}

func (r *run) trace(witness policy.UserID) (*policy.Trace, error) {
	t := &policy.Trace{Steps: make([]policy.Step, 0, len(r.steps))}
	declared := policy.UserID(len(r.Policy.Users))
	var joined []policy.UserID
	name := func(u policy.UserID) policy.UserID {
		if u < declared {
			return u
		}
		nth := slices.Index(joined, u)
		if nth < 0 {
			nth, joined = len(joined), append(joined, u)
			t.Joined = append(t.Joined, NewcomerKind(r.Policy, u))
		}
		return declared + policy.UserID(nth)
	}
	for at, step := range r.steps {
		if step.dropped {
			continue
		}
		admin, found := r.admin(step.rule, moment(at))
		if !found {
			return nil, fmt.Errorf("nobody may carry out step %d", len(t.Steps)+1)
		}
		user := name(step.mover.id)
		t.Steps = append(t.Steps, policy.Step{Rule: step.rule, Admin: name(admin), User: user})
	}
	t.Witness = name(witness)
	return t, nil
}

// MovesOf restates a trace of the model's policy as moves.
func (m *Model) MovesOf(trace *policy.Trace) []logic.Move {
	declared, kinds := len(m.Policy.Users), len(m.Policy.Newcomers)
	moves := make([]logic.Move, len(trace.Steps))
	for i, step := range trace.Steps {
		moves[i] = logic.Move{Rule: step.Rule, User: step.User}
		if nth := int(step.User) - declared; nth >= 0 {
			moves[i].User = policy.UserID(declared + nth*kinds + int(trace.Joined[nth]))
		}
	}
	return moves
}
