package policy

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// Step is one administrative action: Admin applies Rule to User.
type Step struct {
	Rule        RuleID
	Admin, User UserID
}

// Trace is a run from the initial state to one in which Witness meets a goal.
type Trace struct {
	// Joined holds the kind of each newcomer in the run. The i-th has the
	// UserID len(Policy.Users)+i.
	Joined  []NewcomerID
	Steps   []Step
	Witness UserID
}

// Person returns a user of the trace as they are at the start. A newcomer gets
// a name that no declared user has.
func (p *Policy) Person(t *Trace, u UserID) User {
	if int(u) < len(p.Users) {
		return p.Users[u]
	}
	nth := int(u) - len(p.Users)
	kind := p.Newcomers[t.Joined[nth]]
	name := kind.Name
	if name == "" {
		name = "newcomer"
	}
	name += "#" + strconv.Itoa(nth+1)
	for slices.ContainsFunc(p.Users, func(declared User) bool { return declared.Name == name }) {
		name += "'"
	}
	return User{Name: name, Roles: kind.Roles}
}

// Replay checks that the trace is a run of p that ends in the property's goal.
// The error says which step fails and why.
func (p *Policy) Replay(property Property, t *Trace) error {
	return NewMeaning(p).Replay(p, property, t)
}

// Replay is [Policy.Replay] for a caller that already has p's meaning.
func (m *Meaning) Replay(p *Policy, property Property, t *Trace) error {
	r := replay{policy: p.For(property), meaning: m, trace: t, holders: map[UserID]holder{}}
	if slices.ContainsFunc(t.Joined, func(kind NewcomerID) bool { return !inRange(kind, p.Newcomers) }) {
		return errors.New("a newcomer is of a kind that the policy does not admit")
	}
	if !r.exists(t.Witness) || !r.isSubject(&property, t.Witness) {
		return errors.New("the run is not about the property's user")
	}
	for i, step := range t.Steps {
		if property.Alone && step.Admin != t.Witness {
			return fmt.Errorf("step %d: somebody else acts, but the property says alone", i+1)
		}
		if err := r.apply(step); err != nil {
			return fmt.Errorf("step %d: %w", i+1, err)
		}
	}
	if !m.Meets(r.holding(t.Witness), property.Goal()) {
		return errors.New("the run does not end in the goal")
	}
	return nil
}

type replay struct {
	policy  *Policy
	meaning *Meaning
	trace   *Trace
	holders map[UserID]holder // the users met so far
}

func (r *replay) exists(u UserID) bool {
	return u >= 0 && int(u) < len(r.policy.Users)+len(r.trace.Joined)
}

func (r *replay) isSubject(property *Property, u UserID) bool {
	if nth := int(u) - len(r.policy.Users); nth >= 0 {
		return property.ConcernsNewcomers(r.trace.Joined[nth])
	}
	return property.Concerns(u)
}

// holder is a user's direct roles at this point of the trace.
type holder struct {
	held  []bool // by role
	holds Holding
}

func (r *replay) holder(u UserID) holder {
	h, met := r.holders[u]
	if !met {
		held := make([]bool, len(r.policy.Roles))
		for _, role := range r.policy.Person(r.trace, u).Roles {
			held[role] = true
		}
		h = holder{held, func(role RoleID) bool { return held[role] }}
		r.holders[u] = h
	}
	return h
}

func (r *replay) holding(u UserID) Holding { return r.holder(u).holds }

func (r *replay) apply(step Step) error {
	if !inRange(step.Rule, r.policy.Rules) {
		return errors.New("no such rule")
	}
	if !r.exists(step.Admin) || !r.exists(step.User) {
		return errors.New("no such user")
	}
	rule := &r.policy.Rules[step.Rule]
	switch {
	case int(step.Admin) < len(r.policy.Users) && r.policy.Users[step.Admin].Trusted:
		return errors.New("the administrator is trusted, and so never acts")
	case !r.meaning.Meets(r.holding(step.Admin), rule.Admin):
		return errors.New("the administrator does not meet the rule's condition")
	case !r.meaning.Admits(r.holding(step.User), rule):
		return errors.New("the user does not meet the rule's precondition, or an exclusive pair refuses the role")
	}
	r.holder(step.User).held[rule.Target] = rule.Action == Assign
	return nil
}

func inRange[ID ~int32, T any](id ID, items []T) bool { return id >= 0 && int(id) < len(items) }
