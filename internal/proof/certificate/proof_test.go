package certificate_test

import (
	"context"
	"errors"
	"fmt"
	"go/build"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// failed is the obligation that a proof of p's first property fails, or "".
func failed(t testing.TB, p *policy.Policy, proof *evidence.Proof) certificate.Obligation {
	t.Helper()
	return obligationOf(t, certificate.CheckProof(t.Context(), p, p.Properties[0], proof))
}

func obligationOf(t testing.TB, err error) certificate.Obligation {
	t.Helper()
	if rejection, rejected := errors.AsType[*certificate.Rejection](err); rejected {
		return rejection.Obligation
	}
	require.NoError(t, err)
	return ""
}

func reaches(t *testing.T, p *policy.Policy) bool {
	t.Helper()
	result, err := exhaustive.Search(t.Context(), p, p.Properties[0])
	require.NoError(t, err)
	return result.Verdict == policy.Reachable
}

func TestImportsNoEngineAndNoReduction(t *testing.T) {
	const module = "github.com/rolereach/rolereach/"
	trusted := []string{"internal/proof/certificate", "policy", "internal/proof/evidence", "internal/support/bitset", "internal/frontend/source", "internal/core/sat", "internal/support/work"}
	for _, dir := range trusted {
		pkg, err := build.ImportDir("../../../"+dir, 0)
		require.NoError(t, err)
		for _, path := range pkg.Imports {
			if own, inside := strings.CutPrefix(path, module); inside && own != "internal/support/printable" {
				require.Contains(t, trusted, own, "imported by %s", dir)
			}
		}
	}
}

func TestAcceptedInvariantsAreTrue(t *testing.T) {
	tally := map[certificate.Obligation]int{}
	for _, shape := range generate.TinyShapes() {
		for seed := range uint64(120) {
			for _, tr := range invariantTrials(shape, seed) {
				outcome := failed(t, tr.policy, tr.proof)
				tally[outcome]++
				atStart := slices.ContainsFunc(tr.proof.Invariant, tr.states[0].satisfies)
				wrong := atStart && outcome != certificate.Start || !atStart && outcome == certificate.Start && tr.policy.Newcomers == nil
				if outcome == "" || outcome == certificate.Goal {
					wrong = wrong || slices.ContainsFunc(tr.proof.Invariant, func(p evidence.Cube) bool { return anySatisfies(tr.states, p) })
				}
				if wrong || outcome == "" && (slices.ContainsFunc(tr.states, tr.isGoal) || seed%2 == 1 && reaches(t, tr.policy)) {
					t.Fatalf("%v %d: outcome %q for %v\n%s", shape, seed, outcome, tr.proof, generate.Describe(tr.policy))
				}
			}
		}
	}
	for _, outcome := range []certificate.Obligation{"", certificate.Start, certificate.Step, certificate.Goal} {
		require.Greater(t, tally[outcome], 200, "outcome %q", outcome)
	}
}

// complement has a cube for each set of roles that the only user never holds, and one for a second user.
func complement(w *world, states []state) evidence.Invariant {
	invariant := evidence.Invariant{{{}, {}}}
	for roles := range 1 << len(w.policy.Roles) {
		var conjunction evidence.Conjunction
		for r := range policy.RoleID(len(w.policy.Roles)) {
			conjunction = append(conjunction, evidence.Fact{Role: r, Negated: roles>>r&1 == 0})
		}
		if !anySatisfies(states, evidence.Cube{conjunction}) {
			invariant = append(invariant, evidence.Cube{conjunction})
		}
	}
	return invariant
}

func TestTheExactComplementIsAProofJustWhenTheGoalIsUnreachable(t *testing.T) {
	proved := 0
	for _, shape := range []generate.Shape{generate.Shared, generate.Rich, generate.Tangled} {
		for seed := range uint64(150) {
			p := generate.Small(shape, seed)
			if len(p.Users) != 1 || p.Newcomers != nil {
				continue
			}
			w := newWorld(p, 0)
			want := certificate.Goal
			if !reaches(t, p) {
				want, proved = "", proved+1
			}
			require.Equal(t, want, failed(t, p, &evidence.Proof{Invariant: complement(w, w.reachable())}), "%v %d", shape, seed)
		}
	}
	require.Greater(t, proved, 20)
}

// anyStepEnters tries every state of up to three users, of whom none is trusted and all are subjects.
func (w *world) anyStepEnters(invariant evidence.Invariant, s state) bool {
	if slices.ContainsFunc(invariant, s.satisfies) {
		return false
	}
	if slices.ContainsFunc(w.next(s), func(after state) bool { return slices.ContainsFunc(invariant, after.satisfies) }) {
		return true
	}
	for roles := range uint8(1) << len(w.policy.Roles) {
		if len(s) < 4 && (len(s) == 0 || roles >= s[len(s)-1].held) && w.anyStepEnters(invariant, append(s, snapshot{held: roles, subject: true})) {
			return true
		}
	}
	return false
}

func TestClosureIsDecidedExactly(t *testing.T) {
	tally := map[certificate.Obligation]int{}
	for seed := range uint64(400) {
		s := generate.NewSource(generate.Crowd, seed)
		p := s.Policy()
		p.Properties[0] = policy.Property{Condition: policy.False()}
		w := newWorld(p, 0)
		states := w.reachable()
		if states == nil {
			continue
		}
		invariant := slices.DeleteFunc(w.guess(s, states), func(p evidence.Cube) bool { return len(p) > 3 })
		outcome := failed(t, p, &evidence.Proof{Invariant: invariant})
		tally[outcome]++
		require.Equal(t, w.anyStepEnters(invariant, nil), outcome == certificate.Step, "seed %d", seed)
	}
	require.Greater(t, min(tally[""], tally[certificate.Step]), 10)
}

func holds(r policy.RoleID) evidence.Fact { return evidence.Fact{Role: r} }

func assign(admin, pre policy.Condition, target policy.RoleID, line int32) policy.Rule {
	return policy.Rule{Admin: admin, Pre: pre, Target: target, Position: policy.Position{Line: line}}
}

const (
	manager policy.RoleID = iota
	doctor
	receptionist
	auditor
)

// clinic has a goal that needs two roles which exclude each other, and the proof of that.
func clinic() (*policy.Policy, *evidence.Proof) {
	boss := policy.Member(manager)
	return &policy.Policy{
		Roles: []string{"Manager", "Doctor", "Receptionist", "Auditor"},
		Users: []policy.User{{Name: "ann", Roles: []policy.RoleID{manager}}, {Name: "bob", Roles: []policy.RoleID{receptionist}}},
		Rules: []policy.Rule{
			assign(boss, policy.Not(policy.Member(receptionist)), doctor, 1),
			assign(boss, policy.Not(policy.Member(doctor)), receptionist, 2),
			assign(boss, policy.And(policy.Member(doctor), policy.Member(receptionist)), auditor, 3),
			{Action: policy.Revoke, Admin: boss, Target: receptionist},
		},
		Properties: []policy.Property{{Name: "no auditor", Condition: policy.Member(auditor)}},
	}, &evidence.Proof{Invariant: evidence.Invariant{{{holds(auditor)}}, {{holds(doctor), holds(receptionist)}}}}
}

func TestRejectionsNameTheObligation(t *testing.T) {
	for want, spoil := range map[string]func(*policy.Policy, *evidence.Proof){
		"can_assign(Manager, true, Doctor) (line 1) can lead to a user who holds Doctor and holds Receptionist": func(p *policy.Policy, _ *evidence.Proof) {
			p.Rules[0].Pre = policy.True()
		},
		"the initial state already has a user who holds Auditor (cy)": func(p *policy.Policy, _ *evidence.Proof) {
			p.Properties[0].Users = []policy.User{{Name: "cy", Roles: []policy.RoleID{auditor}}}
		},
		"the invariant does not exclude the goal, Auditor": func(p *policy.Policy, _ *evidence.Proof) {
			p.Hierarchy = []policy.Seniority{{Senior: manager, Junior: auditor}}
		},
		"the proof speaks of a role or a kind of fact that does not exist": func(_ *policy.Policy, proof *evidence.Proof) {
			proof.Invariant[0][0][0].Role = 4
		},
	} {
		p, proof := clinic()
		require.Empty(t, failed(t, p, proof))
		spoil(p, proof)
		require.EqualError(t, certificate.CheckProof(t.Context(), p, p.Properties[0], proof), want)
	}
}

func TestAnEmptyCubeIsSatisfiedAtTheStart(t *testing.T) {
	p, _ := clinic()
	require.Equal(t, certificate.Start, failed(t, p, &evidence.Proof{Invariant: evidence.Invariant{{}}}))
	require.Equal(t, certificate.WellFormed, failed(t, p, nil))
}

// TestAnyOneOfACrowdMayAdminister has a cube about every user there is, so that only one of its own can act.
func TestAnyOneOfACrowdMayAdminister(t *testing.T) {
	const size = 200
	lacks := func(r policy.RoleID) evidence.Fact { return evidence.Fact{Role: r, Negated: true} }
	noManager := policy.Not(policy.Member(manager))
	p, _ := clinic()
	p.Users, p.Properties[0].Condition = make([]policy.User, size), policy.False()
	p.Rules = []policy.Rule{assign(policy.Member(manager), policy.Or(noManager, noManager), doctor, 1)}
	plain, powerless := evidence.Conjunction{lacks(doctor)}, evidence.Conjunction{lacks(manager)}
	for name, c := range map[string]struct {
		most, last evidence.Conjunction
		want       certificate.Obligation
	}{
		"like the user who changes": {plain, plain, certificate.Step},
		"only the last":             {powerless, plain, certificate.Step},
		"nobody":                    {powerless, powerless, ""},
	} {
		crowd := slices.Concat(evidence.Cube{{holds(doctor)}}, slices.Repeat(evidence.Cube{c.most}, size-2), evidence.Cube{c.last})
		invariant := evidence.Invariant{crowd, make(evidence.Cube, size+1), {{holds(doctor), holds(manager)}}}
		require.Equal(t, c.want, failed(t, p, &evidence.Proof{Invariant: invariant}), name)
	}
}

func TestStopsWithTheContext(t *testing.T) {
	p, proof := clinic()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, certificate.CheckProof(ctx, p, p.Properties[0], proof), context.Canceled)
}

// ladder has unobtainable roles, each given by two rules to holders of the one before.
func ladder(roles, users int, ranked bool) (*policy.Policy, *evidence.Proof) {
	p, proof := &policy.Policy{}, &evidence.Proof{}
	for r := range policy.RoleID(roles) {
		p.Roles = append(p.Roles, fmt.Sprint("r", r))
		if r == 0 {
			continue
		}
		proof.Invariant = append(proof.Invariant, evidence.Cube{{holds(r)}})
		if before := policy.Member(r - 1); r > 1 {
			p.Rules = append(p.Rules, assign(policy.Member(0), before, r, 0), assign(before, policy.True(), r, 0))
			if ranked {
				p.Hierarchy = append(p.Hierarchy, policy.Seniority{Senior: r, Junior: r - 1})
			}
		}
	}
	for u := range users {
		p.Users = append(p.Users, policy.User{Name: fmt.Sprint("u", u), Roles: []policy.RoleID{0}})
	}
	p.Properties = []policy.Property{{Condition: policy.Member(1)}}
	return p, proof
}

func BenchmarkCheckProof(b *testing.B) {
	for _, ranked := range []bool{false, true} {
		b.Run(fmt.Sprint("hierarchy=", ranked), func(b *testing.B) {
			p, proof := ladder(100_000, 100_000, ranked)
			for b.Loop() {
				require.Empty(b, failed(b, p, proof))
			}
		})
	}
}

// An explanation is true if the cubes that it cites for a step are, with the cube itself, enough to block it.
func TestGroundsSuffice(t *testing.T) {
	cited := 0
	for seed := range uint64(80) {
		trials := invariantTrials(generate.Rich, 2*seed)
		if trials == nil || failed(t, trials[0].policy, trials[0].proof) != "" {
			continue
		}
		tr, invariant := trials[0], trials[0].proof.Invariant
		grounds, err := certificate.NewGrounds(tr.policy, tr.property, tr.proof)
		require.NoError(t, err)
		for i, cube := range invariant {
			for _, id := range grounds.Rules(i) {
				used, err := grounds.Step(t.Context(), i, id)
				require.NoError(t, err)
				only, proof := *tr.policy, &evidence.Proof{Invariant: evidence.Invariant{cube}}
				only.Rules = only.Rules[id : id+1]
				for _, n := range used {
					proof.Invariant, cited = append(proof.Invariant, invariant[n]), cited+1
				}
				alone := certificate.CheckProof(t.Context(), &only, tr.property, &evidence.Proof{Invariant: proof.Invariant[:1]})
				if together := certificate.CheckProof(t.Context(), &only, tr.property, proof); alone != nil && together != nil {
					require.NotEqual(t, alone.Error(), together.Error(), "seed %d", seed)
				}
			}
		}
	}
	require.Greater(t, cited, 100)
}

func TestTheQuickTestSplitsOnAHierarchy(t *testing.T) {
	p, proof := ladder(20, 1, true)
	p.Exclusive, p.Roles = []policy.ExclusivePair{{A: 20, B: 21}}, append(p.Roles, "left", "right", "chief")
	p.Hierarchy = append(p.Hierarchy, policy.Seniority{Senior: 22, Junior: 21})
	for _, r := range []policy.RoleID{20, 21, 22} {
		p.Rules = append(p.Rules, assign(policy.True(), policy.True(), r, 0))
	}
	proof.Invariant = append(proof.Invariant, evidence.Cube{{holds(20), holds(21)}}, evidence.Cube{{holds(20), holds(22)}})
	m := monitor(p)
	require.NoError(t, m.Check(t.Context(), proof))
	require.Zero(t, m.Solves())
}

func TestNoSeniorEscapesALargeSplit(t *testing.T) {
	for roles := 28; roles < 40; roles++ {
		p, proof := ladder(roles, 1, true)
		p.Rules = nil
		require.Empty(t, failed(t, p, proof))
		require.Equal(t, certificate.Goal, failed(t, p, &evidence.Proof{Invariant: proof.Invariant[:roles-2]}), "%d roles", roles)
	}
}
