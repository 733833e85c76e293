package causal

import (
	"github.com/rolereach/rolereach/internal/core/sat"
)

// order keeps the events sorted while arcs come and go, by the method of Marchetti-Spaccamela, Nanni and Rohnert.
type order struct {
	arcs   [][]arc // by the event that comes first
	sorted []event
	place  []int32 // by event

	searches int64
	reached  []arrival // by event
	queue    []event
	work     int
}

type arc struct {
	to     event
	reason sat.Lit
}

// arrival is how a search came to an event.
type arrival struct {
	search int64
	from   event
	reason sat.Lit
}

func newOrder(sorted []event) *order {
	o := &order{sorted: sorted, arcs: make([][]arc, len(sorted)), place: make([]int32, len(sorted)), reached: make([]arrival, len(sorted))}
	for place, e := range o.sorted {
		o.place[e] = int32(place)
	}
	return o
}

func (o *order) before(e event) []event { return o.sorted[:o.place[e]] }

func (o *order) takeWork() (work int) {
	work, o.work = o.work, 0
	return work
}

// between puts e between two events. If that would close a cycle, it returns a clause against that instead.
func (o *order) between(after, e, before event, reason sat.Lit) (cycle []sat.Lit) {
	if cycle = o.add(after, e, reason); cycle != nil {
		return cycle
	}
	if cycle = o.add(e, before, reason); cycle != nil {
		o.release(after, e, noEvent)
	}
	return cycle
}

// release undoes the last between that is still in force.
func (o *order) release(after, e, before event) {
	if before != noEvent {
		o.arcs[e] = o.arcs[e][:len(o.arcs[e])-1]
	}
	if after != noEvent {
		o.arcs[after] = o.arcs[after][:len(o.arcs[after])-1]
	}
}

func (o *order) add(from, to event, reason sat.Lit) (cycle []sat.Lit) {
	if from == noEvent || to == noEvent {
		return nil
	}
	if o.work += 5; o.place[to] < o.place[from] {
		if o.reaches(arc{to, reason}, from) {
			for e := from; cycle == nil || e != from; e = o.reached[e].from {
				cycle = append(cycle, o.reached[e].reason.Not())
			}
			return cycle
		}
		o.postpone(o.place[to], o.place[from])
	}
	o.arcs[from] = append(o.arcs[from], arc{to, reason})
	return nil
}

// reaches follows a new arc from the target, breadth first so that a cycle is a shortest one, among the events placed before the target.
func (o *order) reaches(first arc, target event) bool {
	o.searches++
	o.reached[first.to], o.queue = arrival{o.searches, target, first.reason}, append(o.queue[:0], first.to)
	for i := 0; i < len(o.queue); i++ {
		o.work += 2 + len(o.arcs[o.queue[i]])
		for _, a := range o.arcs[o.queue[i]] {
			if o.place[a.to] > o.place[target] || o.reached[a.to].search == o.searches {
				continue
			}
			if o.reached[a.to], o.queue = (arrival{o.searches, o.queue[i], a.reason}), append(o.queue, a.to); a.to == target {
				return true
			}
		}
	}
	return false
}

// postpone moves the events that the last search reached behind the others of a stretch.
func (o *order) postpone(low, high int32) {
	o.work += int(high-low) / 2
	o.queue = o.queue[:0]
	put := func(e event) {
		o.sorted[low], o.place[e] = e, low
		low++
	}
	for _, e := range o.sorted[low : high+1] {
		if o.reached[e].search == o.searches {
			o.queue = append(o.queue, e)
		} else {
			put(e)
		}
	}
	for _, e := range o.queue {
		put(e)
	}
}
