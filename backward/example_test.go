package backward_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/rolereach/rolereach"
	"github.com/rolereach/rolereach/backward"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// subsumption is a solver of the caller's own. It finds a cube covered only when one other cube covers
// it. The search then keeps a few more cubes than it needs to, and gives the same verdicts.
type subsumption struct{}

func (subsumption) Covered(_ context.Context, c logic.Cube, by []logic.Cube) ([]int, error) {
	for i, cube := range by {
		if cube.Subsumes(c) {
			return []int{i}, nil
		}
	}
	return nil, nil
}

func (subsumption) Initial(_ context.Context, c logic.Cube, classes []logic.Class) ([]logic.ClassID, error) {
	return c.Match(classes), nil
}

func (subsumption) Close() error { return nil }

const clinic = `
roles Manager, Receptionist, Doctor
user ann: Manager
user bob: Receptionist
can_assign(Manager, not Receptionist, Doctor)
never "bob practises": bob has Doctor
`

// Compile a policy, search with a solver of your own, apply a change, and search again.
func Example() {
	ctx := context.Background()
	loaded, err := rolereach.Parse("clinic.policy", strings.NewReader(clinic), rolereach.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	p := loaded.Model()

	var search *backward.Search
	editor := translate.NewEditor(p)
	model := editor.Follow(p.Properties[0], func(delta logic.Delta) { search.Apply(delta) })
	search = backward.New(&model.System, backward.Options{Solver: subsumption{}, Plain: true})

	result, err := search.Solve(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Verdict, "by an invariant of", len(search.Invariant()), "cubes")

	const manager, receptionist policy.RoleID = 0, 1
	revoke := policy.Rule{Action: policy.Revoke, Admin: policy.Member(manager), Pre: policy.True(), Target: receptionist}
	if _, err := editor.Apply(&policy.Change{Edit: policy.AddRule, Rule: revoke}); err != nil {
		log.Fatal(err)
	}

	if result, err = search.Solve(ctx); err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Verdict, "after reusing", result.Reused, "cubes")
	trace, err := model.Trace(ctx, model.Moves(result.Run))
	if err != nil {
		log.Fatal(err)
	}
	now := model.Policy
	for _, step := range trace.Steps {
		fmt.Println(now.Users[step.Admin].Name, "applies", now.RuleText(&now.Rules[step.Rule]), "to", now.Users[step.User].Name)
	}
	// Output:
	// unreachable by an invariant of 3 cubes
	// reachable after reusing 3 cubes
	// ann applies can_revoke(Manager, Receptionist) to bob
	// ann applies can_assign(Manager, not Receptionist, Doctor) to bob
}
