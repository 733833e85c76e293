package certificate

import (
	"cmp"
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// Monitor checks proofs of one property while a policy is edited in place. It must be told of each change
// before its next use, and does not outlast the declaration of a role or a user. It is not safe for concurrent use.
type Monitor struct {
	checker
	last accepted

	// What changed since the last accepted proof was known to hold.
	pending   []policy.RuleID
	isPending []bool // by rule
}

// accepted is a proof that held, or was assumed to, before the pending changes.
type accepted struct {
	proof        *evidence.Proof
	obligations  *obligations // of an assumed proof, made on demand
	checked      bool
	startChanged bool
	startFails   bool // and has not changed since
	blocked      bool // the last time, the quick test failed on the culprit, which has not changed since
	culprit      policy.RuleID
}

// NewMonitor does no work yet. The policy must be valid, and its rules must keep their places.
func NewMonitor(p *policy.Policy, property policy.Property) *Monitor {
	return &Monitor{checker: checker{policy: p, property: property}}
}

// RuleChanged notes that a rule was added, replaced or disabled.
func (m *Monitor) RuleChanged(id policy.RuleID) {
	if m.rules != nil {
		m.rules.change(id, effectOf(&m.policy.Rules[id]))
		m.cases = reaching(m.cases, id)
		m.cases[id] = nil
	}
	m.last.blocked = m.last.blocked && id != m.last.culprit
	if m.isPending = reaching(m.isPending, id); !m.isPending[id] {
		m.isPending[id], m.pending = true, append(m.pending, id)
	}
}

// StartChanged notes that a user's starting roles changed.
func (m *Monitor) StartChanged() {
	m.population, m.startChanges = nil, m.startChanges+1
	m.last.startChanged, m.last.startFails = true, false
}

// Check is [CheckProof] on the policy as it is now. It repeats nothing that was shown for earlier proofs and is still true.
// The proof must not be changed afterwards.
func (m *Monitor) Check(ctx context.Context, proof *evidence.Proof) error {
	if err := ctx.Err(); err != nil || m.last.checked && proof == m.last.proof && m.Standing(ctx) != nil {
		return err
	}
	o, err := m.obligationsOf(proof)
	if err == nil {
		err = o.check(ctx)
	}
	if err == nil {
		m.accept(accepted{proof: proof, obligations: o, checked: true})
	}
	return err
}

// Assume takes a proof as accepted, so that [Monitor.Standing] follows it. [Monitor.Check] takes nothing from it on trust.
func (m *Monitor) Assume(proof *evidence.Proof) { m.accept(accepted{proof: proof}) }

func (m *Monitor) accept(a accepted) {
	for _, id := range m.pending {
		m.isPending[id] = false
	}
	m.last, m.pending = a, m.pending[:0]
}

// Standing gives the last accepted proof if it still holds. It is nil if it
// does not, if it would take the SAT solver to tell, or if the context ends first.
func (m *Monitor) Standing(ctx context.Context) *evidence.Proof {
	last := &m.last
	if last.proof == nil || last.blocked || last.startFails {
		return nil
	}
	if last.obligations == nil && (last.startChanged || len(m.pending) > 0) {
		var err error
		if last.obligations, err = m.obligationsOf(last.proof); err != nil {
			last.proof = nil
			return nil
		}
	}
	for _, id := range slices.Backward(m.pending) {
		if kept, err := last.obligations.keptBy(ctx, id); !kept {
			last.blocked, last.culprit = err == nil, id
			return nil
		}
		m.isPending[id], m.pending = false, m.pending[:len(m.pending)-1]
	}
	if last.startChanged {
		if holds, err := last.obligations.holdAtStart(ctx); !holds {
			last.startFails = err == nil
			return nil
		}
		last.startChanged = false
	}
	return last.proof
}

// keptBy reports whether the quick test shows that a rule breaks no closure.
func (o *obligations) keptBy(ctx context.Context, id policy.RuleID) (bool, error) {
	rule := &o.policy.Rules[id]
	if rule.Pre.IsFalse() || !o.mentioned.Has(rule.Target) {
		return true, nil
	}
	if o.proof.Instance != nil {
		return false, nil
	}
	effect := effectOf(rule)
	for _, c := range o.closures {
		if effect == c.exempt {
			continue
		}
		for _, target := range c.exposedTo(effect) {
			c.used = c.used[:0]
			if excluded, err := c.excludesStep(ctx, id, c.index.lemmas[target.cube].cube, quick); !excluded {
				return false, err
			}
		}
	}
	return true, nil
}

// exposure is a target, and an effect that could lead into it.
type exposure struct {
	effect literal
	cube   cubeID
}

// scansBeforeSorting is how often a closure's exposures are scanned, which is cheaper for a few changes.
const scansBeforeSorting = 32

// exposedTo is valid until the next call.
func (c *closure) exposedTo(effect literal) []exposure {
	if c.scans++; c.scans <= scansBeforeSorting {
		c.exposures = c.exposures[:0]
		for _, id := range c.targets {
			if slices.ContainsFunc(c.index.lemmas[id].cube, func(user conjunction) bool { return user.causedBy(effect) }) {
				c.exposures = append(c.exposures, exposure{effect, id})
			}
		}
		return c.exposures
	}
	if c.scans == scansBeforeSorting+1 {
		c.exposures = c.exposures[:0]
		for _, id := range c.targets {
			for _, cause := range c.causes(c.index.lemmas[id].cube) {
				c.exposures = append(c.exposures, exposure{cause, id})
			}
		}
		slices.SortStableFunc(c.exposures, func(a, b exposure) int { return cmp.Compare(a.effect, b.effect) })
	}
	place := func(effect literal) int {
		i, _ := slices.BinarySearchFunc(c.exposures, effect, func(e exposure, l literal) int { return cmp.Compare(e.effect, l) })
		return i
	}
	return c.exposures[place(effect):place(effect+1)]
}

// holdAtStart decides the obligations that depend on the initial state.
func (o *obligations) holdAtStart(ctx context.Context) (bool, error) {
	for _, c := range append([]*closure{o.invariant}, o.needed...) {
		if i, err := c.firstInitial(ctx); i >= 0 {
			return false, err
		}
	}
	if o.proof.Instance != nil {
		return o.checkMembers() == nil, nil
	}
	h := o.proof.Headcount
	return h == nil || o.eligibleAtStart() < len(h.Landmarks), nil
}
