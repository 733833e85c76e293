package shared

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// maxRounds keeps slicing linear. Each round can enable a little more, and stopping early is always right.
const maxRounds = 16

// slice keeps the rules that the goal depends on. Enhanced slicing also stops
// at what is held for good, and repeats, since fewer rules leave more held for good.
func (p *plan) slice(ctx context.Context) {
	p.chainBack()
	for round := 0; p.reductions.has(slicing) && round < maxRounds && ctx.Err() == nil; round++ {
		struck := p.strikeLasting()
		if !p.strikeSettled() && !struck {
			return
		}
		p.chainBack()
	}
}

type wish struct {
	who party
	lit logic.Lit
}

// slicer follows rules back from the goal.
type slicer struct {
	*plan
	settled system.LitSet // nil when both parties get the same slice
	wishes  []wish
}

func (p *plan) chainBack() {
	s := slicer{plan: p}
	if p.reductions.has(slicing) {
		s.settled = p.settled()
	}
	var byEffect [parties]*system.RuleIndex
	for who := range parties {
		byEffect[who] = system.ByEffect(&logic.System{Vars: p.vars, Rules: p.rules[who]})
		p.wanted[who] = p.noLits()
	}
	for _, goal := range p.goals {
		s.want(target, goal)
	}
	var kept [parties][]logic.Rule
	for ; len(s.wishes) > 0; s.wishes = s.wishes[1:] {
		who := s.wishes[0].who
		for _, id := range byEffect[who].Of(s.wishes[0].lit) {
			rule := p.rules[who][id]
			kept[who] = append(kept[who], rule)
			s.want(who, rule.Pre)
			s.wantAdmin(rule.Admin)
		}
	}
	p.rules = kept
}

func (s *slicer) want(asked party, lits []logic.Lit) {
	for who := range parties {
		if who != asked && s.settled != nil {
			continue
		}
		for _, l := range lits {
			if !s.wanted[who].Has(l) {
				s.wanted[who].Add(l)
				s.wishes = append(s.wishes, wish{who, l})
			}
		}
	}
}

func (s *slicer) wantAdmin(condition logic.Conjunction) {
	s.want(others, condition)
	if s.settled == nil {
		return
	}
	// A target who can never meet the condition needs only the literal that shows it.
	if i := contradiction(condition, s.settled); i >= 0 {
		condition = condition[i : i+1]
	}
	s.want(target, condition)
}

// contradiction is the index of a literal of c whose opposite is among facts, or -1.
func contradiction(c logic.Conjunction, facts system.LitSet) int {
	return slices.IndexFunc(c, func(l logic.Lit) bool { return facts.Has(l.Not()) })
}

// settled is what is true of the target, whoever that is, now and for good.
func (p *plan) settled() system.LitSet {
	var lits system.LitSet
	for _, c := range p.classes {
		switch {
		case !c.candidate:
		case lits == nil:
			lits = slices.Clone(c.now)
		default:
			lits.Intersect(c.now)
		}
	}
	if lits == nil {
		return p.noLits()
	}
	lits.Subtract(p.undone(target))
	return lits
}

// strikeSettled takes what is settled out of the target's rules and goals, and drops those that it rules out.
func (p *plan) strikeSettled() (changed bool) {
	settled := p.settled()
	simplify := func(c *logic.Conjunction) (possible bool) {
		possible = contradiction(*c, settled) < 0
		if possible && slices.ContainsFunc(*c, settled.Has) {
			*c, changed = slices.DeleteFunc(slices.Clone(*c), settled.Has), true
		}
		return possible
	}
	rules, goals := p.rules[target][:0], p.goals[:0]
	for _, rule := range p.rules[target] {
		if !settled.Has(rule.Effect) && simplify(&rule.Pre) {
			rules = append(rules, rule)
		}
	}
	for _, goal := range p.goals {
		if simplify(&goal) {
			goals = append(goals, goal)
		}
	}
	changed = changed || len(rules) < len(p.rules[target]) || len(goals) < len(p.goals)
	p.rules[target], p.goals = rules, goals
	return changed
}
