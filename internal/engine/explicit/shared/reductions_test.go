package shared

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func parse(t testing.TB, text string) *syntax.Document {
	t.Helper()
	doc, err := syntax.Parse("test.policy", text, syntax.FormatPolicy)
	require.NoError(t, err)
	return doc
}

func model(t testing.TB, text string) *translate.Model {
	t.Helper()
	return compile(parse(t, text).Policy)
}

func prepare(t *testing.T, m *translate.Model, reductions Reductions) *problem {
	t.Helper()
	reduced, err := newReduced(t.Context(), m, reductions)
	require.NoError(t, err)
	p, err := newProblem(t.Context(), reduced, compactLayout(reduced), false)
	require.NoError(t, err)
	return p
}

// requireRight checks the verdict with exhaustive search and then with every setting.
func requireRight(t *testing.T, want policy.Verdict, m *translate.Model) {
	t.Helper()
	require.Equal(t, want, exhaustively(t, m))
	requireEverySettingSays(t, want, m, rand.New(rand.NewPCG(0, 0)))
}

// rivals has four users, each of whom can hold a, b or neither.
const rivals = `
roles a, b, c, boss, goal
user t
user u
user v
user w
can_assign(true, not b, a)
can_assign(true, not a, b)
can_revoke(true, a)
can_revoke(true, b)
never "goal": t has goal
`

func TestEachReductionCutsStates(t *testing.T) {
	const targetNeedsBoth, adminNeedsBoth = "can_assign(true, a and b, goal)\n", "can_assign(a and b, true, goal)\n"
	cases := map[string]struct {
		text          string
		without, with int
	}{
		"slicing":       {rivals + targetNeedsBoth, 81, 3},
		"dead-roles":    {rivals + "can_assign(boss, a and b, goal)", 81, 1},
		"equivalence":   {rivals + targetNeedsBoth, 81, 30},
		"static-users":  {rivals + adminNeedsBoth, 81, 9},
		"spare-users":   {rivals + adminNeedsBoth, 81, 9},
		"dynamic-users": {rivals + adminNeedsBoth, 81, 21},
		"subsumed-users": {`
			roles a, b, c, goal
			user t
			user u
			user v: c
			can_assign(true, not b, a)
			can_assign(true, not a, b)
			can_assign(a and b and c, true, goal)
			never "goal": t has goal`, 27, 21},
		"delayed-revocation": {`
			roles a, b, c, goal
			user t: a, b
			can_revoke(true, a)
			can_revoke(true, b)
			can_assign(true, c and a and not b, goal)
			can_assign(true, c and b and not a, goal)
			never "goal": t has goal`, 4, 1},
		"hierarchy": {rivals + `
			hierarchy boss > c
			user x: boss
			can_assign(true, a and b, c)
			can_assign(c, boss, goal)`, 243, 1},
	}
	for _, choice := range ListReductions() {
		t.Run(choice.Name, func(t *testing.T) {
			c := cases[choice.Name]
			alone, err := ParseReductions(choice.Name)
			require.NoError(t, err)
			m := model(t, c.text)
			requireRight(t, policy.Unreachable, m)
			states := func(r Reductions) int { return decide(t, m, Options{Reductions: r, Jobs: 1}).Stats.States }
			require.Equal(t, []int{c.without, c.with}, []int{states(only(0)), states(alone)})
		})
	}
}

// Once the first closure has given everyone c, nobody needs a or b to become an administrator.
func TestSecondStageOfSlicingCutsStates(t *testing.T) {
	m := model(t, rivals+`
		can_assign(true, true, c)
		can_assign(true, a and b, c)
		can_assign(c, a and b, goal)`)
	requireRight(t, policy.Unreachable, m)
	require.Equal(t, 3, decide(t, m, Options{Reductions: only(slicing), Jobs: 1}).Stats.States)
}

func TestTheOnlyAdministratorMayBeLeftOutOfTheSearch(t *testing.T) {
	m := model(t, `
		roles boss, goal
		user t
		user u: boss
		can_assign(boss, true, goal)
		never "goal": t has goal`)
	p := prepare(t, m, only(staticUsers))
	members, _ := p.instance(p.roots[0])
	require.Len(t, members, 1)
	requireRight(t, policy.Reachable, m)
}

// The paper leaves u be because v can do more. But u must take a, so that v, who must not, can be given b.
func TestOneSubsumingUserIsNotEnough(t *testing.T) {
	m := model(t, `
		roles a, b, p, outsider, goal
		user t: outsider
		user u
		user v: p
		can_assign(true, not outsider, a)
		can_assign(a, p and not a, b)
		can_assign(b, outsider, goal)
		never "goal": t has goal`)
	requireRight(t, policy.Reachable, m)

	published := prepare(t, m, only(subsumedUsers))
	published.cutoff = 1
	result, err := newSearch(published).run(t.Context(), fullLock, 1)
	require.NoError(t, err)
	require.Equal(t, policy.Unreachable, result.Verdict)
}

// The goal needs two revocations. Neither enables anything alone, so the paper delays both for ever.
func TestRevocationsThatHelpOnlyTogetherAreNotDelayed(t *testing.T) {
	m := model(t, `
		roles a, b, c, goal
		user t: a, b
		can_revoke(true, a)
		can_revoke(true, b)
		can_assign(true, not a and not b, goal)
		can_assign(true, a and b and c, goal)
		never "goal": t has goal`)
	requireRight(t, policy.Reachable, m)

	p := prepare(t, m, only(0))
	x, then := newExpander(p), newExpander(p)
	x.load(slices.Clone(x.root(p.roots[0])))
	first := x.enabled(p.visible())
	require.Len(t, first, 2)
	for _, revocation := range first {
		then.load(x.successor(revocation))
		next := then.enabled(p.visible())
		require.Subset(t, first, next, "it enables no visible step")
		require.Zero(t, x.fired, "it enables no invisible step")
		require.NotEmpty(t, next, "it leaves a step to take")
	}
}

// Each of three administrator conditions needs a newcomer of its own, and the target is a fourth.
func TestNewcomersAreEnoughForEveryCondition(t *testing.T) {
	requireEverySettingSays(t, policy.Reachable, model(t, `
		roles a, b, c, x, y, goal
		newcomers
		can_assign(true, not b and not c, a)
		can_assign(true, not a and not c, b)
		can_assign(true, not a and not b, c)
		can_assign(a, true, x)
		can_assign(b, x, y)
		can_assign(c, y and not a and not b and not c, goal)
		never "goal": anyone has goal`), rand.New(rand.NewPCG(0, 0)))
}

func TestAdministratorsWhoMayAlsoBeTheTarget(t *testing.T) {
	const stepDown = `
		roles boss, badge, heir, goal
		can_assign(true, true, badge)
		can_assign(true, heir, boss)
		can_revoke(true, boss)
		can_assign(boss and badge, heir and not boss, goal)
		never "goal": anyone has goal
		user u: heir, boss
		user w
	`
	t.Run("one who steps down leaves no administrator", func(t *testing.T) {
		requireRight(t, policy.Unreachable, model(t, stepDown))
	})
	t.Run("one of two stays on", func(t *testing.T) {
		requireRight(t, policy.Reachable, model(t, stepDown+"user v: heir, boss"))
	})
	t.Run("a step that is harmless to the others may harm the target", func(t *testing.T) {
		requireRight(t, policy.Reachable, model(t, `
			roles boss, goal
			user u
			user v
			can_assign(true, true, boss)
			can_assign(boss, not boss, goal)
			never "goal": anyone has goal`))
	})
}
