package shared

import (
	"slices"
	"sync"
	"sync/atomic"
)

const (
	maxBatch      = 1024 // the most states that change hands at once
	offerInterval = 8    // states that a partial-lock worker expands between looks at its neighbour
)

// workSet is one worker's view of the states that wait to be expanded.
type workSet interface {
	// put copies the states, of which there may be none.
	put(refs []ref)
	// take may wait for other workers. It reports false when this worker has finished.
	take() (ref, bool)
}

// queue is first in, first out. Alone it is the no-lock strategy, and the work set of a search with one worker.
type queue struct {
	refs []ref
	_    [cacheLine]byte
}

func (q *queue) size() int { return len(q.refs) }

func (q *queue) put(refs []ref) { q.refs = append(q.refs, refs...) }

// pop removes the first n states. Later puts do not overwrite them.
func (q *queue) pop(n int) []ref {
	first := slices.Clip(q.refs[:n])
	q.refs = q.refs[n:]
	return first
}

func (q *queue) take() (ref, bool) {
	if q.size() == 0 {
		return noRef, false
	}
	return q.pop(1)[0], true
}

func (q *queue) popShare() []ref { return q.pop(min((q.size()+1)/2, maxBatch)) }

// pool lets workers sleep until there is work, and sees when there will be no more.
type pool struct {
	size    int
	stopped atomic.Bool
	idle    atomic.Int32 // written under mu

	mu        sync.Mutex
	wake      sync.Cond
	inTransit int // batches handed to a worker who has not woken yet
}

func newPool(size int) *pool {
	c := &pool{size: size}
	c.wake.L = &c.mu
	return c
}

// deal makes a work set for each worker, and shares out the first states.
func (c *pool) deal(strategy Strategy, refs []ref) []workSet {
	sets := make([]workSet, c.size)
	locked, donors := make([]lockedQueue, c.size), make([]donatingSet, c.size)
	for i := range sets {
		switch strategy {
		case fullLock:
			sets[i] = &stealingSet{pool: c, own: &locked[i], victims: locked}
		case partialLock:
			donors[i].pool, donors[i].neighbour = c, &donors[(i+1)%c.size]
			sets[i] = &donors[i]
		case noLock:
			sets[i] = &queue{}
		case sharedSet:
			sets[i] = &stealingSet{pool: c, own: &locked[0]}
		}
		sets[i].put(refs[i*len(refs)/c.size : (i+1)*len(refs)/c.size])
	}
	return sets
}

func (c *pool) stop() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stopped.Store(true)
	c.wake.Broadcast()
}

// await calls find, under the pool's lock, until it succeeds or the search is over.
func (c *pool) await(find func() bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.idle.Add(1)
	defer c.idle.Add(-1)
	for !c.stopped.Load() && !find() {
		if int(c.idle.Load()) == c.size && c.inTransit == 0 {
			c.stopped.Store(true)
			c.wake.Broadcast()
			return
		}
		c.wake.Wait()
	}
}

// announce wakes a worker, if any is idle, to look for the states just put.
func (c *pool) announce() {
	if c.idle.Load() > 0 {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.wake.Signal()
	}
}

type lockedQueue struct {
	sync.Mutex
	queue
}

// stealingSet is the full-lock strategy. With one queue for all and no victims, it is the shared one.
type stealingSet struct {
	pool    *pool
	own     *lockedQueue
	victims []lockedQueue
}

func (s *stealingSet) put(refs []ref) {
	if len(refs) > 0 {
		s.push(refs)
		s.pool.announce()
	}
}

func (s *stealingSet) push(refs []ref) {
	s.own.Lock()
	defer s.own.Unlock()
	s.own.put(refs)
}

func (s *stealingSet) popOne() (ref, bool) {
	s.own.Lock()
	defer s.own.Unlock()
	return s.own.take()
}

func (s *stealingSet) take() (r ref, found bool) {
	if r, found = s.popOne(); found {
		return r, true
	}
	s.pool.await(func() bool {
		s.steal()
		r, found = s.popOne()
		return found
	})
	return r, found
}

func (s *stealingSet) steal() {
	for i := range s.victims {
		victim := &s.victims[i]
		victim.Lock()
		stolen := victim.popShare()
		victim.Unlock()
		if len(stolen) > 0 {
			s.push(stolen)
			return
		}
	}
}

// donatingSet is the partial-lock strategy: only a hand-over takes a lock.
type donatingSet struct {
	pool      *pool
	neighbour *donatingSet
	puts      int
	own       queue

	idle  atomic.Bool // written under the pool's lock
	inbox []ref       // guarded by the pool's lock
	_     [cacheLine]byte
}

func (s *donatingSet) put(refs []ref) {
	s.own.put(refs)
	s.puts++
	if s.puts%offerInterval != 0 || s.own.size() < 2 || !s.neighbour.idle.Load() {
		return
	}
	s.pool.mu.Lock()
	defer s.pool.mu.Unlock()
	s.neighbour.idle.Store(false)
	s.neighbour.inbox = s.own.popShare()
	s.pool.inTransit++
	s.pool.wake.Broadcast()
}

func (s *donatingSet) take() (ref, bool) {
	if s.own.size() == 0 {
		s.pool.await(s.receive)
	}
	return s.own.take()
}

func (s *donatingSet) receive() bool {
	if s.inbox == nil {
		s.idle.Store(true)
		return false
	}
	s.own.put(s.inbox)
	s.inbox = nil
	s.pool.inTransit--
	return true
}
