package causal

import (
	"math/rand/v2"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/sat"
)

// Assign orders the events of a link, and puts on the agenda the choices that an option opens.
func (p *plan) Assign(l sat.Lit) []sat.Lit {
	if l.IsNeg() {
		return nil
	}
	if o := &p.options[l.Var()]; o.of != noChoice {
		c := &p.choices[o.of]
		cycle := p.order.between(o.after, c.event, o.before, l)
		if p.solver.Spend(p.order.takeWork()); cycle != nil {
			return cycle
		}
		c.made, c.last = c.made+1, l.Var()
	} else if len(p.opens(l.Var())) == 0 && !p.expand(event(l.Var())) {
		return []sat.Lit{l.Not()}
	}
	for _, id := range p.opens(l.Var()) {
		p.choices[id].wanted++
		p.agenda = append(p.agenda, id)
	}
	return nil
}

// Retract undoes Assign.
func (p *plan) Retract(l sat.Lit) {
	if l.IsNeg() {
		return
	}
	for _, id := range p.opens(l.Var()) {
		p.choices[id].wanted--
	}
	if o := &p.options[l.Var()]; o.of != noChoice {
		c := &p.choices[o.of]
		p.order.release(o.after, c.event, o.before)
		c.made--
		p.agenda = append(p.agenda, o.of)
	}
}

// Decide makes the newest choice: as it was made last, or else as cheaply as it can.
func (p *plan) Decide() (sat.Lit, bool) {
	if p.solver.Modes() != p.modes {
		p.modes = p.solver.Modes()
		p.rephase()
	}
	for ; len(p.agenda) > 0; p.agenda = p.agenda[:len(p.agenda)-1] {
		c := &p.choices[p.agenda[len(p.agenda)-1]]
		if c.wanted == 0 || c.made > 0 {
			continue
		}
		if c.last != c.end && !p.solver.IsTrue(c.last.Neg()) {
			return c.last.Pos(), true
		}
		v, _ := p.cheapest(c)
		return v.Pos(), true
	}
	return 0, false
}

// rephase forgets the choices and blurs the costs, since a poor early choice can take very long to refute.
func (p *plan) rephase() {
	for i := range p.choices {
		p.choices[i].last = p.choices[i].end
	}
	random := rand.New(rand.NewPCG(uint64(p.modes), 0))
	for i := range p.events {
		p.events[i].cost = invariant.Cost(float64(p.events[i].cost) * (0.7 + 0.6*random.Float64()))
	}
}

func (p *plan) cheapest(c *choice) (best sat.Var, least invariant.Cost) {
	best = c.end
	for v := c.first; v < c.end; v++ {
		if p.solver.IsTrue(v.Neg()) {
			continue
		}
		if cost := p.cost(v); best == c.end || cost < least {
			best, least = v, cost
		}
	}
	p.solver.Spend(int(c.end - c.first))
	return best, least
}

// cost estimates the steps that an option adds to the plan, and counts half for an event that it would have to move.
func (p *plan) cost(v sat.Var) (cost invariant.Cost) {
	o := &p.options[v]
	place := p.order.place[p.choices[o.of].event]
	switch {
	case o.after == noEvent:
	case !p.isPlanned(o.after):
		cost = p.events[o.after].cost + 1
	case p.order.place[o.after] > place:
		cost = p.events[o.after].cost/2 + 1
	}
	if o.before != noEvent && p.isPlanned(o.before) && p.order.place[o.before] < place {
		cost += p.events[o.before].cost/2 + 1
	}
	for _, id := range p.opens(v) {
		_, least := p.cheapest(&p.choices[id])
		cost += least
	}
	return cost
}

func (p *plan) isPlanned(e event) bool {
	return p.solver.IsTrue(e.occurs().Pos())
}
