package backward

import "slices"

// frontier is a heap of steps. Of those that cost the same, the newest comes first.
type frontier struct {
	heap   []waiting
	pushed uint32
}

type waiting struct {
	step
	cost   cost
	serial uint32
}

func (a *waiting) before(b *waiting) bool {
	return a.cost < b.cost || a.cost == b.cost && a.serial > b.serial
}

func (f *frontier) empty() bool { return len(f.heap) == 0 }

func (f *frontier) push(way step, c cost) {
	f.pushed++
	f.heap = append(f.heap, waiting{way, c, f.pushed})
	h := f.heap
	for at := len(h) - 1; at > 0 && h[at].before(&h[(at-1)/2]); at = (at - 1) / 2 {
		h[at], h[(at-1)/2] = h[(at-1)/2], h[at]
	}
}

func (f *frontier) pop() step {
	best, last := f.heap[0].step, len(f.heap)-1
	f.heap[0], f.heap[last] = f.heap[last], waiting{}
	f.heap = f.heap[:last]
	f.sink(0)
	return best
}

func (f *frontier) sink(at int) {
	h := f.heap
	for child := 2*at + 1; child < len(h); at, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].before(&h[child]) {
			child++
		}
		if !h[child].before(&h[at]) {
			return
		}
		h[at], h[child] = h[child], h[at]
	}
}

func (f *frontier) deleteFunc(unwanted func(step) bool) {
	f.heap = slices.DeleteFunc(f.heap, func(w waiting) bool { return unwanted(w.step) })
	for at := len(f.heap)/2 - 1; at >= 0; at-- {
		f.sink(at)
	}
}
