package shared

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

var effort = flag.Int("effort", 1, "multiplies the number of random policies")

// settings lists no reduction, each one alone, and all together in both ways.
func settings() []Reductions {
	list := []Reductions{only(0), {}, only(everyReduction &^ staticUsers)}
	for i := range ListReductions() {
		list = append(list, only(1<<i))
	}
	return list
}

func someReductions(random *rand.Rand) Reductions {
	on := reduction(random.Uint32()) & everyReduction
	if on&staticUsers != 0 {
		on &^= spareUsers
	}
	return only(on)
}

func compile(p *policy.Policy) *translate.Model { return translate.Compile(p, p.Properties[0]) }

// decide also replays the run of a reachable goal.
func decide(t *testing.T, m *translate.Model, options Options) engine.Result {
	t.Helper()
	result, err := New(options).Decide(t.Context(), m)
	if err == nil && result.Verdict == policy.Reachable {
		_, err = m.Trace(t.Context(), result.Moves)
	}
	if err != nil {
		t.Fatalf("%+v: %v\n%s", options, err, generate.Describe(m.Policy))
	}
	return result
}

func exhaustively(t *testing.T, m *translate.Model) policy.Verdict {
	t.Helper()
	result, err := exhaustive.Engine{}.Decide(t.Context(), m)
	require.NoError(t, err)
	return result.Verdict
}

// requireEverySettingSays tries every fixed setting and a few random ones.
func requireEverySettingSays(t *testing.T, want policy.Verdict, m *translate.Model, random *rand.Rand) {
	t.Helper()
	for _, reductions := range append(settings(), someReductions(random), someReductions(random), someReductions(random)) {
		if got := decide(t, m, Options{Reductions: reductions, Jobs: 1}).Verdict; got != want {
			t.Fatalf("with the reductions %09b the goal is %v, not %v\n%s", reductions.toggled^defaultReductions, got, want, generate.Describe(m.Policy))
		}
	}
}

func TestDefaultAgreesWithExhaustiveSearch(t *testing.T) {
	enginetest.Suite{Seeds: 30 * *effort}.Agrees(t, New(Options{}))
}

func TestReductionsAgreeWithExhaustiveSearch(t *testing.T) {
	for _, shape := range generate.Shapes() {
		for seed := range uint64(60 * *effort) {
			source := generate.NewSource(shape, seed)
			m := compile(source.Policy())
			requireEverySettingSays(t, exhaustively(t, m), m, source.Rand)
		}
	}
}

// teamwork draws a policy with roles that shut each other out, and a goal that
// takes one step by each of a few administrators, so that a run needs several users.
func teamwork(random *rand.Rand, users, roles int) *policy.Policy {
	const mostAdmins = 3
	literals := func(n int, negated float64) policy.Condition {
		parts := make([]policy.Condition, n)
		for i, r := range random.Perm(roles)[:n] {
			parts[i] = policy.Member(policy.RoleID(r))
			parts[i].Negated = random.Float64() < negated
		}
		return policy.And(parts...)
	}
	p := team(random, users, roles, mostAdmins+1)
	admins, stage := []policy.Condition{policy.True(), policy.True()}, policy.RoleID(roles)
	for range 1 + random.IntN(mostAdmins) {
		admin := literals(1+random.IntN(3), .25)
		p.Rules = append(p.Rules, policy.Rule{Admin: admin, Pre: policy.Member(stage), Target: stage + 1})
		admins, stage = append(admins, admin), stage+1
	}
	for range roles + random.IntN(roles) {
		rule := policy.Rule{Admin: admins[random.IntN(len(admins))], Target: policy.RoleID(random.IntN(roles))}
		if random.IntN(4) == 0 {
			rule.Action = policy.Revoke
		} else {
			rule.Pre = literals(random.IntN(3), .7)
		}
		p.Rules = append(p.Rules, rule)
	}
	p.Properties = []policy.Property{{Condition: policy.And(policy.Member(stage), literals(random.IntN(2), .5))}}
	if random.IntN(2) == 0 {
		p.Properties[0].Subject.Scope, p.Users[0].Trusted = policy.OneUser, random.IntN(4) > 0
	}
	return p
}

// team has users with a few of the first roles. The first user also has the first of the stages, which follow.
func team(random *rand.Rand, users, roles, stages int) *policy.Policy {
	p := &policy.Policy{}
	for r := range roles + stages {
		p.Roles = append(p.Roles, fmt.Sprint("r", r))
	}
	for u := range users {
		user := policy.User{Name: fmt.Sprint("u", u)}
		for r := range policy.RoleID(roles) {
			if random.IntN(6) == 0 {
				user.Roles = append(user.Roles, r)
			}
		}
		p.Users = append(p.Users, user)
	}
	p.Users[0].Roles = append(p.Users[0].Roles, policy.RoleID(roles))
	return p
}

func TestReductionsAgreeWhereRunsNeedSeveralUsers(t *testing.T) {
	for seed := range uint64(150 * *effort) {
		random := rand.New(rand.NewPCG(seed, 0))
		m := compile(teamwork(random, 4, 3))
		requireEverySettingSays(t, exhaustively(t, m), m, random)
	}
}

// These policies are too large for exhaustive search, so the search with no reduction, checked above, stands in.
func TestReductionsAgreeOnLargerTeams(t *testing.T) {
	for seed := range uint64(200 * *effort) {
		random := rand.New(rand.NewPCG(seed, 1))
		m := compile(teamwork(random, 3+int(seed%3), 6-int(seed%3)))
		requireEverySettingSays(t, decide(t, m, Options{Reductions: only(0), Jobs: 1}).Verdict, m, random)
	}
}

func TestProfilesOfSeveralWords(t *testing.T) {
	for seed := range uint64(100 * *effort) {
		random := rand.New(rand.NewPCG(seed, 2))
		p := teamwork(random, 4, 4)
		want := decide(t, compile(p), Options{Jobs: 1}).Verdict
		requireEverySettingSays(t, want, compile(spreadOut(p, 30)), random)
	}
}

// spreadOut puts gap roles after each role, which everyone holds and the goal asks for.
func spreadOut(p *policy.Policy, gap policy.RoleID) *policy.Policy {
	var rename func(c policy.Condition) policy.Condition
	rename = func(c policy.Condition) policy.Condition {
		renamed := policy.Condition{Op: c.Op}
		if c.IsAtom() {
			renamed = policy.Member(c.Role() * gap)
		}
		for _, arg := range c.Args {
			renamed.Args = append(renamed.Args, rename(arg))
		}
		renamed.Negated = c.Negated
		return renamed
	}
	wide, property := &policy.Policy{}, p.Properties[0]
	goal := []policy.Condition{rename(property.Condition)}
	var padding []policy.RoleID
	for r := range policy.RoleID(len(p.Roles)) * gap {
		wide.Roles = append(wide.Roles, fmt.Sprint("r", r))
		if r%gap != 0 {
			padding, goal = append(padding, r), append(goal, policy.Member(r))
		}
	}
	for _, user := range p.Users {
		roles := append([]policy.RoleID(nil), padding...)
		for _, r := range user.Roles {
			roles = append(roles, r*gap)
		}
		wide.Users = append(wide.Users, policy.User{Name: user.Name, Roles: roles})
	}
	for _, rule := range p.Rules {
		wide.Rules = append(wide.Rules, policy.Rule{Action: rule.Action, Target: rule.Target * gap, Admin: rename(rule.Admin), Pre: rename(rule.Pre)})
	}
	property.Condition = policy.And(goal...)
	wide.Properties = []policy.Property{property}
	return wide
}
