package irrevocable

import (
	"cmp"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
)

// breakSymmetry has the members of each group sorted by the first of some changes that they show, and describes the groups.
// Only users who start alike can be exchanged in a run.
func (p *product) breakSymmetry(r *oneWay) []system.Group {
	var groups []system.Group
	rivals := r.rivals()
	for i, m := range p.members {
		if m.nth == 0 {
			groups = append(groups, p.describe(r, evidence.Member(i), rivals))
			continue
		}
		var noneSoFar []logic.Lit
		for _, l := range groups[len(groups)-1].Order {
			noneSoFar = append(noneSoFar, p.members[i-1].literal(l).Not())
			r.unordered = append(r.unordered, append(slices.Clone(noneSoFar), m.literal(l)))
		}
	}
	return groups
}

// describe takes a group's first member for them all.
func (p *product) describe(r *oneWay, first evidence.Member, rivals map[logic.Lit][]logic.Lit) system.Group {
	m := p.members[first]
	group := system.Group{Size: m.size, Like: m.class.User(0)}
	for _, l := range r.remembered {
		if origin := p.origin(l); origin.Member == first {
			group.Remembered = append(group.Remembered, origin.Lit)
		}
	}
	if m.size > 1 {
		own := slices.DeleteFunc(slices.Clone(r.changes), func(l logic.Lit) bool { return p.origin(l).Member != first || r.ignored.Has(l) })
		for _, l := range mostContested(own, rivals, min(2*m.size+8, evidence.MaxOrder)) {
			group.Order = append(group.Order, p.origin(l).Lit)
		}
	}
	return group
}

// rivals lists, for each change, the changes that its first rule refuses.
func (r *oneWay) rivals() map[logic.Lit][]logic.Lit {
	rivals := map[logic.Lit][]logic.Lit{}
	for _, rule := range r.Live() {
		if _, known := rivals[rule.Effect]; known {
			continue
		}
		var refused []logic.Lit
		for _, l := range rule.Pre {
			if r.changes[l.Var()] == l.Not() {
				refused = append(refused, l.Not())
			}
		}
		rivals[rule.Effect] = refused
	}
	return rivals
}

// mostContested begins with a large clique of rivals, since those need a member each, and goes on with the rivals of most of those picked.
func mostContested(changes []logic.Lit, rivals map[logic.Lit][]logic.Lit, most int) []logic.Lit {
	slices.SortStableFunc(changes, func(a, b logic.Lit) int { return cmp.Compare(len(rivals[b]), len(rivals[a])) })
	var picked []logic.Lit
	for i := range min(len(changes), maxCliques) {
		if clique := cliqueOf(changes[i], changes, rivals); len(clique) > len(picked) {
			picked = clique
		}
	}
	rest := slices.DeleteFunc(slices.Clone(changes), func(l logic.Lit) bool { return slices.Contains(picked, l) })
	for len(picked) < most && len(rest) > 0 {
		next := slices.MaxFunc(rest, func(a, b logic.Lit) int { return cmp.Compare(common(picked, rivals[a]), common(picked, rivals[b])) })
		picked, rest = append(picked, next), slices.DeleteFunc(rest, func(l logic.Lit) bool { return l == next })
	}
	return picked[:min(len(picked), most)]
}

// maxCliques is from how many changes a clique is grown.
const maxCliques = 200

// cliqueOf adds, one at a time, the common rival that leaves most others to add.
func cliqueOf(first logic.Lit, changes []logic.Lit, rivals map[logic.Lit][]logic.Lit) []logic.Lit {
	var clique []logic.Lit
	left := slices.Clone(changes)
	for next := first; len(clique) < evidence.MaxOrder; {
		clique = append(clique, next)
		if left = slices.DeleteFunc(left, func(l logic.Lit) bool { return !logic.Conjunction(rivals[next]).Has(l) }); len(left) == 0 {
			break
		}
		sample := left[:min(len(left), 16)]
		next = slices.MaxFunc(sample, func(a, b logic.Lit) int { return cmp.Compare(common(sample, rivals[a]), common(sample, rivals[b])) })
	}
	return clique
}

// common counts the literals that are among the sorted ones.
func common(lits []logic.Lit, sorted logic.Conjunction) (n int) {
	for _, l := range lits {
		if sorted.Has(l) {
			n++
		}
	}
	return n
}
