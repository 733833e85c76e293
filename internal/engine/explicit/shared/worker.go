package shared

import "context"

// batchSize is how many successors are looked up together. A large search waits
// mostly for memory, and the processor can wait for a whole batch at once.
const batchSize = 32

type worker struct {
	*search
	x     *expander
	batch []candidate
	words []uint64 // of the batch's states
	fresh []ref    // the new states among the last state's successors
	sink  uint64   // keeps the compiler from dropping the reads that warm the cache
	_     [cacheLine]byte
}

func (s *search) newWorker() *worker {
	return &worker{search: s, x: newExpander(s.problem), words: unshared[uint64](0), fresh: unshared[ref](0)}
}

// work expands states until none is left for this worker, the goal is found, or it is time to pause.
func (w *worker) work(ctx context.Context, set workSet, pause func() bool) error {
	transitions, steps := 0, w.visible()
	defer func() { w.transitions.Add(int64(transitions)) }()
	for !w.found() && !pause() {
		r, more := set.take()
		if !more {
			break
		}
		from, _ := w.visited.get(r)
		w.x.load(from)
		w.fresh = w.fresh[:0]
		for _, m := range w.x.enabled(steps) {
			if err := w.interrupted(ctx); err != nil || w.found() {
				return err
			}
			if w.x.admits(m) {
				transitions++
				w.queue(w.x.successor(m), link{parent: r, move: m})
			}
		}
		w.flush()
		set.put(w.fresh)
	}
	return nil
}

func (w *worker) queue(s state, from link) {
	start := len(w.words)
	w.words = append(w.words, s...)
	w.batch = append(w.batch, candidate{w.words[start:], s.hash(), from})
	if len(w.batch) == batchSize || w.isGoal(s) {
		w.flush()
	}
}

func (w *worker) flush() {
	w.sink += w.visited.warm(w.batch)
	for i := range w.batch {
		if r, isNew := w.visited.add(&w.batch[i]); isNew {
			w.fresh = append(w.fresh, r)
			if w.isGoal(w.batch[i].state) {
				w.goal.Store(uint64(r))
			}
		}
	}
	w.batch, w.words = w.batch[:0], w.words[:0]
}

// unshared makes a slice of words with spare room after it, so that no other worker's slice is on its cache line.
func unshared[T any](n int) []T { return make([]T, n, n+cacheLine/8) }
