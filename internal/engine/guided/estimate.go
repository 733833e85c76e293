package guided

import (
	"math"
	"math/bits"
	"slices"
)

type cost int32

const (
	unreached cost = math.MaxInt32
	maxCost   cost = 1 << 29
)

// estimator makes relaxed plans: runs in which no step undoes another. It is the FF heuristic, with additive costs.
type estimator struct {
	*task
	// blank, by op, has counted the facts of last. States in a row differ little, so that is cheap to bring up to date.
	blank, progress []opProgress
	last            factSet
	cost            []cost // by fact
	supporter       []opID // by fact
	queue           []fact
	inPlan          []bool // by fact
	stack           []fact
	work            int  // not yet reported
	stepping        bool // false while steps are only noted as ready

	// plan has the steps of the last relaxed plan, each after those that it needs.
	plan []opID
	// ready has the steps whose needs the last state met.
	ready []opID
}

type opProgress struct {
	missing int32
	sum     cost
	effect  fact
	penalty cost // makes plans avoid the step
}

func newEstimator(t *task) *estimator {
	e := &estimator{
		task: t, last: make(factSet, t.width), blank: make([]opProgress, len(t.ops)), progress: make([]opProgress, len(t.ops)),
		cost: make([]cost, t.facts()), supporter: make([]opID, t.facts()), inPlan: make([]bool, t.facts()),
	}
	for id, o := range t.ops {
		e.blank[id] = opProgress{missing: o.end - o.first, effect: o.effect}
	}
	return e
}

// estimate makes a relaxed plan from the state. It reports false when there is none, and so no run.
func (e *estimator) estimate(state factSet) bool {
	e.moveTo(state)
	copy(e.progress, e.blank)
	for f := range e.cost {
		e.cost[f] = unreached
	}
	e.queue, e.ready, e.plan = e.queue[:0], e.ready[:0], e.plan[:0]
	for f := range state.All() {
		e.cost[f], e.supporter[f] = 0, noOp
	}
	// All that can be inferred comes before any step, or a step that is ready could seem to need another.
	e.stepping = false
	for id := range e.blank {
		if e.blank[id].missing == 0 {
			e.fire(opID(id), 0)
		}
	}
	e.propagate(0)
	e.stepping = true
	inferred := len(e.queue)
	for _, id := range e.ready {
		e.fire(id, 0)
	}
	e.propagate(inferred)
	for _, f := range e.queue {
		e.inPlan[f] = false
	}
	if e.cost[e.goal] == unreached {
		return false
	}
	e.extract()
	return true
}

func (e *estimator) moveTo(state factSet) {
	for i, word := range state {
		for changed := word ^ e.last[i]; changed != 0; changed &= changed - 1 {
			f, missing := fact(i<<6|bits.TrailingZeros64(changed)), int32(1)
			if state.Has(f) {
				missing = -1
			}
			for _, id := range e.readersOf(f) {
				e.blank[id].missing += missing
			}
			e.work += len(e.readersOf(f))
		}
	}
	copy(e.last, state)
}

// propagate tells the readers of each fact in the queue, from the given place, that it is reached.
func (e *estimator) propagate(from int) {
	for next := from; next < len(e.queue); next++ {
		f := e.queue[next]
		e.work += 4 + 2*len(e.readersOf(f))
		for _, id := range e.readersOf(f) {
			p := &e.progress[id]
			p.sum = min(p.sum+e.cost[f], maxCost)
			if p.missing--; p.missing == 0 {
				e.fire(id, p.sum)
			}
		}
		// A fact that has been propagated keeps its supporter, so that supporters form no cycle.
		e.inPlan[f] = true
	}
}

func (e *estimator) fire(id opID, sum cost) {
	effect := e.progress[id].effect
	if id >= e.inferences {
		if !e.stepping {
			if e.cost[effect] != 0 {
				e.ready = append(e.ready, id)
			}
			return
		}
		sum += 1 + e.progress[id].penalty
	}
	switch {
	case e.cost[effect] == unreached:
		e.queue = append(e.queue, effect)
	case sum >= e.cost[effect] || e.inPlan[effect]:
		return
	}
	e.cost[effect], e.supporter[effect] = sum, id
}

// extract follows the supporters back from the goal.
func (e *estimator) extract() {
	e.stack, e.queue = append(e.stack[:0], e.goal), e.queue[:0]
	for len(e.stack) > 0 {
		top := len(e.stack) - 1
		f := e.stack[top]
		switch {
		case f < 0:
			if id := e.supporter[^f]; id >= e.inferences {
				e.plan = append(e.plan, id)
			}
			e.stack = e.stack[:top]
		case e.inPlan[f]:
			e.stack = e.stack[:top]
		default:
			e.inPlan[f], e.queue, e.stack[top] = true, append(e.queue, f), ^f
			for _, need := range e.preconditions(e.supporter[f]) {
				if e.supporter[need] != noOp && !e.inPlan[need] {
					e.stack = append(e.stack, need)
				}
			}
			e.work += 10 + 4*len(e.preconditions(e.supporter[f]))
			// The costliest need is worked on first.
			slices.SortFunc(e.stack[top+1:], func(a, b fact) int { return int(e.cost[a] - e.cost[b]) })
		}
	}
	for _, f := range e.queue {
		e.inPlan[f] = false
	}
}
