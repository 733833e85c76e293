package lint_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/lint"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
)

func parse(t testing.TB, text string) *policy.Policy {
	t.Helper()
	doc, err := syntax.Parse("p", text, "")
	require.NoError(t, err)
	return doc.Policy
}

func check(t testing.TB, p *policy.Policy) []lint.Finding {
	t.Helper()
	report, err := lint.Check(t.Context(), p, analysis.Options{Jobs: 1})
	require.NoError(t, err)
	require.Empty(t, report.Undecided)
	return report.Findings
}

const untidy = `roles Boss, Staff, Nurse, Doctor, Desk, Surgeon
hierarchy Doctor > Staff, Nurse > Staff
user ann: Boss
user bob: Staff
can_assign(Boss, Staff, Nurse)
can_assign(Boss, Doctor, Nurse)
can_assign(Boss, not Desk, Doctor)
can_assign(Boss, not Doctor, Desk)
can_assign(Boss, Doctor and Desk, Surgeon)
can_revoke(Boss, Surgeon)
never "apart": anyone has Doctor and Desk
never "untested": anyone has Surgeon and Nurse
always "by rank": anyone has not Doctor or Staff
possible "already": bob has Staff
never "plain": anyone has Surgeon
`

func TestFindingsHavePlacesAndReasons(t *testing.T) {
	var lines []string
	for _, f := range check(t, parse(t, untidy)) {
		lines = append(lines, fmt.Sprintf("%d %s: %s", f.Position.Line, f.Kind, f.Message))
	}
	require.Equal(t, []string{
		"6 redundant-rule: can_assign(Boss, Doctor, Nurse) is redundant: can_assign(Boss, Staff, Nurse) (line 5) allows all that it does",
		"9 dead-rule: can_assign(Boss, Doctor and Desk, Surgeon) can never fire",
		"9 unobtainable-role: nobody has Surgeon or can get it",
		"10 idle-rule: can_revoke(Boss, Surgeon) never changes anything: nobody to whom it applies ever holds Surgeon directly",
		"12 vacuous-property: property untested holds vacuously: nobody whom it is about ever meets Surgeon, so the rest of it plays no part",
		`13 vacuous-property: property "by rank" holds vacuously: no set of roles violates it`,
		"14 vacuous-property: property already holds at the start, so it tests no rule",
	}, lines)
}

func TestWhatIsNotSettledIsUndecided(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := parse(t, untidy)
	report, err := lint.Check(ctx, p, analysis.Options{})
	require.NoError(t, err)
	require.GreaterOrEqual(t, len(report.Undecided), len(p.Rules))
	require.Subset(t, check(t, p), report.Findings)
}

func TestTheUsersOfAPropertyCount(t *testing.T) {
	p := parse(t, "roles a, b\ncan_assign(a, true, b)\n")
	require.Len(t, check(t, p), 3)
	p.Properties = []policy.Property{{Condition: policy.Member(1), Users: []policy.User{{Roles: []policy.RoleID{0}}}}}
	require.Empty(t, check(t, p))
}

// roles is a set of direct roles.
type roles uint8

func (s roles) holds(r policy.RoleID) bool { return s>>r&1 != 0 }

// truth is what a visit to every state shows. Three newcomers stand for any number.
type truth struct {
	*policy.Meaning
	policy                   *policy.Policy
	allowed, changes, member []bool
}

func explore(p *policy.Policy) *truth {
	tr := &truth{policy.NewMeaning(p), p, make([]bool, len(p.Rules)), make([]bool, len(p.Rules)), make([]bool, len(p.Roles))}
	users := slices.Clone(p.Users)
	for _, kind := range p.Newcomers {
		users = append(users, slices.Repeat([]policy.User{{Roles: kind.Roles}}, 3)...)
	}
	var start [4]roles
	for u, user := range users {
		for _, r := range user.Roles {
			start[u] |= 1 << r
		}
	}
	seen := map[[4]roles]bool{start: true}
	for todo := [][4]roles{start}; len(todo) > 0; todo = todo[1:] {
		for _, next := range tr.visit(users, todo[0]) {
			if !seen[next] {
				seen[next], todo = true, append(todo, next)
			}
		}
	}
	return tr
}

func (tr *truth) visit(users []policy.User, now [4]roles) (next [][4]roles) {
	for u := range users {
		for r := range tr.member {
			tr.member[r] = tr.member[r] || tr.Meets(now[u].holds, policy.Member(policy.RoleID(r)))
		}
	}
	for id := range tr.policy.Rules {
		rule, administered := &tr.policy.Rules[id], false
		for u, user := range users {
			administered = administered || !user.Trusted && tr.Meets(now[u].holds, rule.Admin)
		}
		for u := range users {
			if administered && tr.Admits(now[u].holds, rule) {
				if tr.allowed[id] = true; now[u].holds(rule.Target) == (rule.Action == policy.Revoke) {
					after := now
					after[u] ^= 1 << rule.Target
					tr.changes[id], next = true, append(next, after)
				}
			}
		}
	}
	return next
}

func (tr *truth) everySet(test func(roles) bool) bool {
	for s := range 1 << len(tr.policy.Roles) {
		if !test(roles(s)) {
			return false
		}
	}
	return true
}

func (tr *truth) covers(wide, narrow *policy.Rule) bool {
	return wide.Action == narrow.Action && wide.Target == narrow.Target && tr.everySet(func(s roles) bool {
		changed := tr.Admits(s.holds, narrow) && s.holds(narrow.Target) == (narrow.Action == policy.Revoke)
		return (!changed || tr.Admits(s.holds, wide)) && (!tr.Meets(s.holds, narrow.Admin) || tr.Meets(s.holds, wide.Admin))
	})
}

func (tr *truth) ruleFinding(id int) (f lint.Finding, found bool) {
	rules := tr.policy.Rules
	switch f.Rule = policy.RuleID(id); {
	case !tr.allowed[id]:
		f.Kind = lint.DeadRule
	case !tr.changes[id]:
		f.Kind = lint.IdleRule
	}
	for other := range rules {
		if f.Kind == "" && other != id && tr.covers(&rules[other], &rules[id]) && (other < id || !tr.covers(&rules[id], &rules[other])) {
			f.Kind, f.Other = lint.RedundantRule, policy.RuleID(other)
		}
	}
	return f, f.Kind != ""
}

func (tr *truth) findings() (all []lint.Finding) {
	for id := range tr.policy.Rules {
		if f, found := tr.ruleFinding(id); found {
			all = append(all, f)
		}
	}
	for r, member := range tr.member {
		if !member {
			all = append(all, lint.Finding{Kind: lint.UnobtainableRole, Role: policy.RoleID(r)})
		}
	}
	return all
}

func TestAgreesWithBruteForce(t *testing.T) {
	tally := map[lint.Kind]int{}
	for _, shape := range generate.TinyShapes() {
		for seed := range uint64(100) {
			p := generate.Small(shape, seed)
			var got []lint.Finding
			for _, f := range check(t, p) {
				if tally[f.Kind]++; f.Kind != lint.VacuousProperty {
					f.Message = ""
					got = append(got, f)
					continue
				}
				result, err := exhaustive.Search(t.Context(), p, p.Properties[0])
				require.NoError(t, err)
				require.Equal(t, policy.Holds, p.Properties[0].Kind.Status(result.Verdict))
			}
			require.Equal(t, explore(p).findings(), got, "%v %d\n%s", shape, seed, generate.Describe(p))
		}
	}
	for _, kind := range []lint.Kind{lint.DeadRule, lint.IdleRule, lint.RedundantRule, lint.UnobtainableRole, lint.VacuousProperty} {
		require.Greater(t, tally[kind], 20, kind)
	}
}

func BenchmarkCorpus(b *testing.B) {
	files, err := filepath.Glob(filepath.Join(testenv.Corpus(b), "*.arbac"))
	require.NoError(b, err)
	for _, file := range files {
		b.Run(filepath.Base(file), func(b *testing.B) {
			content, err := os.ReadFile(file)
			require.NoError(b, err)
			for p := parse(b, string(content)); b.Loop(); {
				check(b, p)
			}
		})
	}
}
