package method

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"

	"github.com/rolereach/rolereach/internal/proof/evidence"
)

const (
	turn Work = 50_000
	// oneCore is how long a race stays on one core: most end before another could be woken.
	oneCore Work = 400_000
)

var (
	errOutOfWork = errors.New("the allowance of work is used up")
	errRaceOver  = errors.New("the race is over")
)

// Within runs a method for about so much work, and answers "I cannot tell" if that is not enough.
func Within(outer *Meter, allowance Work, run Method) (Answer, error) {
	m := &Meter{Context: outer.Context, turn: min(turn, allowance), turnEnds: min(turn, allowance)}
	var passedOn Work
	m.pause = func() error {
		work := m.spent - passedOn
		if passedOn = m.spent; m.spent >= allowance {
			return errOutOfWork
		}
		return outer.Spend(work)
	}
	answer, err := run(m)
	if m.spent >= allowance && errors.Is(err, errOutOfWork) {
		return Answer{}, nil
	}
	return answer, err
}

// Sparingly makes a method's work count so many times over, which gives it that much less of a race.
func Sparingly(times Work, run Method) Method {
	return func(meter *Meter) (Answer, error) {
		if meter.weight > 0 {
			meter.weight = times
			// Its first turn comes after the others have had theirs.
			if err := meter.Spend(turn); err != nil {
				return Answer{}, err
			}
		}
		return run(meter)
	}
}

// RaceAfter gives one method a head start, and then races it against the others. It is called
// again for the race, and should go on from where it was stopped.
func RaceAfter(outer *Meter, jobs int, headStart Work, first Method, others ...Method) (Answer, error) {
	if len(others) == 0 {
		return first(outer)
	}
	if answer, err := Within(outer, headStart, first); err != nil || answer.isFinal() {
		return answer, err
	}
	return Race(outer, jobs, append(others, first)...)
}

// Race gives the methods equal work, on up to so many cores, until one decides.
// On one core, the same methods always give the same answer.
func Race(outer *Meter, jobs int, methods ...Method) (Answer, error) {
	ctx, cancel := context.WithCancel(outer.Context)
	r := &race{cancel: cancel}
	for _, run := range methods {
		r.waiting = append(r.waiting, newRunner(ctx, run))
	}
	runners := slices.Clone(r.waiting)
	var others sync.WaitGroup
	var spent Work
	r.work(func(work Work) error {
		if spent += work; spent >= oneCore {
			for ; min(jobs, len(methods)) > 1; jobs = min(jobs, len(methods)) - 1 {
				others.Go(func() { r.work(func(Work) error { return nil }) })
			}
		}
		return outer.Spend(work)
	})
	others.Wait()
	cancel()
	for _, runner := range runners {
		runner.stop()
	}
	return r.answer, r.err
}

// runner is a method that can be paused.
type runner struct {
	meter  *Meter
	resume func() (struct{}, bool)
	stop   func()
	answer Answer
	err    error
}

func newRunner(ctx context.Context, run Method) *runner {
	r := &runner{meter: &Meter{Context: ctx, turn: turn, turnEnds: turn, weight: 1}}
	r.resume, r.stop = iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			if fault := recover(); fault != nil {
				r.err = &evidence.SelfCheckError{Err: fmt.Errorf("a search method failed: %v", fault)}
			}
		}()
		r.meter.pause = func() error {
			if !yield(struct{}{}) {
				return errRaceOver
			}
			return nil
		}
		r.answer, r.err = run(r.meter)
	})
	return r
}

type race struct {
	cancel context.CancelFunc

	mutex   sync.Mutex
	waiting []*runner
	over    bool
	answer  Answer
	err     error
}

// work gives turns to the runner that has had least, until the race is over or no runner is waiting.
func (r *race) work(spend func(Work) error) {
	for current := r.exchange(nil); current != nil; {
		before := current.meter.spent
		_, paused := current.resume()
		if !paused && (current.err != nil || current.answer.isFinal()) {
			r.finish(current.answer, current.err)
			return
		}
		if err := spend(current.meter.spent - before); err != nil {
			r.finish(Answer{}, err)
			return
		}
		if !paused {
			current = nil
		}
		current = r.exchange(current)
	}
}

func (r *race) exchange(paused *runner) *runner {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if paused != nil {
		r.waiting = append(r.waiting, paused)
	}
	if r.over || len(r.waiting) == 0 {
		return nil
	}
	slices.SortStableFunc(r.waiting, func(a, b *runner) int { return cmp.Compare(a.meter.counted(), b.meter.counted()) })
	next := r.waiting[0]
	r.waiting = slices.Delete(r.waiting, 0, 1)
	return next
}

func (r *race) finish(answer Answer, err error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	switch {
	case !r.over:
		r.over, r.answer, r.err = true, answer, err
		r.cancel()
	case err == nil && r.err == nil && answer.Verdict != r.answer.Verdict && answer.Reason+r.answer.Reason == "":
		r.err = &evidence.SelfCheckError{Err: fmt.Errorf("%s says %v, but %s says %v", r.answer.By, r.answer.Verdict, answer.By, answer.Verdict)}
	}
}
