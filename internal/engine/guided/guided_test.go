package guided_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/guided"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func TestAgreesWithExhaustiveSearchUnaided(t *testing.T) {
	enginetest.Suite{Shapes: generate.AllShapes(), Seeds: 150}.Agrees(t, enginetest.Solving(guided.Search))
}

func TestAgreesWithExhaustiveSearchThroughRestarts(t *testing.T) {
	enginetest.Suite{Shapes: generate.AllShapes(), Seeds: 100}.Agrees(t, enginetest.Solving(guided.SearchWithShortRestarts))
}

func requireRun(t *testing.T, text string) {
	t.Helper()
	document, err := syntax.Parse("test", text, syntax.FormatPolicy)
	require.NoError(t, err)
	m := translate.Compile(document.Policy, document.Policy.Properties[0])
	result, err := enginetest.Solving(guided.Search).Decide(t.Context(), m)
	require.NoError(t, err)
	require.Equal(t, policy.Reachable, result.Verdict, text)
	_, err = m.Trace(t.Context(), result.Moves)
	require.NoError(t, err)
}

// Whichever way the users are ordered, the one that the goal is about must not be made the administrator.
func TestEveryoneIsTriedForAnOfficeThatAnyoneMayTake(t *testing.T) {
	for _, subject := range []string{"u", "v"} {
		requireRun(t, `
roles Office, Goal, Other
user u
user v: Other
can_assign(true, true, Office)
can_assign(Office, true, Goal)
never "goal": `+subject+` has Goal and not Office`)
	}
}

// The relaxed plan goes by Trap, and the real way needs a membership that comes from far above.
func TestAStepIsTriedWhenItsConditionHoldsThroughManySeniors(t *testing.T) {
	roles := []string{"r0"}
	for len(roles) < 70 {
		roles = append(roles, fmt.Sprint("r", len(roles)))
		requireRun(t, fmt.Sprintf(`
roles Trap, Goal, %s
hierarchy %s
user u: r0
can_assign(true, true, %[3]s)
can_assign(true, true, Trap)
can_assign(true, Trap, Goal)
can_assign(true, %[3]s, Goal)
never "goal": u has Goal and not Trap and not direct(%[3]s)`, strings.Join(roles, ", "), strings.Join(roles, " > "), roles[len(roles)-1]))
	}
}
