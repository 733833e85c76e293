package explain

import (
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// maxGroundCubes is how many cubes of each sort are shown for an instance.
const maxGroundCubes = 3

// instance says who matters, and gives examples of the constraints that they cannot all meet.
func (e *explanation) instance(in *evidence.Instance) {
	names, more := e.grounds.Members()
	for m, name := range names {
		if names[m] = policy.Quote(name); name == "" {
			names[m] = "a further user"
		}
	}
	if len(names) == 0 {
		e.say("Nobody can come by the roles that the goal needs.")
		return
	}
	e.say("The goal depends only on the roles of %s, and no way of giving them roles meets it.", all(slices.Clone(names)))
	if more {
		e.say("The same goes for anybody else who starts as one of them does.")
	}
	var shared, own []evidence.GroundCube
	for _, c := range in.Invariant {
		switch {
		case slices.ContainsFunc(c, func(f evidence.GroundFact) bool { return f.Member != c[0].Member }):
			shared = append(shared, c)
		case len(c) > 1:
			own = append(own, c)
		}
	}
	// The last cubes are about what is nearest to the goal.
	shown := slices.Concat(shared[max(0, len(shared)-maxGroundCubes):], own[:min(len(own), maxGroundCubes)])
	for _, c := range shown {
		e.say("There is never a state in which %s.", e.members(names, c))
	}
	if left := len(in.Invariant) - len(shown); left > 0 {
		e.say("The proof rules out %s, and between them they leave no way to the goal.", count(left, "more situation"))
	}
}

// members words a ground cube, and names together those of whom it says the same.
func (w words) members(names []string, c evidence.GroundCube) string {
	facts := make([]evidence.Conjunction, len(names))
	for _, f := range c {
		facts[f.Member] = append(facts[f.Member], f.Fact)
	}
	var clauses []string
	for m, conjunction := range facts {
		if len(conjunction) == 0 {
			continue
		}
		var alike []string
		for other := m; other < len(facts); other++ {
			if slices.Equal(facts[other], conjunction) {
				alike, facts[other] = append(alike, names[other]), nil
			}
		}
		who := all(alike)
		if len(alike) > 1 {
			who = "each of " + who
		}
		clauses = append(clauses, who+" "+w.rolePhrase(conjunction))
	}
	return strings.Join(clauses, ", while ")
}
