package diff

import (
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// impact over-approximates what can be obtained here and not there. A run here can be
// cut down to the steps that its goal needs. If each of those has a rule there
// that asks no more, and what they need at the start is true there too, it is a run there.
type impact struct {
	forAll     access.GoalSet
	forAltered access.GoalSet // for those whose start differs
	forNew     access.GoalSet // for those who exist only here

	// regions grow from the unmatched rules. There are none when an administrator may be affected.
	regions []region
}

// region is all that somebody whose start is unchanged can gain, if no rule of its border ever changes them.
type region struct {
	goals  access.GoalSet
	border []policy.RuleID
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
	unmatched := general.unmatchedRules(there)
	seeds := mapped(unmatched, func(id logic.RuleID) logic.Lit { return here.Rules[id].Effect })
	redefined := redefinedGoals(here, there)
	starts, newPeople := alteredStarts(here, there)
	// byAffectedAdmins lists the effects of the rules whose administrators may differ, as far as the taint has spread.
	byAffectedAdmins := func() (effects []logic.Lit) {
		for id, rule := range here.Live() {
			if general.needsAdmin[id] && (newPeople || slices.ContainsFunc(rule.Admin, personal.lits.Has)) {
				effects = append(effects, rule.Effect)
			}
		}
		return effects
	}
	personal.spread(starts)
	general.spread(append(seeds, byAffectedAdmins()...))
	personal.lits.Unite(general.lits)
	affected := impact{forAll: general.goals(), forAltered: personal.goals(), forNew: here.goalsWith(func(access.GoalID, logic.Conjunction) bool { return true })}
	affected.forAll.Unite(redefined)
	affected.forAltered.Unite(redefined)
	if len(byAffectedAdmins()) == 0 {
		affected.regions = general.regions(unmatched, redefined)
	}
	return affected
}

// regions has the first with no tainted literal, and each next one about twice as deep, while they are less than half of the taint.
func (t taint) regions(border []logic.RuleID, redefined access.GoalSet) (regions []region) {
	all := t.lits.Count()
	t.lits = bitset.New[logic.Lit](t.here.Lits())
	for depth := 0; len(border) > 0 && 2*t.lits.Count() < all; depth++ {
		if depth&(depth-1) == 0 && depth != 1 {
			r := region{t.goals(), mapped(border, func(id logic.RuleID) policy.RuleID { return t.here.Rules[id].Origin })}
			r.goals.Unite(redefined)
			slices.Sort(r.border)
			r.border = slices.Compact(r.border)
			regions = append(regions, r)
		}
		border = t.cross(border)
	}
	return regions
}

// cross taints the effects of some rules, and the helpers that rest on those. It returns the next border.
func (t *taint) cross(border []logic.RuleID) (next []logic.RuleID) {
	for i := 0; i < len(border); i++ {
		if l := t.here.Rules[border[i]].Effect; !t.lits.Has(l) {
			t.lits.Add(l)
			for _, id := range t.byCondition.Of(l) {
				if rule := &t.here.Rules[id]; rule.Origin == logic.NoOrigin {
					border = append(border, id)
				} else if rule.Pre.Has(l) {
					next = append(next, id)
				}
			}
		}
	}
	return slices.DeleteFunc(next, func(id logic.RuleID) bool { return t.lits.Has(t.here.Rules[id].Effect) })
}

// unmatchedRules lists those that allow something that no rule there does, and fills in needsAdmin.
func (t *taint) unmatchedRules(there *compiledSide) (unmatched []logic.RuleID) {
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
			unmatched = append(unmatched, id)
		} else {
			t.needsAdmin[id] = len(theirs[others[place]].Admin) > 0
		}
	}
	return unmatched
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

// goals lists those with a term that is tainted.
func (t *taint) goals() access.GoalSet {
	return t.here.goalsWith(func(_ access.GoalID, term logic.Conjunction) bool { return slices.ContainsFunc(term, t.lits.Has) })
}

// redefinedGoals lists those with a term that no term there subsumes.
func redefinedGoals(here, there *compiledSide) access.GoalSet {
	return here.goalsWith(func(g access.GoalID, term logic.Conjunction) bool {
		term = here.canonical(term)
		return !slices.ContainsFunc(there.Terms[g], func(other logic.Conjunction) bool { return there.canonical(other).Subsumes(term) })
	})
}

func (s *compiledSide) goalsWith(test func(access.GoalID, logic.Conjunction) bool) access.GoalSet {
	goals := bitset.New[access.GoalID](len(s.Terms))
	for g := range access.GoalID(len(s.Terms)) {
		if slices.ContainsFunc(s.Terms[g], func(term logic.Conjunction) bool { return test(g, term) }) {
			goals.Add(g)
		}
	}
	return goals
}
