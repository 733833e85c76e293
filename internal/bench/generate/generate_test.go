package generate

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func countRules(p *policy.Policy) [2]int {
	var counts [2]int
	for _, rule := range translate.NewEditor(p).Snapshot().Rules {
		counts[rule.Action]++
	}
	return counts
}

func TestRandomHasTheSizesAskedFor(t *testing.T) {
	for seed := range uint64(50) {
		parameters := Defaults()
		parameters.Seed, parameters.SharedAdmin, parameters.Conflict = seed, seed%2 == 0, seed%3 == 0
		parameters.Users, parameters.InitialRoles = 7, 2
		p, err := Random(parameters)
		require.NoError(t, err)
		require.NoError(t, p.Validate())
		require.Equal(t, [2]int{313, 64}, countRules(p))
		require.Len(t, p.Roles, 40)
		require.Len(t, p.Users, 7)
		require.Len(t, p.Properties[0].Condition.Args, 4)

		const held, absent = 1, 2
		needed, revoked, changesAdmins := make([]int, 40), map[policy.RoleID]bool{}, false
		note := func(atom policy.Condition) {
			needed[atom.Role()] |= map[bool]int{false: held, true: absent}[atom.Negated]
		}
		p.Properties[0].Condition.Atoms(note)
		for _, rule := range p.Rules {
			rule.Pre.Atoms(note)
			if rule.Target < 8 {
				changesAdmins = true
			} else if rule.Action == policy.Revoke {
				revoked[rule.Target] = true
			}
		}
		require.Len(t, slices.DeleteFunc(needed, func(n int) bool { return n != held|absent }), 14)
		require.Len(t, revoked, 22)
		require.Equal(t, parameters.SharedAdmin, changesAdmins)

		again, err := Random(parameters)
		require.NoError(t, err)
		require.Equal(t, p, again)
	}
}

func verdict(t *testing.T, p *policy.Policy) policy.Verdict {
	t.Helper()
	result, err := exhaustive.Search(t.Context(), p, p.Properties[0])
	require.NoError(t, err)
	return result.Verdict
}

func small(seed uint64) Parameters {
	return Parameters{Roles: 8, AdminRoles: 1, CanAssign: 24, CanRevoke: 4, Mixed: .5, Positive: 2, Negative: 1, Users: 1, GoalSize: 2, Seed: seed}
}

func TestAConflictIsUnreachable(t *testing.T) {
	for seed := range uint64(50) {
		parameters := small(seed)
		parameters.Conflict, parameters.HiddenConflict = seed%2 == 0, seed%3 == 0 || seed%2 == 1
		parameters.InitialRoles, parameters.Irrevocable = 3, .2
		p, err := Random(parameters)
		require.NoError(t, err)
		require.Equal(t, policy.Unreachable, verdict(t, p))
	}
}

func TestImpossibleParameters(t *testing.T) {
	for message, spoil := range map[string]func(*Parameters){
		"number of users must be from 1":       func(p *Parameters) { p.Users = 0 },
		"share of mixed roles must be from 0":  func(p *Parameters) { p.Mixed = math.NaN() },
		"leave none of the 40 roles":           func(p *Parameters) { p.AdminRoles = 40 },
		"a goal of 33 roles":                   func(p *Parameters) { p.GoalSize = 33 },
		"allow 176 different can_revoke rules": func(p *Parameters) { p.CanRevoke = 177 },
		"both positive and negative":           func(p *Parameters) { p.Negative = 0 },
		"a conflict needs":                     func(p *Parameters) { p.Conflict, p.GoalSize = true, 1 },
		"a hidden conflict needs":              func(p *Parameters) { p.HiddenConflict, p.Irrevocable = true, 0 },
		"too few to make 14 roles mixed":       func(p *Parameters) { p.CanAssign = 3 },
		"found only 256 different can_assign":  func(p *Parameters) { p.Mixed, p.Positive = 0, 0 },
	} {
		parameters := Defaults()
		spoil(&parameters)
		_, err := Random(parameters)
		require.ErrorContains(t, err, message)
	}
}

func TestFamiliesAreValidAndRepeatable(t *testing.T) {
	for _, family := range Families() {
		least := Arguments{}
		for _, parameter := range family.Parameters {
			least[parameter.Name] = parameter.Min
		}
		for _, arguments := range []Arguments{nil, least} {
			p, err := family.Generate(3, arguments)
			require.NoError(t, err)
			require.NoError(t, p.Validate())
			again, err := Named(family.Name, 3, arguments)
			require.NoError(t, err)
			require.Equal(t, p, again)
		}
	}
	for seed := range uint64(20) {
		p, err := Named("university", seed, nil)
		require.NoError(t, err)
		require.Equal(t, [2]int{296, 55}, countRules(p))
	}
}

func TestFamilyVerdicts(t *testing.T) {
	for _, c := range []struct {
		family    string
		arguments Arguments
		want      policy.Verdict
	}{
		{"rings", Arguments{"rings": 3}, policy.Reachable},
		{"rings", Arguments{"rings": 3, "broken": 1}, policy.Unreachable},
		{"quorum", Arguments{"seats": 3, "staff": 3}, policy.Reachable},
		{"quorum", Arguments{"seats": 3, "staff": 2}, policy.Unreachable},
	} {
		p, err := Named(c.family, 1, c.arguments)
		require.NoError(t, err)
		require.Equal(t, c.want, verdict(t, p), c)
	}
}

func TestBadFamilyArguments(t *testing.T) {
	_, err := Named("ring", 1, nil)
	require.ErrorContains(t, err, `no family "ring": choose from mixed, turnover, handover`)
	_, err = Named("rings", 1, Arguments{"size": 3})
	require.ErrorContains(t, err, `no parameter "size": it takes rings, broken`)
	_, err = Named("rings", 1, Arguments{"rings": 1})
	require.ErrorContains(t, err, "rings must be from 2 to 1000, and is 1")
}

func mustChange(t *testing.T, edits *translate.Editor, change policy.Change) {
	t.Helper()
	changed, err := edits.Apply(&change)
	require.NoError(t, err)
	require.True(t, changed)
}

func TestChangesOfOneKind(t *testing.T) {
	p, err := Named("university", 1, nil)
	require.NoError(t, err)
	for _, kind := range ChangeKinds() {
		for _, independent := range []bool{false, true} {
			changes, err := Changes(p, ChangeParameters{Count: 12, Kinds: []ChangeKind{kind}, Relevant: true, Independent: independent})
			require.NoError(t, err)
			require.Len(t, changes, 12)
			edits := translate.NewEditor(p)
			for _, change := range changes {
				require.Equal(t, kind, kindOf(&change))
				if mustChange(t, edits, change); independent {
					mustChange(t, edits, Inverse(change))
				}
			}
		}
	}
	_, err = Changes(p, ChangeParameters{Count: 56, Kinds: []ChangeKind{DeleteCanRevoke}})
	require.ErrorContains(t, err, "only 55 of the 56")
	_, err = Changes(p, ChangeParameters{Kinds: []ChangeKind{"rename"}})
	require.ErrorContains(t, err, `no kind of change "rename"`)
}

func TestChangesApplyToAnyPolicy(t *testing.T) {
	for _, shape := range Shapes() {
		for seed := range uint64(30) {
			p := Small(shape, seed)
			changes, err := Changes(p, ChangeParameters{Count: 40, Kinds: ChangeKinds(), Seed: seed})
			require.NoError(t, err)
			edits := translate.NewEditor(p)
			for _, change := range changes {
				mustChange(t, edits, change)
			}
		}
	}
}

func TestRelevantChangesStayCloseToTheOriginal(t *testing.T) {
	p, err := Named("mixed", 1, nil)
	require.NoError(t, err)
	changes, err := Changes(p, ChangeParameters{Count: 4000, Relevant: true, Seed: 2})
	require.NoError(t, err)
	edits, differing, added := translate.NewEditor(p), map[policy.RuleKey]bool{}, 0
	for _, change := range changes {
		mustChange(t, edits, change)
		if key := change.Rule.Key(); differing[key] {
			delete(differing, key)
		} else {
			differing[key] = true
		}
		require.Less(t, len(differing), len(p.Rules)/3)
		if change.Edit == policy.AddRule {
			added++
		}
	}
	require.Equal(t, 2000, added)
}

func TestRelevantChangesLeaveOtherRolesAlone(t *testing.T) {
	b := newRNG(0, mainStream).newBuilder()
	admin, needed, other := b.root(), b.roles("needed", 4), b.roles("other", 4)
	for _, chain := range []roles{needed, other} {
		for i, role := range chain {
			b.assign(admin, chain[:i], nil, role)
		}
	}
	b.goal(b.user("u"), needed[3])
	changes, err := Changes(b.policy, ChangeParameters{Count: 100, Relevant: true, Independent: true})
	require.NoError(t, err)
	for _, change := range changes {
		require.Contains(t, needed, change.Rule.Target)
	}
}

func TestSmallSizesFitWhateverTheSeed(t *testing.T) {
	p := Defaults()
	p.Roles, p.AdminRoles, p.CanAssign, p.CanRevoke = 6, 1, 5, 1
	for seed := range uint64(100) {
		p.Seed = seed
		drawn, err := Random(p)
		require.NoError(t, err, "seed %d", seed)
		require.Len(t, drawn.Rules, 6)
	}
}
