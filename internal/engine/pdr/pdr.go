// Package pdr is a generalising backward search in the style of IC3, over the
// same multi-user cubes as plain backward reachability.
//
// A lemma at level i says that no run of i steps or fewer meets its cube. The
// search asks whether a goal is met within k steps, follows predecessors that no
// lemma blocks, and when all are blocked learns the smallest part of the cube
// that is still blocked. Once some level has no lemma left, those above it are closed.
//
// One step changes one literal, so a query is subsumption and needs no SAT call.
//
//	pdr.go         the search loop
//	analysis.go    why each predecessor of a cube is blocked
//	generalize.go  the smallest cube for which those reasons suffice
//	lemmas.go      the store of lemmas
package pdr

import (
	"context"
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Name is the method's name as an engine.
const Name engine.Name = "pdr"

type level int32

const forever level = math.MaxInt32

// obligation is a cube from which a goal can be reached: by applying rule to
// the user of slot, one gets into the parent. A user keeps their slot along the chain.
type obligation struct {
	cube   logic.Cube
	parent *obligation
	via    transition
	goal   logic.Conjunction // of the root
}

// Search is a search of one system.
type Search struct {
	system  *logic.System
	rules   system.Achievers
	free    system.FreeRules
	holders *system.Holders
	pairs   *invariant.Mutexes // may be nil
	cost    []invariant.Cost

	lemmas   store
	analysis analysis
	depth    level
	queue    [][]*obligation // by level
	lowest   level
	goals    []*obligation
	work     method.Work // not yet reported
}

// New prepares a search. pairs, if not nil, is s's table and prunes the search.
func New(s *logic.System, pairs *invariant.Mutexes) *Search {
	p := &Search{system: s, rules: system.ByEffect(s).Of, free: system.NewFreeRules(s), holders: system.NewHolders(s), cost: invariant.Costs(s), lemmas: newStore(s.Lits())}
	if pairs != nil && pairs.HasPairs() {
		p.pairs = pairs
	}
	p.analysis.init(p)
	for _, goal := range s.Goals {
		p.goals = append(p.goals, &obligation{cube: logic.Cube{p.withoutFree(goal)}, goal: goal})
	}
	if users := system.Population(s); users < maxSlots {
		p.lemmas.add(make(logic.Cube, users+1), forever)
	}
	return p
}

func (p *Search) withoutFree(c logic.Conjunction) logic.Conjunction {
	return slices.DeleteFunc(slices.Clone(c), p.free.Has)
}

// Run searches until it has an answer. It gives up only on cubes of more users than it can match.
func (p *Search) Run(meter *method.Meter) (method.Answer, error) {
	answer := func(verdict policy.Verdict) method.Answer {
		return method.Answer{Verdict: verdict, By: Name, Stats: engine.Stats{Cubes: p.lemmas.count}}
	}
	for {
		if err := p.report(meter); err != nil {
			return method.Answer{}, err
		}
		o, at := p.next()
		if o == nil {
			if err := p.propagate(meter); err != nil {
				return method.Answer{}, err
			}
			if p.deepen() {
				continue
			}
			// Gathering the proof checks it, so that a fault here cannot become a wrong verdict.
			proof, err := p.proof(meter.Context)
			return method.Proved(answer(policy.Unreachable), proof, err)
		}
		if users, met := p.holders.Match(p.system, o.cube); met {
			found := answer(policy.Reachable)
			found.Steps = p.run(o, users)
			return found, nil
		}
		if len(o.cube) >= maxSlots {
			return answer(policy.Unknown), nil
		}
		p.block(o, at)
	}
}

func (p *Search) report(meter *method.Meter) error {
	work := p.work + 100
	p.work = 0
	return meter.Spend(work)
}

// block learns a lemma against the obligation, or else queues a predecessor ahead of it.
func (p *Search) block(o *obligation, at level) {
	a := &p.analysis
	if known := a.load(o.cube); known >= at {
		p.retry(o, known)
		return
	}
	a.examine(at - 1)
	if lemma, holds, blocked := a.generalize(at); blocked {
		p.lemmas.add(lemma, holds)
		p.retry(o, holds)
		return
	}
	p.push(o, at)
	follow := func(e *entrance) {
		p.push(&obligation{cube: a.predecessor(e.transition), parent: o, via: e.transition}, at-1)
	}
	best := a.bestOpen()
	if len(p.rules(p.system.Rules[best.rule].Effect)) >= manyRules {
		for i := range slices.Backward(a.entrances) {
			if e := &a.entrances[i]; e != best && e.literal == best.literal && e.first == e.end {
				follow(e)
			}
		}
	}
	follow(best)
}

// manyRules is the number of rules for one literal from which all are queued at
// once. Coming back to the obligation after each would take their square.
const manyRules = 16

// retry tries a blocked obligation again with more steps to spare, which finds runs longer than the depth.
func (p *Search) retry(o *obligation, blocked level) {
	if blocked < p.depth {
		p.push(o, blocked+1)
	}
}

func (p *Search) push(o *obligation, at level) {
	for int(at) >= len(p.queue) {
		p.queue = append(p.queue, nil)
	}
	p.queue[at], p.lowest = append(p.queue[at], o), min(p.lowest, at)
}

func (p *Search) next() (*obligation, level) {
	for ; int(p.lowest) < len(p.queue); p.lowest++ {
		if waiting := p.queue[p.lowest]; len(waiting) > 0 {
			p.queue[p.lowest] = waiting[:len(waiting)-1]
			return waiting[len(waiting)-1], p.lowest
		}
	}
	return nil, 0
}

// deepen asks for one more step, and reports whether some goal is not yet blocked for good.
func (p *Search) deepen() (open bool) {
	p.depth++
	for _, goal := range slices.Backward(p.goals) {
		if p.analysis.blockedAt(goal.cube) != forever {
			open = true
			p.push(goal, p.depth)
		}
	}
	return open
}

// propagate moves lemmas up where it can, until it finds a level empty.
func (p *Search) propagate(meter *method.Meter) error {
	for at := level(0); at <= p.depth; at++ {
		empty := true
		for _, l := range p.lemmas.take(at) {
			if err := p.report(meter); err != nil {
				return err
			}
			if !p.promote(l) {
				p.lemmas.putBack(l)
				empty = false
			}
		}
		if empty {
			p.lemmas.closeAbove(at)
			break
		}
	}
	return nil
}

// promote replaces a lemma by one of a higher level, if it can.
func (p *Search) promote(l *lemma) bool {
	a := &p.analysis
	if a.isStillStuck(l) {
		return false
	}
	if a.load(l.cube) > l.level {
		p.lemmas.remove(l)
		return true
	}
	a.examine(l.level)
	smaller, holds, blocked := a.generalize(l.level + 1)
	if !blocked {
		l.stuckOn = a.predecessor(a.bestOpen().transition)
		return false
	}
	p.lemmas.remove(l)
	p.lemmas.add(smaller, holds)
	return true
}

func (p *Search) run(o *obligation, users []policy.UserID) []logic.Step {
	var steps []logic.Step
	for ; o.parent != nil; o = o.parent {
		rule := &p.system.Rules[o.via.rule]
		steps = p.free.Prepare(steps, rule.Pre, users[o.via.user])
		if o.via.admin != noSlot {
			steps = p.free.Prepare(steps, rule.Admin, users[o.via.admin])
		}
		steps = append(steps, logic.Step{Rule: o.via.rule, User: users[o.via.user]})
	}
	return p.free.Prepare(steps, o.goal, users[0])
}

func (p *Search) proof(ctx context.Context) (*system.Proof, error) {
	return invariant.Prove(ctx, p.system, p.rules, p.pairs, func(cube logic.Cube) (smallest logic.Cube, found bool) {
		a, size := &p.analysis, 0
		a.load(cube)
		for _, l := range a.found {
			if l.level == forever && (!found || len(l.lits) < size) && a.scene.Satisfies(l.cube) {
				smallest, size, found = l.cube, len(l.lits), true
			}
		}
		return smallest, found
	})
}
