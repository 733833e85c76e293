package causal

import (
	"cmp"
	"iter"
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

// change is what is known of an event beforehand.
type change struct {
	effect logic.Lit
	cost   invariant.Cost
}

type plan struct {
	system   *logic.System
	start    system.LitSet
	byEffect *system.RuleIndex

	solver  *sat.Solver
	events  []change
	options []option // by variable
	choices []choice
	opened  []choiceID
	order   *order
	agenda  []choiceID // has every choice that is wanted and not made
	// cutShort says that some variable could have changed more often.
	cutShort bool
	modes    int // the solver's, at the last decision

	firstEvent []event    // by variable, and one past the last
	links      []choiceID // by literal: its choice at the latest event that asked for it
	clause     []sat.Lit
}

func (p *plan) opens(v sat.Var) []choiceID {
	return p.opened[p.options[v].firstOpened:p.options[v].endOpened]
}

// encode adds the events, and that the goal is met.
func (p *plan) encode(costs []invariant.Cost, changes int) {
	p.solver, p.links = sat.New(), slices.Repeat([]choiceID{noChoice}, p.system.Lits())
	p.addEvents(costs, changes)
	for range p.events {
		p.addOption(option{of: noChoice, after: noEvent, before: noEvent})
	}
	p.order = newOrder(p.expectedOrder())
	for e := goal + 1; int(e) < len(p.events); e++ {
		if e != p.firstEvent[p.events[e].effect.Var()] {
			p.solver.Add(e.occurs().Neg(), (e - 1).occurs().Pos())
			p.order.add(e-1, e, goal.occurs().Pos())
		}
	}
	p.solver.Add(goal.occurs().Pos())
}

func (p *plan) addEvents(costs []invariant.Cost, changes int) {
	p.events, p.firstEvent = make([]change, 1, 1+2*p.system.Vars), make([]event, 0, 1+p.system.Vars)
	for v := range logic.Var(p.system.Vars) {
		p.firstEvent = append(p.firstEvent, event(len(p.events)))
		effect := v.Pos()
		if p.start.Has(effect) {
			effect = effect.Not()
		}
		for n := 0; len(p.byEffect.Of(effect)) > 0; n++ {
			if n == changes {
				p.cutShort = true
				break
			}
			p.events = append(p.events, change{effect: effect, cost: costs[v.Pos()] + costs[v.Neg()] + invariant.Cost(n)})
			effect = effect.Not()
		}
	}
	p.firstEvent = append(p.firstEvent, event(len(p.events)))
}

// expectedOrder has the cheapest events first, and the goal last.
func (p *plan) expectedOrder() []event {
	sorted := make([]event, 0, len(p.events))
	for e := goal + 1; int(e) < len(p.events); e++ {
		sorted = append(sorted, e)
	}
	slices.SortFunc(sorted, func(a, b event) int {
		return cmp.Or(cmp.Compare(p.events[a].cost, p.events[b].cost), cmp.Compare(a, b))
	})
	return append(sorted, goal)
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

// expand gives an event its ways when it first occurs, and reports whether it has any.
func (p *plan) expand(e event) bool {
	first := sat.Var(len(p.options))
	for rule := range p.ways(e) {
		p.addOption(option{of: choiceID(len(p.choices)), rule: rule, after: noEvent, before: noEvent})
	}
	if int(first) == len(p.options) {
		return false
	}
	ways := p.addChoice(e, first)
	p.open(e.occurs(), ways)
	for _, condition := range p.ways(e) {
		for _, l := range condition {
			if p.links[l] < ways {
				p.links[l] = p.addLinks(e, l)
			}
			p.open(first, p.links[l])
		}
		first++
	}
	return true
}

// ways yields the goals, or the rules for an event, whose conditions could be true.
func (p *plan) ways(e event) iter.Seq2[logic.RuleID, logic.Conjunction] {
	return func(yield func(logic.RuleID, logic.Conjunction) bool) {
		offer := func(id logic.RuleID, c logic.Conjunction) bool {
			return slices.ContainsFunc(c, p.isNeverTrue) || yield(id, c)
		}
		if e == goal {
			for _, c := range p.system.Goals {
				if !offer(system.NoRule, c) {
					return
				}
			}
			return
		}
		for _, id := range p.byEffect.Of(p.events[e].effect) {
			if !offer(id, p.system.Rules[id].Pre) {
				return
			}
		}
	}
}

func (p *plan) isNeverTrue(l logic.Lit) bool {
	return !p.start.Has(l) && p.firstEvent[l.Var()] == p.firstEvent[l.Var()+1]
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
			p.solver.Introduce(after.occurs().Pos(), v.Neg())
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
	p.solver.Introduce(p.clause...)
	p.solver.Spend(40)
}
