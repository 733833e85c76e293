package pdr

import (
	"math/bits"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// slot is the index of a user's conjunction in a cube.
type slot int32

const (
	noSlot   slot = -1
	maxSlots      = system.MaxUsers - 1
)

// part numbers the pieces of the loaded cube that a lemma may keep or drop:
// for each slot, the slot itself and then its literals.
type part int32

// transition is a way into a cube: rule is applied to user, by admin, which may be the next free slot.
type transition struct {
	rule        logic.RuleID
	user, admin slot
}

// entrance is a transition that makes one literal true, with the reasons why it cannot be taken.
type entrance struct {
	transition
	literal    part
	first, end int32 // its reasons
}

// reason says that the parts are enough to block an entrance at a level.
type reason struct {
	first, end int32 // its parts
	level      level
	lemma      *lemma // nil for a clash of two literals
}

// analysis works out, for one cube at a time, every way into it and what blocks each.
type analysis struct {
	*Search
	cube   logic.Cube
	scene  *system.Matcher
	union  litList
	slotOf []slot // by part
	base   []part // by slot

	entrances []entrance
	reasons   []reason
	parts     []part

	found     []*lemma
	byMissing [][]*lemma // candidates, under a literal that the cube lacks
	complete  []*lemma   // candidates that lack none
	added     []placed

	generalizer
}

type placed struct {
	slot slot
	lit  logic.Lit
}

func (a *analysis) init(p *Search) {
	lits := p.system.Lits()
	*a = analysis{Search: p, scene: system.NewMatcher(lits), union: litList{set: bitset.New[logic.Lit](lits)}, byMissing: make([][]*lemma, lits)}
}

// load makes the cube the current one, and returns the highest level at which a lemma blocks it, or -1.
func (a *analysis) load(cube logic.Cube) level {
	a.cube = cube
	a.scene.Show(cube)
	a.union.reset(cube)
	a.found = a.lemmas.within(a.found[:0], a.union.set, a.union.list, 0)
	a.work += method.Work(100 + 20*len(a.union.list) + 5*len(a.found)*len(cube))
	highest := level(-1)
	for _, l := range a.found {
		if l.level > highest && a.scene.Satisfies(l.cube) {
			highest = l.level
		}
	}
	return highest
}

// blockedAt is load for a cube that the table of pairs may exclude.
func (a *analysis) blockedAt(cube logic.Cube) level {
	if a.pairs != nil && slices.ContainsFunc(cube, a.isImpossible) {
		return forever
	}
	return a.load(cube)
}

func (a *analysis) isImpossible(c logic.Conjunction) bool {
	_, excluded := a.pairs.Excludes(c)
	return excluded
}

func (a *analysis) isStillStuck(l *lemma) bool {
	return l.stuckOn != nil && a.load(l.stuckOn) < l.level
}

// examine lists the entrances of the loaded cube, with the reasons of at least the given level.
func (a *analysis) examine(lowest level) {
	a.slotOf, a.base = a.slotOf[:0], a.base[:0]
	a.entrances, a.reasons, a.parts = a.entrances[:0], a.reasons[:0], a.parts[:0]
	for at, conjunction := range a.cube {
		a.base = append(a.base, part(len(a.slotOf)))
		for range len(conjunction) + 1 {
			a.slotOf = append(a.slotOf, slot(at))
		}
	}
	own := a.gatherCandidates(lowest)
	for at, conjunction := range a.cube {
		user := slot(at)
		for i, l := range conjunction {
			a.scene.Users[user].Remove(l)
			for _, id := range a.rules(l) {
				a.enter(id, user, a.base[at]+1+part(i))
			}
			a.scene.Users[user].Add(l)
		}
	}
	a.work += method.Work(500 + 20*len(a.found) + len(a.entrances)*(100+5*len(a.complete)) + 50*len(a.reasons))
	for _, l := range a.union.list[own:] {
		a.byMissing[l] = a.byMissing[l][:0]
	}
}

// gatherCandidates finds the lemmas that could block some predecessor. It returns how many literals of the union are the cube's own.
func (a *analysis) gatherCandidates(lowest level) int {
	own := len(a.union.list)
	for _, l := range a.union.list[:own] {
		for _, id := range a.rules(l) {
			a.union.add(a.system.Rules[id].Pre)
			a.union.add(a.system.Rules[id].Admin)
		}
	}
	a.found = a.lemmas.within(a.found[:0], a.union.set, a.union.list, lowest)
	for _, l := range a.union.list[own:] {
		a.union.set.Remove(l)
	}
	a.complete = a.complete[:0]
	for _, l := range a.found {
		if i := slices.IndexFunc(l.lits, func(lit logic.Lit) bool { return !a.union.set.Has(lit) }); i >= 0 {
			a.byMissing[l.lits[i]] = append(a.byMissing[l.lits[i]], l)
		} else {
			a.complete = append(a.complete, l)
		}
	}
	return own
}

func (a *analysis) enter(id logic.RuleID, user slot, literal part) {
	rule := &a.system.Rules[id]
	if len(rule.Admin) == 0 {
		a.addEntrance(rule, entrance{transition: transition{id, user, noSlot}, literal: literal})
		return
	}
	for admin := range slot(len(a.cube) + 1) {
		if int(admin) == len(a.cube) {
			a.scene.AddUser()
		}
		a.addEntrance(rule, entrance{transition: transition{id, user, admin}, literal: literal})
	}
	a.scene.Users = a.scene.Users[:len(a.cube)]
}

func (a *analysis) addEntrance(rule *logic.Rule, e entrance) {
	e.first = int32(len(a.reasons))
	if a.isSelfDefeating(rule, e.transition) {
		a.reasons = append(a.reasons, reason{level: forever})
	} else {
		a.findClashes(rule.Pre, e.user)
		if e.admin != noSlot {
			a.findClashes(rule.Admin, e.admin)
		}
		a.findLemmas(rule, e.transition)
	}
	e.end = int32(len(a.reasons))
	a.entrances = append(a.entrances, e)
}

func (a *analysis) isSelfDefeating(rule *logic.Rule, t transition) bool {
	if t.admin == t.user {
		both, consistent := rule.Pre.And(rule.Admin)
		return !consistent || both.Has(rule.Effect) || a.pairs != nil && a.isImpossible(both)
	}
	return a.pairs != nil && (a.isImpossible(rule.Pre) || a.isImpossible(rule.Admin))
}

// findClashes gives a reason for each literal of a slot that cannot go with the condition.
func (a *analysis) findClashes(condition logic.Conjunction, at slot) {
	clash := func(l logic.Lit) {
		first := int32(len(a.parts))
		a.parts = append(a.parts, a.partOf(at, l))
		a.reasons = append(a.reasons, reason{first: first, end: first + 1, level: forever})
	}
	held := a.scene.Users[at]
	if a.pairs == nil {
		for _, l := range condition {
			if held.Has(l.Not()) {
				clash(l.Not())
			}
		}
		return
	}
	for i, word := range held {
		if word == 0 {
			continue
		}
		allowed := word
		for _, l := range condition {
			allowed &= a.pairs.With(l)[i]
		}
		for word &^= allowed; word != 0; word &= word - 1 {
			clash(logic.Lit(i<<6 | bits.TrailingZeros64(word)))
		}
	}
}

func (a *analysis) partOf(at slot, l logic.Lit) part {
	i, _ := slices.BinarySearch(a.cube[at], l)
	return a.base[at] + 1 + part(i)
}

// findLemmas gives a reason for each lemma that blocks the predecessor.
func (a *analysis) findLemmas(rule *logic.Rule, t transition) {
	a.added = a.added[:0]
	a.assume(rule.Pre, t.user)
	if t.admin != noSlot {
		a.assume(rule.Admin, t.admin)
	}
	try := func(lemmas []*lemma) {
		for _, l := range lemmas {
			if a.scene.Satisfies(l.cube) {
				a.addReason(l, rule, t)
			}
		}
	}
	try(a.complete)
	for _, p := range a.added {
		try(a.byMissing[p.lit])
	}
	for _, p := range a.added {
		a.scene.Users[p.slot].Remove(p.lit)
	}
}

func (a *analysis) assume(condition logic.Conjunction, at slot) {
	for _, l := range condition {
		if !a.scene.Users[at].Has(l) {
			a.scene.Users[at].Add(l)
			a.added = append(a.added, placed{at, l})
		}
	}
}

// addReason notes the parts of the cube that the matched lemma uses, beyond what the rule brings.
func (a *analysis) addReason(l *lemma, rule *logic.Rule, t transition) {
	first := int32(len(a.parts))
	for i, conjunction := range l.cube {
		at := slot(a.scene.Image[i])
		if at != t.user && at != t.admin {
			a.parts = append(a.parts, a.base[at])
		}
		for _, lit := range conjunction {
			if brought := at == t.user && rule.Pre.Has(lit) || at == t.admin && rule.Admin.Has(lit); !brought {
				a.parts = append(a.parts, a.partOf(at, lit))
			}
		}
	}
	a.reasons = append(a.reasons, reason{first, int32(len(a.parts)), l.level, l})
}

// bestOpen is the entrance with no reason against it that seems to lead nearest to the start.
func (a *analysis) bestOpen() *entrance {
	var best *entrance
	var lowest invariant.Cost
	for i := range a.entrances {
		e := &a.entrances[i]
		if e.first != e.end {
			continue
		}
		rule := &a.system.Rules[e.rule]
		change := a.extraCost(rule.Pre, e.user) - a.cost[rule.Effect]
		if e.admin != noSlot {
			change += a.extraCost(rule.Admin, e.admin)
		}
		if best == nil || change < lowest {
			best, lowest = e, change
		}
	}
	return best
}

func (a *analysis) extraCost(condition logic.Conjunction, at slot) (sum invariant.Cost) {
	for _, l := range condition {
		if int(at) == len(a.cube) || !a.scene.Users[at].Has(l) {
			sum += a.cost[l]
		}
	}
	return sum
}

// predecessor is the cube from which an open transition leads into the loaded one.
func (a *analysis) predecessor(t transition) logic.Cube {
	rule := &a.system.Rules[t.rule]
	before := slices.Clone(a.cube)
	before[t.user], _ = before[t.user].Regress(rule)
	before[t.user] = slices.DeleteFunc(before[t.user], a.free.Has)
	if t.admin == slot(len(before)) {
		before = append(before, nil)
	}
	if t.admin != noSlot {
		before[t.admin], _ = before[t.admin].And(a.withoutFree(rule.Admin))
	}
	return before
}
