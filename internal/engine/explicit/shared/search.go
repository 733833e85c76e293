package shared

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/proof/evidence"
)

// search explores a problem's states breadth first, or nearly so when there are several workers.
type search struct {
	*problem
	visited     visited
	goal        atomic.Uint64 // a ref
	transitions atomic.Int64
}

func newSearch(p *problem) *search {
	s := &search{problem: p}
	s.goal.Store(uint64(noRef))
	return s
}

func (s *search) found() bool { return ref(s.goal.Load()) != noRef }

func (s *search) run(ctx context.Context, strategy Strategy, jobs int) (engine.Result, error) {
	var frontier queue
	err := recovering(func() error { return s.start(ctx, &frontier, jobs) })
	if err == nil && !s.found() && frontier.size() > 0 {
		err = s.spread(ctx, &frontier, strategy, jobs)
	}
	if err != nil {
		return engine.Result{}, err
	}
	verdict, moves, err := s.verdict(ref(s.goal.Load()), s.visited.get)
	stats := engine.Stats{States: s.visited.size(), Transitions: int(s.transitions.Load())}
	return engine.Result{Verdict: verdict, Method: Name, Moves: moves, Stats: stats}, err
}

// start searches alone until there is a state for every worker, or to the end if there is just one worker.
func (s *search) start(ctx context.Context, frontier *queue, jobs int) error {
	w := s.newWorker()
	for _, class := range s.roots {
		if err := ctx.Err(); err != nil || s.found() {
			return err
		}
		w.queue(w.x.root(class), link{parent: noRef, root: class})
		w.flush()
	}
	frontier.put(w.fresh)
	return w.work(ctx, frontier, func() bool { return jobs > 1 && frontier.size() >= jobs })
}

func (s *search) spread(ctx context.Context, frontier *queue, strategy Strategy, jobs int) error {
	workers := newPool(jobs)
	failures := make([]error, jobs)
	var running sync.WaitGroup
	for i, set := range workers.deal(strategy, frontier.pop(frontier.size())) {
		running.Go(func() {
			failures[i] = recovering(func() error { return s.newWorker().work(ctx, set, workers.stopped.Load) })
			if failures[i] != nil || s.found() {
				workers.stop()
			}
		})
	}
	running.Wait()
	return cmp.Or(failures...)
}

// recovering turns a panic into an error: the caller cannot recover from one in another goroutine.
func recovering(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &evidence.SelfCheckError{Err: fmt.Errorf("a worker of the forward search failed: %v", cause)}
		}
	}()
	return work()
}
