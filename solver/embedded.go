package solver

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/sat"
	"github.com/rolereach/rolereach/internal/support/matching"
	"github.com/rolereach/rolereach/logic"
)

type embedded struct{}

// Covered skolemises c, and instantiates the negated cubes over its constants. A cube has
// factorially many instances, so SAT is only given those that one of its models violates.
// The cubes that were instantiated are the core.
func (embedded) Covered(ctx context.Context, c logic.Cube, by []logic.Cube) ([]int, error) {
	if i := slices.IndexFunc(by, func(b logic.Cube) bool { return b.Subsumes(c) }); i >= 0 {
		return []int{i}, nil // one instance is false already, which unit propagation would find
	}
	g := grounding{Solver: sat.New(), users: len(c), vars: varsOf(append(slices.Clip(by), c)...)}
	for range g.users * len(g.vars) {
		g.NewVar()
	}
	for user, conjunction := range c {
		for _, l := range conjunction {
			g.Add(g.lit(user, l))
		}
	}
	var core []int
	for {
		switch status, err := g.Solve(ctx); {
		case status == sat.Unsat:
			slices.Sort(core)
			return slices.Compact(core), nil
		case status != sat.Sat:
			return nil, err
		}
		instances := len(core)
		for i, cube := range by {
			if g.excludeInstance(cube) {
				core = append(core, i)
			}
		}
		if len(core) == instances {
			return nil, nil
		}
	}
}

// Initial is a matching, which SAT would meet as a pigeonhole problem.
func (embedded) Initial(_ context.Context, c logic.Cube, classes []logic.Class) ([]logic.ClassID, error) {
	return c.Match(classes), nil
}

func (embedded) Close() error { return nil }

// grounding has a propositional variable for each variable of each skolem constant.
type grounding struct {
	*sat.Solver
	users int
	vars  []logic.Var
}

func (g grounding) lit(user int, l logic.Lit) sat.Lit {
	i, _ := slices.BinarySearch(g.vars, l.Var())
	v := sat.Var(user*len(g.vars) + i)
	if l.Negative() {
		return v.Neg()
	}
	return v.Pos()
}

// excludeInstance adds the negation of an instance of c that the last model meets, if there is one.
func (g grounding) excludeInstance(c logic.Cube) bool {
	users, _ := matching.Match(len(c), g.users, matching.One, func(i, user int) bool {
		return !slices.ContainsFunc(c[i], func(l logic.Lit) bool { return !g.Value(g.lit(user, l)) })
	})
	if users == nil {
		return false
	}
	var clause []sat.Lit
	for i, conjunction := range c {
		for _, l := range conjunction {
			clause = append(clause, g.lit(users[i], l).Not())
		}
	}
	g.Add(clause...)
	return true
}
