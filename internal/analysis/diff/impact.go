package diff

import (
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// impact over-approximates what can be obtained here and not there. A run here can be
// cut down to the steps that its goal needs. If each of those has a rule there
// that asks no more, and what they need at the start is true there too, it is a run there.
type impact struct {
	forAll     access.GoalSet
	forAltered access.GoalSet // for those whose start differs
	forNew     access.GoalSet // for those who exist only here
}

func (i impact) of(state cohortState) access.GoalSet {
	return [...]access.GoalSet{unchanged: i.forAll, altered: i.forAltered, unmatched: i.forNew}[state]
}

// taint is the literals that may be easier to make true here than there.
type taint struct {
	here        *compiledSide
	byCondition *system.RuleIndex
	needsAdmin  []bool // by rule: its match there has no lasting administrator
	lits        system.LitSet
}

func impactOf(here, there *compiledSide) impact {
	general := taint{here, system.ByCondition(&here.System), make([]bool, len(here.Rules)), bitset.New[logic.Lit](here.Lits())}
	personal := general
	personal.lits = slices.Clone(general.lits)
	seeds := general.unmatchedEffects(there)
	starts, newPeople := alteredStarts(here, there)
	personal.spread(starts)
	for id, rule := range here.Live() {
		if general.needsAdmin[id] && (newPeople || slices.ContainsFunc(rule.Admin, personal.lits.Has)) {
			seeds = append(seeds, rule.Effect)
		}
	}
	general.spread(seeds)
	personal.lits.Unite(general.lits)
	affected := impact{general.goals(there), nil, bitset.New[access.GoalID](len(here.Terms))}
	if affected.forAltered = affected.forAll; len(starts) > 0 {
		affected.forAltered = personal.goals(there)
	}
	for g, terms := range here.Terms {
		if len(terms) > 0 {
			affected.forNew.Add(access.GoalID(g))
		}
	}
	return affected
}

// unmatchedEffects lists the effects of the rules that allow something that no rule there does, and fills in needsAdmin.
func (t *taint) unmatchedEffects(there *compiledSide) (effects []logic.Lit) {
	theirs := canonicalRules(there)
	for id, rule := range t.here.Live() {
		if rule.Origin == logic.NoOrigin {
			continue
		}
		admin, pre := t.here.canonical(rule.Admin), t.here.canonical(rule.Pre)
		covers := func(other logic.RuleID) bool {
			return theirs[other].Pre.Subsumes(pre) && theirs[other].Admin.Subsumes(admin)
		}
		others := there.ByEffect.Of(rule.Effect)
		// Most rules keep their place among those with their effect, so the search starts there.
		place, _ := slices.BinarySearch(t.here.ByEffect.Of(rule.Effect), id)
		if place >= len(others) || !covers(others[place]) {
			place = slices.IndexFunc(others, covers)
		}
		if place < 0 {
			effects = append(effects, rule.Effect)
		} else {
			t.needsAdmin[id] = len(theirs[others[place]].Admin) > 0
		}
	}
	return effects
}

// canonicalRules restates the rules for comparison, without the administrator conditions that always hold.
func canonicalRules(s *compiledSide) []logic.Rule {
	admins := s.Admins
	lasting := admins.Lasting(&s.System)
	rules := make([]logic.Rule, len(s.Rules))
	for id, rule := range s.Live() {
		rules[id].Pre = s.canonical(rule.Pre)
		if admin := admins.Of[id]; admin != system.NoAdmin && !lasting[admin] {
			rules[id].Admin = s.canonical(rule.Admin)
		}
	}
	return rules
}

// alteredStarts lists the literals that somebody starts with only here, and reports whether somebody exists only here.
func alteredStarts(here, there *compiledSide) (lits []logic.Lit, newPeople bool) {
	for cohort := range access.CohortID(len(here.Sample.Cohorts)) {
		if here.Sample.First(cohort) == access.Absent {
			continue
		} else if there.Sample.First(cohort) == access.Absent {
			newPeople = true
			continue
		}
		mine, theirs := here.Start(cohort), there.Start(cohort)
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
	return lits, newPeople
}

func (t *taint) spread(todo []logic.Lit) {
	for i := 0; i < len(todo); i++ {
		l := todo[i]
		if t.lits.Has(l) {
			continue
		}
		t.lits.Add(l)
		for _, id := range t.byCondition.Of(l) {
			if rule := &t.here.Rules[id]; t.needsAdmin[id] || rule.Pre.Has(l) {
				todo = append(todo, rule.Effect)
			}
		}
	}
}

// goals lists those with a disjunct that is tainted, or that no disjunct there subsumes.
func (t *taint) goals(there *compiledSide) access.GoalSet {
	goals := bitset.New[access.GoalID](len(t.here.Terms))
	for g, disjuncts := range t.here.Terms {
		others := mapped(there.Terms[g], there.canonical)
		if slices.ContainsFunc(disjuncts, func(disjunct logic.Conjunction) bool {
			canonical := t.here.canonical(disjunct)
			return slices.ContainsFunc(disjunct, t.lits.Has) || !slices.ContainsFunc(others, func(other logic.Conjunction) bool { return other.Subsumes(canonical) })
		}) {
			goals.Add(access.GoalID(g))
		}
	}
	return goals
}
