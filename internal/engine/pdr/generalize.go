package pdr

import (
	"cmp"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
)

// generalizer holds the working memory of generalize.
type generalizer struct {
	kept         []bool // by part
	live         []part // those that were kept when the last attempt succeeded
	order        []part
	conjunctions logic.Cube
	lits         []logic.Lit
}

// generalize returns a minimal part of the examined cube that is blocked at
// the wanted level or above, with the highest level at which it is.
func (a *analysis) generalize(wanted level) (logic.Cube, level, bool) {
	a.kept = slices.Grow(a.kept[:0], len(a.slotOf))[:len(a.slotOf)]
	a.live = a.live[:0]
	for p := range a.kept {
		a.kept[p], a.live = true, append(a.live, part(p))
	}
	if !a.attempt(func() bool { return a.settle(wanted) }) {
		return nil, 0, false
	}
	holds := a.keptLevel()
	for holds != forever && a.attempt(func() bool { return a.settle(holds + 1) }) {
		holds = a.keptLevel()
	}
	for _, p := range a.dropOrder() {
		if a.kept[p] {
			a.attempt(func() bool { a.drop(p); return a.settle(holds) })
		}
	}
	lemma := slices.Clone(a.keptCube())
	for i := range lemma {
		lemma[i] = slices.Clone(lemma[i])
	}
	return lemma, a.keptLevel(), true
}

// attempt keeps what try drops if it succeeds, and forgets the entrances that went with it.
func (a *analysis) attempt(try func() bool) bool {
	a.work += method.Work(20 + 10*len(a.entrances))
	if !try() {
		for _, p := range a.live {
			a.kept[p] = true
		}
		return false
	}
	a.live = slices.DeleteFunc(a.live, func(p part) bool { return !a.kept[p] })
	a.entrances = slices.DeleteFunc(a.entrances, func(e entrance) bool { return !a.applies(&e) })
	return true
}

// dropOrder tries whole users first, and then the literals that are easiest to get.
func (a *analysis) dropOrder() []part {
	a.order = a.order[:0]
	for _, p := range a.live {
		if p > 0 || len(a.cube) > 1 {
			a.order = append(a.order, p)
		}
	}
	weight := func(p part) invariant.Cost {
		at := a.slotOf[p]
		if p == a.base[at] {
			return -1 - invariant.Cost(at)
		}
		return a.cost[a.cube[at][p-a.base[at]-1]]
	}
	slices.SortStableFunc(a.order, func(p, q part) int { return cmp.Compare(weight(p), weight(q)) })
	return a.order
}

func (a *analysis) drop(p part) {
	a.kept[p] = false
	if at := a.slotOf[p]; p == a.base[at] {
		clear(a.kept[p : int(p)+1+len(a.cube[at])])
	}
}

// settle drops each literal with an entrance that the kept parts do not block
// below the level. It reports whether what is left is not met at the start.
func (a *analysis) settle(at level) bool {
	for again := at > 0; again; {
		again = false
		for i := range a.entrances {
			if e := &a.entrances[i]; a.applies(e) && !a.isBlocked(e, at-1) {
				a.kept[e.literal], again = false, true
			}
		}
	}
	cube := a.keptCube()
	return len(cube) > 0 && !a.holders.Satisfies(a.system, cube)
}

// applies reports whether the kept cube has the entrance. An administrator
// whose slot was dropped is covered by the entrance with a new slot.
func (a *analysis) applies(e *entrance) bool {
	return a.kept[e.literal] && (e.admin == noSlot || int(e.admin) == len(a.base) || a.kept[a.base[e.admin]])
}

func (a *analysis) isBlocked(e *entrance, at level) bool {
	for i := e.first; i < e.end; i++ {
		if r := &a.reasons[i]; r.level >= at && a.stands(r) {
			return true
		}
	}
	return false
}

func (a *analysis) stands(r *reason) bool {
	for _, p := range a.parts[r.first:r.end] {
		if !a.kept[p] {
			return false
		}
	}
	return true
}

// keptLevel is one more than the lowest level at which an entrance of the kept cube is blocked.
func (a *analysis) keptLevel() level {
	lowest := forever
	for i := range a.entrances {
		e := &a.entrances[i]
		if !a.applies(e) {
			continue
		}
		best := level(-1)
		for j := e.first; j < e.end && best < lowest; j++ {
			if r := &a.reasons[j]; r.level > best && a.stands(r) {
				best = r.level
			}
		}
		lowest = min(lowest, best)
	}
	if lowest == forever {
		return forever
	}
	return lowest + 1
}

// keptCube is valid until the next call.
func (a *analysis) keptCube() logic.Cube {
	a.conjunctions, a.lits = a.conjunctions[:0], slices.Grow(a.lits[:0], len(a.kept))
	start := 0
	for _, p := range a.live {
		switch at := a.slotOf[p]; {
		case !a.kept[p]:
		case p == a.base[at]:
			a.conjunctions, start = append(a.conjunctions, nil), len(a.lits)
		default:
			a.lits = append(a.lits, a.cube[at][p-a.base[at]-1])
			a.conjunctions[len(a.conjunctions)-1] = a.lits[start:]
		}
	}
	return a.conjunctions
}
