package certificate_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// monitored is a policy under an editor, with a monitor of its first property.
type monitored struct {
	*certificate.Monitor
	editor *translate.Editor
}

func monitor(p *policy.Policy) monitored {
	editor := translate.NewEditor(p)
	return monitored{certificate.NewMonitor(editor.Live(), p.Properties[0]), editor}
}

func (m monitored) apply(t testing.TB, change policy.Change) {
	t.Helper()
	live := m.editor.Live()
	before := slices.Clone(live.Rules)
	_, err := m.editor.Apply(&change)
	require.NoError(t, err)
	if change.Edit == policy.AddAssignment || change.Edit == policy.DeleteAssignment {
		m.StartChanged()
	}
	for id := range live.Rules {
		if id >= len(before) || before[id].Key() != live.Rules[id].Key() {
			m.RuleChanged(policy.RuleID(id))
		}
	}
}

func adding(rule policy.Rule) policy.Change { return policy.Change{Edit: policy.AddRule, Rule: rule} }
func deleting(rule policy.Rule) policy.Change {
	return policy.Change{Edit: policy.DeleteRule, Rule: rule}
}

// follow makes changes and offers proofs, and compares each answer of the monitor with a fresh check.
func follow(t *testing.T, s *generate.Source, p *policy.Policy, tally map[string]int, change func(*policy.Policy) policy.Change, offer func(*policy.Policy, *evidence.Proof) *evidence.Proof) {
	t.Helper()
	m := monitor(p)
	var last *evidence.Proof
	offered := []*evidence.Proof{offer(p, nil)}
	for step := range 30 {
		now := m.editor.Snapshot()
		proof := offered[s.IntN(len(offered))]
		if last != nil && s.IntN(2) == 0 {
			proof = last
		}
		if s.IntN(3) > 0 {
			proof = offer(now, proof)
			offered = append(offered, proof)
		}
		want := failed(t, now, proof)
		switch s.IntN(8) {
		case 0:
			if m.Check(testenv.WithPolls(t.Context(), s.IntN(40)), proof) == nil {
				require.Empty(t, want)
				last = proof
			}
		case 1:
			m.Assume(proof)
			if last = proof; want != "" {
				require.Equal(t, want, obligationOf(t, m.Check(t.Context(), proof)), "step %d", step)
				m.Assume(nil)
				last = nil
			}
		default:
			require.Equal(t, want, obligationOf(t, m.Check(t.Context(), proof)), "step %d: %v\n%s", step, proof, generate.Describe(now))
			if tally[string(want)]++; want == "" {
				last = proof
			}
		}
		for range s.IntN(3) {
			m.apply(t, change(m.editor.Snapshot()))
		}
		if s.IntN(4) == 0 {
			m.Standing(testenv.WithPolls(t.Context(), s.IntN(2)))
		}
		if s.IntN(4) == 0 {
			continue
		}
		solves, standing := m.Solves(), m.Standing(t.Context())
		require.Equal(t, solves, m.Solves())
		switch fresh := monitor(m.editor.Snapshot()); {
		case fresh.Check(t.Context(), last) != nil:
			require.Nil(t, standing, "step %d", step)
			tally["fallen"]++
		case fresh.Solves() == 0 || standing != nil:
			require.Same(t, last, standing, "step %d", step)
			tally["standing"]++
		}
	}
}

func TestAMonitorAgreesWithAFreshCheck(t *testing.T) {
	tally := map[string]int{}
	for _, shape := range generate.Shapes() {
		for seed := range uint64(30) {
			s := generate.NewSource(shape, seed)
			p := s.Policy()
			if seed%2 == 0 {
				p.Properties[0].Kind, p.Properties[0].Condition = policy.Never, policy.False()
			}
			history := uint8(1) << s.IntN(len(p.Roles))
			follow(t, s, p, tally, s.Change, func(now *policy.Policy, earlier *evidence.Proof) *evidence.Proof {
				w := newWorld(now, history)
				if earlier != nil && s.IntN(4) > 0 {
					invariant := w.mutate(s, earlier.Invariant)
					s.Shuffle(len(invariant), func(i, j int) { invariant[i], invariant[j] = invariant[j], invariant[i] })
					return &evidence.Proof{Invariant: invariant[:len(invariant)-s.IntN(1+len(invariant)/4)]}
				}
				if states := w.reachable(); states != nil {
					return &evidence.Proof{Invariant: w.guess(s, states)}
				}
				return &evidence.Proof{}
			})
		}
	}
	for _, outcome := range []string{"", "start", "step", "goal", "standing", "fallen"} {
		require.Greater(t, tally[outcome], 200, "outcome %q", outcome)
	}
}

func TestAMonitorFollowsHeadcounts(t *testing.T) {
	tally := map[string]int{}
	for seed := range uint64(150) {
		s := generate.NewSource(generate.Shared, seed)
		p, good := committee()
		role := func() policy.RoleID { return policy.RoleID(s.IntN(len(p.Roles))) }
		var undo []policy.Change
		change := func(*policy.Policy) policy.Change {
			if n := len(undo) - 1; n >= 0 && s.IntN(4) > 0 {
				c := undo[n]
				undo = undo[:n]
				return c
			}
			rule := assign(policy.Member(role()), policy.Member(role()), role(), 0)
			rule.Action = policy.Action(s.IntN(2))
			c, inverse := adding(rule), deleting(rule)
			if s.IntN(3) == 0 {
				c = policy.Change{Edit: policy.AddAssignment, User: 1, Role: role()}
				inverse = policy.Change{Edit: policy.DeleteAssignment, User: 1, Role: c.Role}
			}
			undo = append(undo, inverse)
			return c
		}
		follow(t, s, p, tally, change, func(*policy.Policy, *evidence.Proof) *evidence.Proof {
			// A landmark's cubes hold only until it is reached, so they are no proof by themselves.
			return []*evidence.Proof{good, headcountTrial(s.Uint64()).proof, {Invariant: good.Headcount.Landmarks[s.IntN(2)].Needed}}[s.IntN(3)]
		})
	}
	for _, outcome := range []string{"", "start", "step", "seats", "eligible", "headcount", "standing", "fallen"} {
		require.Greater(t, tally[outcome], 20, "outcome %q", outcome)
	}
}

func TestACubeIsCheckedAgainWithoutItsPremise(t *testing.T) {
	// Too many cases for the quick test, so that the SAT solver draws on the premise.
	tangled := policy.Or(slices.Repeat([]policy.Condition{policy.And(policy.Member(doctor), policy.Member(receptionist))}, 100)...)
	for solves, pre := range []policy.Condition{tangled.Args[0], tangled} {
		p, proof := clinic()
		p.Rules[2].Pre = pre
		m := monitor(p)
		require.NoError(t, m.Check(t.Context(), proof))
		require.Equal(t, solves > 0, m.Solves() > 0)
		require.Equal(t, certificate.Step, obligationOf(t, m.Check(t.Context(), &evidence.Proof{Invariant: proof.Invariant[:1]})))
		require.Equal(t, certificate.Goal, obligationOf(t, m.Check(t.Context(), &evidence.Proof{Invariant: proof.Invariant[1:]})))
		m.apply(t, deleting(p.Rules[0]))
		require.Same(t, proof, m.Standing(t.Context()))
	}
}

func TestAReusedPlaceIsANewRule(t *testing.T) {
	p, proof := clinic()
	m, breaking := monitor(p), assign(policy.True(), policy.True(), auditor, 0)
	require.NoError(t, m.Check(t.Context(), proof))
	m.apply(t, deleting(p.Rules[0]))
	m.apply(t, adding(breaking))
	require.Len(t, m.editor.Live().Rules, len(p.Rules))
	require.Nil(t, m.Standing(t.Context()))
	require.Equal(t, certificate.Step, obligationOf(t, m.Check(t.Context(), proof)))
	m.apply(t, deleting(breaking))
	require.Same(t, proof, m.Standing(t.Context()))
}

func TestAMonitorWorksOnlyOnWhatChanged(t *testing.T) {
	p, proof := ladder(200, 3, false)
	m := monitor(p)
	work := func(do func()) int {
		before := m.Work()
		do()
		return m.Work() - before
	}
	stands := func() { require.Same(t, proof, m.Standing(t.Context())) }
	checks := func() {
		proof = &evidence.Proof{Invariant: slices.Clone(proof.Invariant)}
		slices.Reverse(proof.Invariant)
		require.NoError(t, m.Check(t.Context(), proof))
	}
	require.Greater(t, work(checks), 400)

	m.apply(t, deleting(p.Rules[7]))
	m.apply(t, adding(policy.Rule{Action: policy.Revoke, Target: 9}))
	m.apply(t, adding(assign(policy.True(), policy.True(), 0, 0)))
	require.Zero(t, work(stands))
	require.Zero(t, work(checks))
	ctx, irrelevant := t.Context(), policy.RuleID(len(p.Rules))
	require.Zero(t, testing.AllocsPerRun(10, func() {
		m.RuleChanged(irrelevant)
		m.Standing(ctx)
	}))

	m.apply(t, adding(assign(policy.True(), policy.Member(3), 9, 0)))
	require.Equal(t, 1, work(stands))
	require.Equal(t, 1, work(checks))

	proof = &evidence.Proof{Invariant: append(proof.Invariant, evidence.Cube{{holds(2), holds(0)}})}
	require.Less(t, work(checks), 10)
}

func TestAMonitorForgetsOldCubesAndChanges(t *testing.T) {
	p, proof := ladder(60, 1, false)
	m := monitor(p)
	for a := range policy.RoleID(59) {
		for b := range a {
			extra := assign(policy.Member(a+1), policy.Member(b), 1, 0)
			m.apply(t, adding(extra))
			require.NoError(t, m.Check(t.Context(), &evidence.Proof{Invariant: append(proof.Invariant, evidence.Cube{{holds(a + 1), holds(b + 1)}})}))
			m.apply(t, deleting(extra))
			require.Less(t, m.Stored(), 700)
		}
	}
}
