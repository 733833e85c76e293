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
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/registry"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func read(t testing.TB, text string) *frontend.Document {
	in, err := registry.All().Load(t.Context(), frontend.FromReader("test", strings.NewReader(text)), frontend.Overrides{})
	require.NoError(t, err)
	return enginetest.Document(t, in.Policy)
}

// labelled puts what is obtained after each name.
func labelled(names []string, goal string) []string {
	for i := range names {
		names[i] += " " + goal
	}
	return names
}

// obtainable lists by exhaustive search what each person can obtain.
func obtainable(t *testing.T, p *policy.Policy, alone bool) (all []string) {
	for _, goal := range (frontend.Roles{}).Goals(p, nil) {
		all = append(all, labelled(enginetest.Reaching(t, p, policy.Property{Condition: goal.Condition, Alone: alone}), goal.Name)...)
	}
	return all
}

func listed(found []diff.Access) (all []string) {
	for _, a := range found {
		all = append(all, labelled(enginetest.Names(a.Example.Policy, a.Users, a.Newcomers), a.Goal.Name)...)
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
	found := map[diff.Kind]int{}
	for _, shape := range generate.AllShapes() {
		seeds := uint64(80)
		if shape == generate.Separate || shape == generate.Irrevocable || shape == generate.Offices { // these have the most states
			seeds = 15
		}
		for seed := range seeds {
			s := generate.NewSource(shape, seed)
			first := s.Policy()
			if seed%2 == 0 { // a goal that some reach and others do not
				goal := &first.Properties[0]
				goal.Subject, goal.Condition = policy.Subject{}, policy.Member(policy.RoleID(s.IntN(len(first.Roles))))
			}
			second := first
			if seed%4 == 0 && len(first.Rules) > 0 {
				second = new(*first)
				second.Rules = first.Rules[len(first.Rules)/2:]
			}
			for range 1 + s.IntN(3) {
				second = edit(t, s, second)
			}
			second = editProperty(s, second)
			for _, pair := range [][2]*policy.Policy{{first, second}, {second, first}} {
				story := fmt.Sprintf("%v %d\n%s\n%s", shape, seed, generate.Describe(pair[0]), generate.Describe(pair[1]))
				for kind, has := range checkPair(t, pair[0], pair[1], story) {
					if has {
						found[kind]++
					}
				}
			}
		}
	}
	for _, kind := range diff.Kinds() {
		require.Greater(t, found[kind], 5, kind)
	}
}

// editProperty may drop the property, weaken it, or exempt somebody.
func editProperty(s *generate.Source, original *policy.Policy) *policy.Policy {
	p := *original
	switch p.Properties = slices.Clone(p.Properties); s.IntN(6) * len(p.Properties) {
	case 1:
		p.Properties = nil
	case 2:
		p.Properties[0].Condition = policy.And(p.Properties[0].Condition, policy.Member(policy.RoleID(s.IntN(len(p.Roles)))))
	case 3:
		if len(p.Users) > 0 && p.Properties[0].Subject.Scope == policy.Anyone {
			p.Properties[0].Except = []policy.UserID{policy.UserID(s.IntN(len(p.Users)))}
		}
	}
	return &p
}

func checkPair(t *testing.T, before, after *policy.Policy, story string) map[diff.Kind]bool {
	report, err := diff.Compare(t.Context(), enginetest.Document(t, before), enginetest.Document(t, after), analysis.Options{Jobs: 1, Runs: analysis.Short})
	require.NoError(t, err, story)
	was, is := obtainable(t, before, false), obtainable(t, after, false)
	require.ElementsMatch(t, without(is, was), listed(report.Gained.Certain), story)
	require.ElementsMatch(t, without(was, is), listed(report.Lost.Certain), story)
	neededHelp := without(was, obtainable(t, before, true))
	require.ElementsMatch(t, without(neededHelp, without(neededHelp, obtainable(t, after, true))), listed(report.Shortcuts.Certain), story)
	for _, a := range slices.Concat(report.Gained.Certain, report.Lost.Certain, report.Shortcuts.Certain, report.Violators.Certain) {
		require.NoError(t, a.Example.Policy.Replay(a.Example.Property, a.Example.Trace), story)
	}
	var violators []string
	for _, p := range report.Properties {
		changed := p.Before != nil && p.After != nil && !p.Edited && p.Before.Verdict != p.After.Verdict
		require.Equal(t, changed, len(p.Causes) > 0, story)
		if p.Before != nil {
			violators = append(violators, checkProperty(t, before, after, p, story)...)
		}
	}
	require.ElementsMatch(t, violators, listed(report.Violators.Certain), story)
	found := map[diff.Kind]bool{}
	for _, kind := range diff.Kinds() {
		require.False(t, report.Undecided(kind), story)
		found[kind] = report.Has(kind)
	}
	return found
}

// checkProperty judges an old property by exhaustive search, and lists its new violators.
func checkProperty(t *testing.T, before, after *policy.Policy, p diff.Property, story string) (violators []string) {
	violated := func(in *policy.Policy, property policy.Property) bool {
		return (len(enginetest.Reaching(t, in, property)) > 0) != (property.Kind == policy.Possible)
	}
	old := p.Before.Property
	was, kept := violated(before, old), p.After != nil && !p.Edited
	require.Equal(t, p.After != nil && violated(after, p.After.Property) && (!was || !kept), p.NewlyViolated(), story)
	grown, carried, exists := carry(before, after, old)
	require.Equal(t, !kept && !was && (exists && violated(grown, carried) || !exists && old.Kind == policy.Possible), p.BrokenGuard(), story)
	require.Equal(t, p.BrokenGuard(), len(p.GuardCauses) > 0, story)
	if !was || old.Kind == policy.Possible || old.Subject.Scope != policy.Anyone {
		return nil
	}
	return labelled(without(enginetest.Reaching(t, grown, carried), enginetest.Reaching(t, before, old)), old.Name)
}

// carry asks an old property of the new policy by name. That gains a role that nobody ever has, for those that it lacks.
func carry(before, after *policy.Policy, property policy.Property) (grown *policy.Policy, carried policy.Property, exists bool) {
	grown = new(*after)
	grown.Roles = append(slices.Clip(grown.Roles), "gone")
	var restate func(policy.Condition) policy.Condition
	restate = func(c policy.Condition) policy.Condition {
		if c.Op != policy.OpMember && c.Op != policy.OpDirect {
			c.Args = slices.Clone(c.Args)
			for i := range c.Args {
				c.Args[i] = restate(c.Args[i])
			}
			return c
		}
		atom := policy.Member(policy.RoleID((slices.Index(grown.Roles, before.Roles[c.Role()]) + len(grown.Roles)) % len(grown.Roles)))
		atom.Op, atom.Negated = c.Op, c.Negated
		return atom
	}
	counterpart := func(u policy.UserID) policy.UserID {
		return policy.UserID(slices.IndexFunc(after.Users, func(user policy.User) bool { return user.Name == before.Users[u].Name }))
	}
	carried, exists = property, property.Subject.Scope != policy.OneNewcomer || len(after.Newcomers) > 0
	if carried.Condition, carried.Except = restate(property.Condition), nil; property.Subject.Scope == policy.OneUser {
		carried.Subject.User = counterpart(property.Subject.User)
	}
	for _, u := range property.Except {
		if counterpart(u) >= 0 {
			carried.Except = append(carried.Except, counterpart(u))
		}
	}
	return grown, carried, exists && carried.Subject.User >= 0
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
	report, err := diff.Compare(t.Context(), enginetest.Document(t, before), enginetest.Document(t, after), analysis.Options{})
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
		"newcomers":     {"", "newcomers: C", "newcomer0 C", diff.Cause{Kind: diff.PersonCause, Added: true, Self: true}},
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
	require.True(t, report.Undecided(diff.NewAccess))
	require.False(t, report.Has(diff.NewAccess))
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
