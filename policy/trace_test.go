package policy_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/policy"
)

// retraining makes the worker a doctor, and needs each of its steps.
func retraining() (policy.Property, *policy.Trace) {
	property := policy.Property{Subject: policy.Subject{Scope: policy.OneUser, User: worker}, Condition: policy.Member(doctor)}
	return property, &policy.Trace{Witness: worker, Steps: []policy.Step{
		{Rule: hireNurse, Admin: boss, User: worker},
		{Rule: dismissClerk, Admin: boss, User: worker},
		{Rule: promote, Admin: boss, User: worker},
	}}
}

func TestReplayRefusesBadTraces(t *testing.T) {
	require.NoError(t, ward().Replay(retraining()))
	for _, c := range []struct {
		want  string
		spoil func(*policy.Property, *policy.Trace)
	}{
		{"does not end in the goal", func(_ *policy.Property, r *policy.Trace) { r.Steps = r.Steps[:2] }},
		{"does not end in the goal", func(p *policy.Property, _ *policy.Trace) { p.Kind = policy.Always }},
		{"does not end in the goal", func(p *policy.Property, _ *policy.Trace) { p.Condition = policy.Member(clerk) }},
		{"step 1: the user does not meet", func(_ *policy.Property, r *policy.Trace) { r.Steps = r.Steps[1:] }},
		{"step 2: the user does not meet the rule's precondition, or an exclusive pair", func(_ *policy.Property, r *policy.Trace) { r.Steps[1].Rule = promote }},
		{"step 2: the administrator does not meet", func(_ *policy.Property, r *policy.Trace) { r.Steps[1].Admin = worker }},
		{"step 3: the administrator is trusted", func(_ *policy.Property, r *policy.Trace) { r.Steps[2].Admin = auditor }},
		{"step 1: somebody else acts", func(p *policy.Property, _ *policy.Trace) { p.Alone = true }},
		{"step 1: no such rule", func(_ *policy.Property, r *policy.Trace) { r.Steps[0].Rule = 4 }},
		{"step 1: no such rule", func(_ *policy.Property, r *policy.Trace) { r.Steps[0].Rule = -1 }},
		{"step 1: no such user", func(_ *policy.Property, r *policy.Trace) { r.Steps[0].User = firstNewcomer }},
		{"step 1: no such user", func(_ *policy.Property, r *policy.Trace) { r.Steps[0].Admin = -1 }},
		{"not about the property's user", func(_ *policy.Property, r *policy.Trace) { r.Witness = boss }},
		{"not about the property's user", func(p *policy.Property, r *policy.Trace) { p.Subject, r.Witness = policy.Subject{}, firstNewcomer }},
		{"not about the property's user", func(p *policy.Property, _ *policy.Trace) { p.Subject.Scope = policy.OneNewcomer }},
		{"a kind that the policy does not admit", func(_ *policy.Property, r *policy.Trace) { r.Joined = []policy.NewcomerID{2} }},
		{"step 1: the administrator does not meet", func(p *policy.Property, _ *policy.Trace) { p.Users = make([]policy.User, 2) }},
	} {
		property, trace := retraining()
		c.spoil(&property, trace)
		assert.ErrorContains(t, ward().Replay(property, trace), c.want)
	}
}

func TestNewcomersStartWithTheirKindsRoles(t *testing.T) {
	p := ward()
	property := policy.Property{Subject: policy.Subject{Scope: policy.OneNewcomer, Newcomer: 1}, Condition: policy.Member(doctor)}
	trace := &policy.Trace{Joined: []policy.NewcomerID{0, 1}, Witness: firstNewcomer + 1, Steps: []policy.Step{{Rule: promote, Admin: boss, User: firstNewcomer + 1}}}
	require.NoError(t, p.Replay(property, trace))
	assert.Equal(t, "newcomer#1", p.Person(trace, firstNewcomer).Name)

	p.Users[worker].Name = "locum#2"
	assert.Equal(t, "locum#2'", p.Person(trace, firstNewcomer+1).Name)

	trace.Joined[1] = 0
	assert.ErrorContains(t, p.Replay(property, trace), "not about the property's user")
	assert.ErrorContains(t, p.Replay(p.Properties[0], trace), "step 1: the user does not meet")
}

func TestAGoalMayHoldAtTheStart(t *testing.T) {
	p := ward()
	assert.NoError(t, p.Replay(p.Properties[0], &policy.Trace{Witness: auditor}))
}
