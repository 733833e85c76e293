package diff_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/diff"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/registry"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func version(t testing.TB, p *policy.Policy) *frontend.Document {
	in, err := syntax.FromPolicy(p)
	require.NoError(t, err)
	return in
}

func read(t testing.TB, text string) *frontend.Document {
	in, err := registry.All().Load(t.Context(), frontend.FromReader("test", strings.NewReader(text)), frontend.Overrides{})
	require.NoError(t, err)
	return version(t, in.Policy)
}

func label(p *policy.Policy, who policy.Subject, goal frontend.Goal) string {
	if who.Scope == policy.OneNewcomer {
		return "newcomer " + goal.Name
	}
	return p.Users[who.User].Name + " " + goal.Name
}

// obtainable lists by exhaustive search what each person can obtain.
func obtainable(t *testing.T, p *policy.Policy) (all []string) {
	var people []policy.Subject
	for u := range p.Users {
		people = append(people, policy.Subject{Scope: policy.OneUser, User: policy.UserID(u)})
	}
	for kind := range p.Newcomers {
		people = append(people, policy.Subject{Scope: policy.OneNewcomer, Newcomer: policy.NewcomerID(kind)})
	}
	for _, who := range people {
		for _, goal := range (frontend.Roles{}).Goals(p, nil) {
			result, err := exhaustive.Search(t.Context(), p, policy.Property{Subject: who, Condition: goal.Condition})
			require.NoError(t, err)
			if result.Verdict == policy.Reachable {
				all = append(all, label(p, who, goal))
			}
		}
	}
	return all
}

func listed(found []diff.Access) (all []string) {
	for _, a := range found {
		for _, u := range a.Users {
			all = append(all, label(a.Example.Policy, policy.Subject{Scope: policy.OneUser, User: u}, a.Goal))
		}
		for range a.Newcomers {
			all = append(all, label(a.Example.Policy, policy.Subject{Scope: policy.OneNewcomer}, a.Goal))
		}
	}
	return all
}

func without(all, some []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(s string) bool { return slices.Contains(some, s) })
}

func dropOne[T any](s *generate.Source, items []T) []T {
	if len(items) == 0 {
		return items
	}
	i := s.IntN(len(items))
	return slices.Concat(items[:i], items[i+1:])
}

// edit makes one change of any kind. Its opposite is tested too, as the losses.
func edit(t *testing.T, s *generate.Source, original *policy.Policy) *policy.Policy {
	p := *original
	p.Users, p.Roles, p.Permissions = slices.Clone(p.Users), slices.Clone(p.Roles), slices.Clone(p.Permissions)
	role := func() policy.RoleID { return policy.RoleID(s.IntN(len(p.Roles))) }
	switch kind := s.IntN(20); {
	case kind == 0:
		if p.Hierarchy = append(slices.Clip(p.Hierarchy), policy.Seniority{Senior: role(), Junior: role()}); p.Validate() != nil {
			return original
		}
	case kind == 1:
		p.Hierarchy, p.Exclusive = dropOne(s, p.Hierarchy), dropOne(s, p.Exclusive)
	case kind == 2:
		if a, b := role(), role(); a != b {
			p.Exclusive = append(slices.Clip(p.Exclusive), policy.ExclusivePair{A: a, B: b})
		}
	case kind == 3 && len(p.Users) > 0:
		p.Users[s.IntN(len(p.Users))].Trusted = s.IntN(4) > 0
	case kind == 4:
		p.Users, p.Properties = dropOne(s, p.Users), nil
	case kind == 5 && len(p.Permissions) > 0:
		p.Permissions[0].Roles = []policy.RoleID{role()}
	case kind == 6:
		i, j := role(), role()
		p.Roles[i], p.Roles[j] = p.Roles[j], p.Roles[i]
	case kind == 7:
		p.Roles[role()] += "x"
	case kind < 10 && len(p.Newcomers) > 0:
		p.Newcomers, p.Properties = []policy.Newcomer{{Roles: []policy.RoleID{role()}}}[:s.IntN(2)], nil
	default:
		e := translate.NewEditor(&p)
		_, err := e.Apply(new(s.Change(&p)))
		require.NoError(t, err)
		return e.Snapshot()
	}
	return &p
}

func TestAgreesWithExhaustiveSearch(t *testing.T) {
	for _, shape := range slices.Concat(generate.Shapes(), generate.HardShapes()) {
		t.Run(shape.String(), func(t *testing.T) {
			seeds, differences := uint64(60), 0
			if shape == generate.Separate || shape == generate.Irrevocable || shape == generate.Offices { // these have the most states
				seeds = 15
			}
			for seed := range seeds {
				s := generate.NewSource(shape, seed)
				before := s.Policy()
				after := before
				for range 1 + s.IntN(3) {
					after = edit(t, s, after)
				}
				differences += checkPair(t, before, after, fmt.Sprintf("seed %d\n%s\n%s", seed, generate.Describe(before), generate.Describe(after)))
			}
			require.Positive(t, differences)
		})
	}
}

func checkPair(t *testing.T, before, after *policy.Policy, story string) (differences int) {
	was, is := obtainable(t, before), obtainable(t, after)
	for _, compare := range []func(context.Context, *frontend.Document, *frontend.Document, analysis.Options) (*diff.Report, error){diff.Compare, diff.CompareByEngine} {
		report, err := compare(t.Context(), version(t, before), version(t, after), analysis.Options{Jobs: 1})
		require.NoError(t, err, story)
		require.False(t, report.Undecided(), story)
		require.ElementsMatch(t, without(is, was), listed(report.Gained.Certain), story)
		require.ElementsMatch(t, without(was, is), listed(report.Lost.Certain), story)
		for _, a := range slices.Concat(report.Gained.Certain, report.Lost.Certain) {
			require.NoError(t, a.Example.Policy.Replay(a.Example.Property, a.Example.Trace), story)
			differences++
		}
		for _, p := range report.Properties {
			changed := p.Before != nil && p.After != nil && !p.Edited && p.Before.Verdict != p.After.Verdict
			require.Equal(t, changed, len(p.Causes) > 0, story)
		}
	}
	return differences
}

// Many classes and few goals take paths that small policies do not.
func TestALargePolicyAgreesWithOneCheckForEachUser(t *testing.T) {
	before, err := generate.Named("bank", 0, generate.Arguments{"branches": 5})
	require.NoError(t, err)
	after, err := generate.Named("bank", 0, generate.Arguments{"branches": 5, "broken": 1})
	require.NoError(t, err)
	var want []string
	for u, user := range after.Users {
		property := after.Properties[0]
		property.Subject = policy.Subject{Scope: policy.OneUser, User: policy.UserID(u)}
		result, err := analysis.Decide(t.Context(), after, property, analysis.Options{})
		require.NoError(t, err)
		if result.Verdict == policy.Reachable {
			want = append(want, user.Name+" Breach")
		}
	}
	report, err := diff.Compare(t.Context(), version(t, before), version(t, after), analysis.Options{})
	require.NoError(t, err)
	require.NotEmpty(t, want)
	require.ElementsMatch(t, want, listed(report.Gained.Certain))
	require.Empty(t, report.Lost)
}

// The paths through this hierarchy are far too many to follow one by one.
func TestADenseHierarchy(t *testing.T) {
	const layers, width = 24, 8
	var text strings.Builder
	for n := range layers * width {
		fmt.Fprintf(&text, "roles r%d\n", n)
		for senior := n/width*width - width; senior >= 0 && senior < n/width*width; senior++ {
			fmt.Fprintf(&text, "hierarchy r%d > r%d\n", senior, n)
		}
	}
	text.WriteString("roles A\nuser u\nuser v: A\n")
	report, err := diff.Compare(t.Context(), read(t, text.String()), read(t, text.String()+"can_assign(A, A, r0)"), analysis.Options{})
	require.NoError(t, err)
	require.Len(t, listed(report.Gained.Certain), 1+(layers-1)*width)
}

func TestCauses(t *testing.T) {
	const common = "roles Boss, A, B, C\nuser ann: Boss\ncan_assign(Boss, A, B)\n"
	for name, c := range map[string]struct {
		before, after, gain string
		cause               diff.Cause
	}{
		"rule":          {"user u: A", "user u: A\ncan_assign(Boss, B, C)", "u C", diff.Cause{Kind: diff.RuleCause, Added: true, Text: "can_assign(Boss, B, C)"}},
		"hierarchy":     {"user u: A", "user u: A\nhierarchy B > C", "u C", diff.Cause{Kind: diff.HierarchyCause, Added: true, Role: "B", Other: "C"}},
		"exclusive":     {"user u: A\nexclusive A, B", "user u: A", "u B", diff.Cause{Kind: diff.ExclusiveCause, Role: "A", Other: "B"}},
		"starting role": {"user u", "user u: C", "u C", diff.Cause{Kind: diff.AssignmentCause, Added: true, Role: "C", Self: true}},
		"trust":         {"user u: A\ntrusted ann", "user u: A", "u B", diff.Cause{Kind: diff.TrustCause, Text: "ann"}},
		"user":          {"", "user u: C", "u C", diff.Cause{Kind: diff.PersonCause, Added: true, Self: true}},
		"newcomers":     {"", "newcomers: C", "newcomer C", diff.Cause{Kind: diff.PersonCause, Added: true, Self: true}},
		"permission":    {"permission p: C", "permission p: Boss", "ann p", diff.Cause{Kind: diff.PermissionCause, Added: true, Text: "p", Role: "Boss"}},
		"definition":    {"", "permission p: Boss", "ann p", diff.Cause{Kind: diff.GoalCause, Added: true, Text: "permission(p)"}},
	} {
		t.Run(name, func(t *testing.T) {
			report, err := diff.Compare(t.Context(), read(t, common+c.before), read(t, common+c.after), analysis.Options{})
			require.NoError(t, err)
			require.Equal(t, []string{c.gain}, listed(report.Gained.Certain))
			causes := report.Gained.Certain[0].Causes
			causes[0].Position = policy.Position{}
			require.Equal(t, []diff.Cause{c.cause}, causes)
		})
	}
}

func TestWhatALimitCutsShortIsUndecided(t *testing.T) {
	const common = "roles Boss, A\nuser ann: Boss\n"
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	report, err := diff.Compare(ctx, read(t, common), read(t, common+"can_assign(Boss, true, A)"), analysis.Options{})
	require.NoError(t, err)
	require.Equal(t, []string{"ann A"}, listed(report.Gained.Undecided))
	require.True(t, report.Undecided())
	require.False(t, report.Worse())
}

// With thousands of users and a deep hierarchy, even the look at their starts outlasts a limit.
func TestALimitEndsTheLookAtTheStart(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	report, err := diff.Compare(ctx, read(t, "roles A\nuser u"), read(t, "roles A\nuser u: A"), analysis.Options{})
	require.NoError(t, err)
	require.Empty(t, report.Gained.Certain)
	require.Len(t, report.Gained.Undecided, 1)
}

// Membership of a role with this many seniors is a helper, whose value for one user must not be taken for the next.
func TestUsersOfAWideHierarchyAreToldApart(t *testing.T) {
	common := "roles Low, Other\n"
	for n := range 20 {
		common += fmt.Sprintf("roles s%d\nhierarchy s%[1]d > Low\nuser holder%[1]d: s%[1]d\n", n)
	}
	before, after := read(t, common+"user u: s0\nuser v: Other"), read(t, common+"user u: s1\nuser v: Other, s1")
	report, err := diff.Compare(t.Context(), before, after, analysis.Options{})
	require.NoError(t, err)
	require.ElementsMatch(t, []string{"u s1", "v s1", "v Low"}, listed(report.Gained.Certain))
}

func TestAFalseExclusionIsRefused(t *testing.T) {
	const before = "roles Boss, Clerk\nuser ann: Boss\n"
	err := diff.ExcludeWithoutProof(t.Context(), read(t, before), read(t, before+"can_assign(Boss, true, Clerk)\n"))
	require.ErrorAs(t, err, new(*evidence.SelfCheckError))
}
