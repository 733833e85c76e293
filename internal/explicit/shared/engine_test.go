package shared

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/enginetest"
	"github.com/rolereach/rolereach/internal/exhaustive"
	"github.com/rolereach/rolereach/internal/policytest"
	"github.com/rolereach/rolereach/internal/system"
	"github.com/rolereach/rolereach/internal/witness"
	"github.com/rolereach/rolereach/policy"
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

func compile(p *policy.Policy) *system.Model { return system.Compile(p, p.Properties[0]) }

// decide also replays the run of a reachable goal.
func decide(t *testing.T, m *system.Model, options Options) engine.Result {
	t.Helper()
	result, err := New(options).Decide(t.Context(), m)
	if err == nil && result.Verdict == policy.Reachable {
		_, err = witness.Trace(t.Context(), m, result.Moves)
	}
	if err != nil {
		t.Fatalf("%+v: %v\n%s", options, err, policytest.Describe(m.Policy))
	}
	return result
}

func exhaustively(t *testing.T, m *system.Model) policy.Verdict {
	t.Helper()
	result, err := exhaustive.Engine{}.Decide(t.Context(), m)
	require.NoError(t, err)
	return result.Verdict
}

// requireEverySettingSays tries every fixed setting and a few random ones.
func requireEverySettingSays(t *testing.T, want policy.Verdict, m *system.Model, random *rand.Rand) {
	t.Helper()
	for _, reductions := range append(settings(), someReductions(random), someReductions(random), someReductions(random)) {
		if got := decide(t, m, Options{Reductions: reductions, Jobs: 1}).Verdict; got != want {
			t.Fatalf("with %v the goal is %v, not %v\n%s", reductions, got, want, policytest.Describe(m.Policy))
		}
	}
}

func TestDefaultAgreesWithExhaustiveSearch(t *testing.T) {
	enginetest.Suite{Seeds: 30 * *effort}.Agrees(t, New(Options{}))
}

func TestReductionsAgreeWithExhaustiveSearch(t *testing.T) {
	for _, shape := range policytest.Shapes() {
		for seed := range uint64(60 * *effort) {
			source := policytest.NewSource(shape, seed)
			m := compile(source.Policy())
			requireEverySettingSays(t, exhaustively(t, m), m, source.Rand)
		}
	}
}

// teamwork draws a policy with few administrator conditions, which nobody meets
// for long, and roles that shut each other out, so that a run needs several users.
func teamwork(random *rand.Rand, users, roles int) *policy.Policy {
	p := &policy.Policy{}
	role := func() policy.RoleID { return policy.RoleID(random.IntN(roles)) }
	literals := func(n int, negated float64) policy.Condition {
		parts := make([]policy.Condition, n)
		for i := range parts {
			parts[i] = policy.Member(role())
			parts[i].Negated = random.Float64() < negated
		}
		return policy.And(parts...)
	}
	for r := range roles + 1 {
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
	admins := []policy.Condition{policy.True()}
	for range 1 + random.IntN(3) {
		admins = append(admins, literals(1+random.IntN(3), .25))
	}
	for range roles + random.IntN(2*roles) {
		rule := policy.Rule{Admin: admins[random.IntN(len(admins))], Target: role()}
		if random.IntN(3) == 0 {
			rule.Action = policy.Revoke
		} else {
			rule.Pre = literals(1+random.IntN(3), .7)
		}
		p.Rules = append(p.Rules, rule)
	}
	last := policy.RoleID(roles)
	p.Rules = append(p.Rules, policy.Rule{Admin: admins[1], Pre: literals(random.IntN(3), .5), Target: last})
	p.Properties = []policy.Property{{Condition: policy.And(policy.Member(last), literals(random.IntN(2), .5))}}
	if random.IntN(3) > 0 {
		p.Properties[0].Subject.Scope = policy.OneUser
	}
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
	for seed := range uint64(300 * *effort) {
		random := rand.New(rand.NewPCG(seed, 1))
		m := compile(teamwork(random, 4+int(seed%2), 5-int(seed%2)))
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
