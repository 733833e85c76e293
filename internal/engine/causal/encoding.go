package causal

import (
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/sat"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// event is the goal being met, or the nth change of a variable. Those of a variable are consecutive.
type event int32

const (
	goal    event = 0
	noEvent event = -1
)

// occurs is the solver's variable for the event. They come before all others.
func (e event) occurs() sat.Var { return sat.Var(e) }

// option is what a variable of the solver stands for: that an event occurs, that it has a certain rule, or a link.
type option struct {
	of   choiceID // noChoice for an occurrence
	rule logic.RuleID
	// A link puts its choice's event after one event and before another, where there are such.
	after, before event
	// opened[firstOpened:endOpened] are the choices that must be made if it is true.
	firstOpened, endOpened int32
}

type choiceID int32

const noChoice choiceID = -1

// choice is the rules for an event, or the links for one literal at an event.
type choice struct {
	event      event
	first, end sat.Var
	last       sat.Var // the option that was true most recently, or end
	// wanted counts the true options that open it, and made counts its own.
	wanted, made int32
}

type plan struct {
	solver  *sat.Solver
	options []option // by variable
	choices []choice
	opened  []choiceID
	costs   []invariant.Cost // by event
	order   *order
	agenda  []choiceID // has every choice that is wanted and not made
	// cutShort says that some variable could have changed more often.
	cutShort bool

	start      system.LitSet
	firstEvent []event // by variable, and one past the last
	clause     []sat.Lit
}

func (p *plan) opens(v sat.Var) []choiceID {
	return p.opened[p.options[v].firstOpened:p.options[v].endOpened]
}

func newPlan(s *logic.System, changes int) *plan {
	alone := *s
	alone.Classes = s.Classes[:1]
	p := &plan{solver: sat.New(), start: system.Start(s, &s.Classes[0])}
	byEffect := system.ByEffect(s)
	effects := p.addEvents(&alone, byEffect, changes)
	p.order = newOrder(p.costs)
	// links has, for each literal, its choice at the latest event that asked for it.
	links := slices.Repeat([]choiceID{noChoice}, s.Lits())
	for e := range event(len(effects)) {
		if e == goal {
			p.addWays(e, len(s.Goals), func(i int) (logic.RuleID, logic.Conjunction) { return system.NoRule, s.Goals[i] }, links)
			continue
		}
		rules := byEffect.Of(effects[e])
		p.addWays(e, len(rules), func(i int) (logic.RuleID, logic.Conjunction) { return rules[i], s.Rules[rules[i]].Pre }, links)
		if e != p.firstEvent[effects[e].Var()] {
			p.solver.Add(e.occurs().Neg(), (e - 1).occurs().Pos())
			p.order.add(e-1, e, goal.occurs().Pos())
		}
	}
	p.solver.Add(goal.occurs().Pos())
	return p
}

// addEvents returns the effect of each.
func (p *plan) addEvents(s *logic.System, byEffect *system.RuleIndex, changes int) (effects []logic.Lit) {
	costs := invariant.Costs(s, system.ByCondition(s))
	add := func(effect logic.Lit, cost invariant.Cost) {
		p.addOption(option{of: noChoice, after: noEvent, before: noEvent})
		effects, p.costs = append(effects, effect), append(p.costs, cost)
	}
	add(0, math.MaxInt64)
	for v := range logic.Var(s.Vars) {
		p.firstEvent = append(p.firstEvent, event(len(effects)))
		effect := v.Pos()
		if p.start.Has(effect) {
			effect = effect.Not()
		}
		for n := 0; len(byEffect.Of(effect)) > 0; n++ {
			if n == changes {
				p.cutShort = true
				break
			}
			add(effect, costs[v.Pos()]+costs[v.Neg()]+invariant.Cost(n))
			effect = effect.Not()
		}
	}
	p.firstEvent = append(p.firstEvent, event(len(effects)))
	return effects
}

func (p *plan) addOption(o option) sat.Var {
	p.options = append(p.options, o)
	return p.solver.NewVar()
}

// addChoice makes one of the options that have been added since the given one.
func (p *plan) addChoice(e event, first sat.Var) choiceID {
	end := sat.Var(len(p.options))
	p.choices = append(p.choices, choice{event: e, first: first, end: end, last: end})
	return choiceID(len(p.choices) - 1)
}

func (p *plan) addWays(e event, count int, way func(int) (logic.RuleID, logic.Conjunction), links []choiceID) {
	first := sat.Var(len(p.options))
	for i := range count {
		rule, _ := way(i)
		p.addOption(option{of: choiceID(len(p.choices)), rule: rule, after: noEvent, before: noEvent})
	}
	ways := p.addChoice(e, first)
	p.open(e.occurs(), ways)
	for i := range count {
		_, condition := way(i)
		for _, l := range condition {
			if links[l] < ways {
				links[l] = p.addLinks(e, l)
			}
			p.open(first+sat.Var(i), links[l])
		}
	}
}

// addLinks has a link for each stretch in which the literal is true.
func (p *plan) addLinks(e event, l logic.Lit) choiceID {
	firstLink, first, end := sat.Var(len(p.options)), p.firstEvent[l.Var()], p.firstEvent[l.Var()+1]
	after := first
	if p.start.Has(l) {
		after--
	}
	for ; after < end; after += 2 {
		link := option{of: choiceID(len(p.choices)), after: after, before: after + 1}
		if after < first {
			link.after = noEvent
		}
		if link.before == end {
			link.before = noEvent
		}
		if v := p.addOption(link); link.after != noEvent {
			p.solver.Add(v.Neg(), after.occurs().Pos())
		}
	}
	return p.addChoice(e, firstLink)
}

// open requires the choice to be made when v is true. All of v's choices must be opened in a row.
func (p *plan) open(v sat.Var, id choiceID) {
	o := &p.options[v]
	if o.firstOpened == o.endOpened {
		o.firstOpened = int32(len(p.opened))
	}
	p.opened = append(p.opened, id)
	o.endOpened, p.clause = int32(len(p.opened)), append(p.clause[:0], v.Neg())
	for option := p.choices[id].first; option < p.choices[id].end; option++ {
		p.clause = append(p.clause, option.Pos())
	}
	p.solver.Add(p.clause...)
}
