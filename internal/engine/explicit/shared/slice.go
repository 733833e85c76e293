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
func (p *reduced) slice(ctx context.Context) {
	p.sliceOnce()
	for round := 0; p.reductions.has(slicing) && round < maxRounds && ctx.Err() == nil; round++ {
		dropped := p.dropLastingAdmins()
		if !p.dropConstants() && !dropped {
			return
		}
		p.sliceOnce()
	}
}

type demand struct {
	who party
	lit logic.Lit
}

// slicer follows rules back from the goal.
type slicer struct {
	*reduced
	constants system.LitSet // nil when both parties get the same slice
	todo      []demand
}

func (p *reduced) sliceOnce() {
	s := slicer{reduced: p}
	if p.reductions.has(slicing) {
		s.constants = p.constants()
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
	for ; len(s.todo) > 0; s.todo = s.todo[1:] {
		who := s.todo[0].who
		for _, id := range byEffect[who].Of(s.todo[0].lit) {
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
		if who != asked && s.constants != nil {
			continue
		}
		for _, l := range lits {
			if !s.wanted[who].Has(l) {
				s.wanted[who].Add(l)
				s.todo = append(s.todo, demand{who, l})
			}
		}
	}
}

func (s *slicer) wantAdmin(condition logic.Conjunction) {
	s.want(others, condition)
	if s.constants == nil {
		return
	}
	// A target who can never meet the condition needs only the literal that shows it.
	if i := contradiction(condition, s.constants); i >= 0 {
		condition = condition[i : i+1]
	}
	s.want(target, condition)
}

// contradiction is the index of a literal of c whose opposite is among facts, or -1.
func contradiction(c logic.Conjunction, facts system.LitSet) int {
	return slices.IndexFunc(c, func(l logic.Lit) bool { return facts.Has(l.Not()) })
}

// constants is what is true of the target, whoever that is, now and for good.
func (p *reduced) constants() system.LitSet {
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

// dropConstants takes what is constant out of the target's rules and goals, and drops those that it rules out.
func (p *reduced) dropConstants() (changed bool) {
	constants := p.constants()
	simplify := func(c *logic.Conjunction) (possible bool) {
		possible = contradiction(*c, constants) < 0
		if possible && slices.ContainsFunc(*c, constants.Has) {
			*c, changed = slices.DeleteFunc(slices.Clone(*c), constants.Has), true
		}
		return possible
	}
	rules, goals := p.rules[target][:0], p.goals[:0]
	for _, rule := range p.rules[target] {
		if !constants.Has(rule.Effect) && simplify(&rule.Pre) {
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
