package backward

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// Size counts all that the search held at its last answer.
func (s *Search) Size() int { return s.settled }

// Cubes is B, whatever the last answer was.
func (s *Search) Cubes() []logic.Cube { return s.search.cubes() }

// Actions is the size of the table of actions.
func (s *Search) Actions() int { return len(s.search.byRule) }

// Filter does now what is put off.
func (s *Search) Filter() {
	s.search.filterWithdrawn()
	s.search.collect()
}

// Overgrow makes the search look far larger than any answer has needed.
func (s *Search) Overgrow() { s.settled = maxGrowth*max(s.need, minNeed) + 1 }

// AbandonCandidates starts the search as a full oracle would leave it.
func (s *Search) AbandonCandidates() error {
	s.search = newSearch(s.system, s.options)
	return s.search.abandonCandidates()
}

// Misdecorated lists the exact cubes whose decorations do not lead to a goal. While Filter is put off, it looks at those that Filter would keep.
func (s *Search) Misdecorated() (cubes []logic.Cube) {
	for _, n := range s.search.nodes {
		doomed := false
		for up := n; up.parent != nil; up = up.parent {
			doomed = doomed || slices.Contains(s.search.withdrawn, up.action)
		}
		if n.kind == exact && !n.removed && !doomed && !reachesGoal(s.search, n) {
			cubes = append(cubes, n.cube)
		}
	}
	return cubes
}

// reachesGoal follows a cube's decoration under the current rules, knowing of its users only what the cube says.
func reachesGoal(s *search, n *node) bool {
	var users []system.LitSet
	for i, conjunction := range n.cube {
		users = append(users, bitset.New[logic.Lit](s.system.Lits()))
		users[i].AddAll(conjunction)
	}
	isMet := func(c logic.Conjunction) bool {
		return slices.ContainsFunc(users, func(user system.LitSet) bool { return user.HasAll(c) })
	}
	for ; n.parent != nil; n = n.parent {
		a, user := n.action, users[n.binding.User]
		isCurrent := slices.ContainsFunc(s.system.Rules, func(r logic.Rule) bool {
			return !r.Deleted && r.Origin == a.Origin && r.Effect == a.Effect && slices.Equal(r.Pre, a.Pre) && slices.Equal(r.Admin, a.Admin)
		})
		if !isCurrent || !user.HasAll(a.Pre) || !a.abstracted && !isMet(a.Admin) {
			return false
		}
		system.Set(user, a.Effect)
	}
	return slices.ContainsFunc(s.system.Goals, isMet)
}
