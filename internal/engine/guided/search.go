package guided

import (
	"math/rand/v2"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// node is how a state was first reached: from its parent by paths[first:end], or as the instance numbered first.
type node struct {
	parent     states.ID
	first, end int32
}

// candidate is a step not yet taken. Its state is made and estimated only when its turn comes.
type candidate struct {
	from states.ID
	op   opID
}

// search is greedy best-first search from several starts.
type search struct {
	*estimator
	instances []system.Instance
	started   int // how many of the instances
	meter     *method.Meter
	states    *states.Table[fact]
	nodes     []node
	paths     []opID

	// The queues take turns: steps of the relaxed plan, steps that bring about something
	// not yet seen at their estimate, all steps, and all steps in random order.
	helpful, novel, every, varied queue
	seen                          []factSet // by estimate
	turn, streak                  int
	best                          int
	random                        *rand.Rand

	scratch factSet
	follower
	found states.ID
}

// streakAfterProgress is how many turns the helpful queue gets in a row once the estimate has fallen.
const streakAfterProgress = 100

func newSearch(meter *method.Meter, t *task, instances []system.Instance, seed uint64) *search {
	return &search{
		estimator: newEstimator(t), follower: newFollower(t), instances: instances, meter: meter,
		states: states.NewTable[fact](64 * t.width), scratch: make(factSet, t.width),
		best: int(unreached), random: rand.New(rand.NewPCG(seed, 2)), found: states.None,
	}
}

// run goes on until it reaches the goal, has seen every state, has made so many more, or holds about so many bytes.
func (s *search) run(more, maxBytes int) (policy.Verdict, error) {
	before := len(s.nodes)
	for ; s.started < len(s.instances) && s.found == states.None; s.started++ {
		s.start(s.instances[s.started], s.scratch)
		if err := s.visit(node{parent: states.None, first: int32(s.started)}); err != nil {
			return policy.Unknown, err
		}
	}
	for s.found == states.None {
		if s.every.size == 0 {
			return policy.Unreachable, nil
		}
		if len(s.nodes)-before >= more || s.bytes() > maxBytes {
			return policy.Unknown, nil
		}
		next := s.next()
		copy(s.scratch, s.states.At(next.from))
		if !s.apply(s.scratch, next.op) {
			continue
		}
		s.paths = append(s.paths, next.op)
		if err := s.visit(node{next.from, int32(len(s.paths) - 1), int32(len(s.paths))}); err != nil {
			return policy.Unknown, err
		}
	}
	return policy.Reachable, nil
}

func (s *search) bytes() int { return len(s.nodes)*(8*s.width+32) + 16*(s.every.size+s.varied.size) }

func (s *search) start(instance system.Instance, state factSet) {
	for user, member := range instance {
		copy(s.stateOf(state, userIndex(user)), system.Start(s.system, member.Class))
	}
}

func (s *search) next() candidate {
	s.turn++
	switch turn := s.turn % 6; {
	case s.novel.size > 0 && turn%2 == 1:
		return s.novel.popBest()
	case s.helpful.size > 0 && (s.streak > 0 || turn == 0):
		s.streak--
		return s.helpful.popBest()
	case s.varied.size > 0 && turn == 2:
		return s.varied.popAny(s.random)
	}
	return s.every.popBest()
}

// visit takes in the state in scratch and queues its steps. It then follows the
// relaxed plan as far as that really goes, and does the same from there.
func (s *search) visit(n node) error {
	for {
		s.sortUsers(s.scratch, nil)
		id, fresh := s.states.Intern(s.scratch)
		if !fresh {
			if n.parent != states.None {
				s.paths = s.paths[:n.first]
			}
			return s.meter.Spend(method.Work(50 + s.width))
		}
		s.nodes = append(s.nodes, n)
		if s.isGoal(s.scratch) {
			s.found = id
			return nil
		}
		s.work = 200 + 2*len(s.ops) + s.facts()
		planned := s.estimate(s.scratch)
		if err := s.meter.Spend(method.Work(s.work + 20*len(s.ready))); err != nil || !planned {
			return err
		}
		s.enqueue(id)
		n = node{parent: id, first: int32(len(s.paths))}
		s.followPlan()
		if n.end = int32(len(s.paths)); n.end-n.first < 2 {
			s.paths = s.paths[:n.first]
			return nil
		}
	}
}

func (s *search) enqueue(from states.ID) {
	distance := len(s.plan)
	if distance < s.best {
		s.best, s.streak = distance, streakAfterProgress
	}
	s.seen = append(s.seen, make([]factSet, max(0, distance+1-len(s.seen)))...)
	if s.seen[distance] == nil {
		s.seen[distance] = make(factSet, s.width)
	}
	seen := s.seen[distance]
	seen.Unite(s.scratch)
	s.random.Shuffle(len(s.ready), func(i, j int) { s.ready[i], s.ready[j] = s.ready[j], s.ready[i] })
	for _, id := range s.ready {
		if effect := s.ops[id].effect; !seen.Has(effect) {
			seen.Add(effect)
			s.novel.push(distance, candidate{from, id})
		}
		// Of users in the same state, it is enough to move the first.
		if user := s.ops[id].user; user == 0 || !slices.Equal(s.stateOf(s.scratch, user), s.stateOf(s.scratch, user-1)) {
			s.every.push(distance, candidate{from, id})
			s.varied.push(distance, candidate{from, id})
		}
	}
	for _, id := range s.plan {
		if s.progress[id].sum == 0 {
			s.helpful.push(distance, candidate{from, id})
		}
	}
}

// steps is the run that was found.
func (s *search) steps() []logic.Step {
	var chain []node
	n := s.nodes[s.found]
	for ; n.parent != states.None; n = s.nodes[n.parent] {
		chain = append(chain, n)
	}
	state, instance := s.scratch, slices.Clone(s.instances[n.first])
	s.start(instance, state)
	s.sortUsers(state, instance)
	var steps []logic.Step
	s.trace = func(rule logic.RuleID, user userIndex) {
		steps = append(steps, logic.Step{Rule: rule, User: instance[user].User})
	}
	for _, link := range slices.Backward(chain) {
		for _, id := range s.paths[link.first:link.end] {
			s.apply(state, id)
		}
		s.sortUsers(state, instance)
	}
	s.finish(state)
	return steps
}
