package shared

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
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
	err := guard(func() error { return s.start(ctx, &frontier, jobs) })
	if err == nil && !s.found() && frontier.size() > 0 {
		err = s.spread(ctx, &frontier, strategy, jobs)
	}
	if err != nil {
		return engine.Result{}, err
	}
	result := engine.Result{Verdict: policy.Unreachable, Method: Name}
	result.Stats = engine.Stats{States: s.visited.size(), Transitions: int(s.transitions.Load())}
	if s.found() {
		result.Verdict = policy.Reachable
		if result.Moves, err = s.replay(s.pathTo(ref(s.goal.Load()))); err != nil {
			return engine.Result{}, err
		}
	}
	return result, nil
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
	frontier.push(w.fresh)
	return w.work(ctx, &ownSet{frontier}, func() bool { return jobs > 1 && frontier.size() >= jobs })
}

func (s *search) spread(ctx context.Context, frontier *queue, strategy Strategy, jobs int) error {
	workers := newPool(jobs)
	failures := make([]error, jobs)
	var running sync.WaitGroup
	for i, set := range workers.deal(strategy, frontier.pop(frontier.size())) {
		running.Go(func() {
			failures[i] = guard(func() error { return s.newWorker().work(ctx, set, workers.stopped.Load) })
			if failures[i] != nil || s.found() {
				workers.stop()
			}
		})
	}
	running.Wait()
	if i := slices.IndexFunc(failures, func(err error) bool { return err != nil }); i >= 0 {
		return failures[i]
	}
	return nil
}

// guard turns a panic into an error: the caller cannot recover from one in another goroutine.
func guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &evidence.SelfCheckError{Err: fmt.Errorf("a worker of the forward search failed: %v", cause)}
		}
	}()
	return work()
}

func (s *search) pathTo(goal ref) path {
	var hops []hop
	_, last := s.visited.get(goal)
	for last.parent != noRef {
		from, before := s.visited.get(last.parent)
		hops, last = append(hops, hop{from, last.move}), before
	}
	slices.Reverse(hops)
	return path{last.root, hops}
}
