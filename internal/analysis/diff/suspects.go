package diff

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

type goalSet = bitset.Set[goalID]

// suspects bounds what can be obtained here and not there. A run here can be
// cut down to the steps that its goal needs. If each of those has a rule there
// that asks no more, and what they need at the start is true there too, it is a run there.
type suspects struct {
	forAll     goalSet
	forAltered goalSet // for those whose start differs
}

// taint is the literals that may be easier to make true here than there.
type taint struct {
	here        *flat
	byCondition *system.RuleIndex
	needsAdmin  []bool // by rule: its match there has no lasting administrator
	lits        system.LitSet
}

func findSuspects(here, there *flat) suspects {
	general := taint{here, system.ByCondition(&here.model.System), make([]bool, len(here.model.Rules)), bitset.New[logic.Lit](here.model.Lits())}
	personal := general
	personal.lits = slices.Clone(general.lits)
	seeds := general.unmatchedEffects(there)
	altered, strangers := alteredStarts(here, there)
	personal.spread(altered)
	for id, rule := range here.model.Live() {
		if general.needsAdmin[id] && (strangers || slices.ContainsFunc(rule.Admin, personal.lits.Has)) {
			seeds = append(seeds, rule.Effect)
		}
	}
	general.spread(seeds)
	personal.lits.Unite(general.lits)
	return suspects{general.goals(there), personal.goals(there)}
}

// unmatchedEffects lists the effects of the rules that allow something that no rule there does, and fills in needsAdmin.
func (t *taint) unmatchedEffects(there *flat) (effects []logic.Lit) {
	offers := offersOf(there)
	for id, rule := range t.here.model.Live() {
		if rule.Origin == logic.Internal {
			continue
		}
		admin, pre := t.here.shared(rule.Admin), t.here.shared(rule.Pre)
		covers := func(other logic.RuleID) bool {
			return offers[other].Pre.Subsumes(pre) && offers[other].Admin.Subsumes(admin)
		}
		others := there.byEffect.Of(rule.Effect)
		// Most rules keep their place among those with their effect, so the search starts there.
		place, _ := slices.BinarySearch(t.here.byEffect.Of(rule.Effect), id)
		if place >= len(others) || !covers(others[place]) {
			place = slices.IndexFunc(others, covers)
		}
		if place < 0 {
			effects = append(effects, rule.Effect)
		} else {
			t.needsAdmin[id] = len(offers[others[place]].Admin) > 0
		}
	}
	return effects
}

// offersOf restates the rules for comparison, without the administrator conditions that somebody meets for good.
func offersOf(f *flat) []logic.Rule {
	admins := system.NewAdmins(&f.model.System)
	lasting := admins.Lasting(&f.model.System)
	offers := make([]logic.Rule, len(f.model.Rules))
	for id, rule := range f.model.Live() {
		offers[id].Pre = f.shared(rule.Pre)
		if admin := admins.Of[id]; admin != system.NoAdmin && !lasting[admin] {
			offers[id].Admin = f.shared(rule.Admin)
		}
	}
	return offers
}

// alteredStarts lists the literals that somebody starts with only here, and reports whether somebody exists only here.
func alteredStarts(here, there *flat) (lits []logic.Lit, strangers bool) {
	for u, person := range here.people {
		if there.users[person] == absent {
			strangers = true
			continue
		}
		mine, theirs := here.class(policy.UserID(u)), there.class(there.users[person])
		for _, v := range mine.Held {
			if theirs.Has(v.Neg()) {
				lits = append(lits, v.Pos())
			}
		}
		for _, v := range theirs.Held {
			if mine.Has(v.Neg()) {
				lits = append(lits, v.Neg())
			}
		}
	}
	return lits, strangers
}

func (t *taint) spread(todo []logic.Lit) {
	for i := 0; i < len(todo); i++ {
		l := todo[i]
		if t.lits.Has(l) {
			continue
		}
		t.lits.Add(l)
		for _, id := range t.byCondition.Of(l) {
			if rule := &t.here.model.Rules[id]; t.needsAdmin[id] || rule.Pre.Has(l) {
				todo = append(todo, rule.Effect)
			}
		}
	}
}

// goals lists those with a way that is tainted, or that asks less than every way there.
func (t *taint) goals(there *flat) goalSet {
	goals := bitset.New[goalID](len(t.here.ways))
	for g, ways := range t.here.ways {
		others := mapped(there.ways[g], there.shared)
		if slices.ContainsFunc(ways, func(way logic.Conjunction) bool {
			shared := t.here.shared(way)
			return slices.ContainsFunc(way, t.lits.Has) || !slices.ContainsFunc(others, func(other logic.Conjunction) bool { return other.Subsumes(shared) })
		}) {
			goals.Add(goalID(g))
		}
	}
	return goals
}
