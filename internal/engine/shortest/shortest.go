// Package shortest finds a run with as few steps as can be, given a bound that a known run meets.
//
// It is A* over pre-images, from the goal back to the start. A cube has a conjunction for each user who matters, so
// the search does not grow with the population. Setting or clearing a helper is no step of the policy, and costs nothing.
// Where no administrator changes, a long search also tries forward.go.
package shortest

import (
	"cmp"
	"container/heap"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/engine/reduce"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Anybody is the witness of a search that leaves open who reaches the goal.
const Anybody policy.UserID = -1

// Unlimited is the effort of a search that only its context and [maxNodes] end.
const Unlimited method.Work = 1 << 60

// firstEffort is what A* gets before a breadth-first search has its turn.
const firstEffort method.Work = 10_000_000

// maxNodes keeps a search to about a gigabyte.
const maxNodes = 3_000_000

var errTooLarge = errors.New("too many states")

// Finder searches one system, for one witness after another. It is not safe for concurrent use.
type Finder struct {
	system   *reduce.Reduced
	byEffect *system.RuleIndex
	admins   system.Admins
	holders  []int // by AdminID: how many satisfy the condition at the start
	estimates
	mutexes *invariant.Mutexes // nil when they cost too much
}

// New reduces the system, which keeps the length of its shortest run. It prepares what the effort of all its searches can pay for.
func New(meter *method.Meter, s *logic.System, effort method.Work) *Finder {
	r := reduce.Reduce(s)
	f := &Finder{system: r, byEffect: system.ByEffect(&r.System), admins: system.NewAdmins(&r.System)}
	f.estimates = newEstimates(&r.System, effort/2)
	f.holders = make([]int, len(f.admins.Conditions))
	starts := system.NewHolders(&r.System)
	for id, condition := range f.admins.Conditions {
		for class := range starts.Of(condition).All() {
			f.holders[id] += min(r.Classes[class].Size(), logic.Unbounded-f.holders[id])
		}
	}
	if method.Work(len(r.Rules)*r.Lits()) <= effort {
		if mutexes, err := invariant.NewMutexes(meter, &r.System); err == nil {
			f.mutexes = mutexes
		}
	}
	return f
}

// Find looks for a run of fewer than bound steps, by which the witness reaches the goal. The verdict is Reachable
// with a shortest run, Unreachable when there is none so short, and Unknown when the effort or the context ends first.
func (f *Finder) Find(meter *method.Meter, witness policy.UserID, bound int, effort method.Work) method.Answer {
	regress := func(meter *method.Meter) (method.Answer, error) {
		s := &search{Finder: f, meter: meter, bound: length(bound), expanded: logic.NewIndex[*node](f.system.Lits() + 2), least: map[string]length{}}
		return s.run(witness)
	}
	attempt := func(effort method.Work, search method.Method) method.Answer {
		if answer, err := method.Within(meter, effort, search); err == nil {
			return answer
		}
		return method.Answer{}
	}
	if effort > firstEffort && system.Independent(&f.system.System) {
		answer := attempt(firstEffort, regress)
		if answer.Verdict == policy.Unknown {
			answer = attempt(effort, func(meter *method.Meter) (method.Answer, error) { return f.searchForward(meter, witness, bound) })
		}
		if answer.Verdict != policy.Unknown {
			return answer
		}
	}
	return attempt(effort, regress)
}

// classOf is negative for a user whom the reductions have dropped. Of a class's newcomers, only the first is found.
func (f *Finder) classOf(u policy.UserID) logic.ClassID {
	return logic.ClassID(slices.IndexFunc(f.system.Classes, func(c logic.Class) bool {
		return slices.Contains(c.Users, u) || c.NewcomerStride != 0 && c.FirstNewcomer == u
	}))
}

// length counts steps of the policy.
type length int32

type node struct {
	cube        logic.Cube
	steps, sum  length // from here to the goal, and with the estimate for the rest
	next        *node  // what the step leads to
	rule        logic.RuleID
	user, order int32 // the step's user in the cube; the node's number
}

type search struct {
	*Finder
	meter *method.Meter
	bound length

	classes []logic.Class // with the witness in a last one of their own
	mark    logic.Lit     // true of the witness alone
	own     logic.ClassID // the witness's class in the system

	queue      queue
	nodes      int32
	expanded   *logic.Index[*node]
	count      int               // of the expanded
	least      map[string]length // by cube: the fewest steps with which it was queued
	key        []byte
	regression logic.Regression
}

func (s *search) run(witness policy.UserID) (method.Answer, error) {
	s.classes, s.mark = s.system.Classes, logic.Var(s.system.Vars).Pos()
	if witness != Anybody && !s.separate(witness) {
		return method.Answer{}, nil
	}
	for _, goal := range s.system.Goals {
		if witness != Anybody {
			goal = append(slices.Clip(goal), s.mark)
		}
		s.push(logic.Cube{goal}, node{})
	}
	for len(s.queue) > 0 {
		n := heap.Pop(&s.queue).(*node)
		// To compare cubes of several users takes a matching.
		if err := s.meter.Spend(method.Work(10 * (len(n.cube) - 1) * (len(n.cube) - 1) * s.count)); err != nil {
			return method.Answer{}, err
		}
		if earlier, found := s.expanded.Subsumer(n.cube); found && earlier.steps <= n.steps {
			continue
		}
		if n.sum == n.steps {
			if match := n.cube.Match(s.classes); match != nil {
				return method.Answer{Verdict: policy.Reachable, Steps: s.stepsFrom(n, match)}, nil
			}
		}
		s.expanded.Add(n.cube, n)
		s.count++
		if err := s.expand(n); err != nil {
			return method.Answer{}, err
		}
	}
	return method.Answer{Verdict: policy.Unreachable}, nil
}

// separate puts the witness in a class of their own. Of a class with newcomers, the first of those stands for any.
func (s *search) separate(witness policy.UserID) bool {
	if s.own = s.classOf(witness); s.own < 0 {
		return false
	}
	s.classes = append(slices.Clone(s.classes), logic.Class{Held: append(slices.Clip(s.classes[s.own].Held), s.mark.Var()), Users: []policy.UserID{witness}})
	rest := &s.classes[s.own]
	if rest.Users = slices.DeleteFunc(slices.Clone(rest.Users), func(u policy.UserID) bool { return u == witness }); rest.FirstNewcomer == witness {
		rest.FirstNewcomer += rest.NewcomerStride
	}
	return true
}

func (s *search) expand(n *node) error {
	for user, conjunction := range n.cube {
		for _, l := range conjunction {
			if l == s.mark {
				continue
			}
			for _, id := range s.byEffect.Of(l) {
				if err := s.meter.Spend(s.regress(n, int32(user), id)); err != nil {
					return err
				}
			}
		}
	}
	if s.nodes > maxNodes {
		return errTooLarge
	}
	return nil
}

// regress queues the pre-images under a rule, for each choice of its administrator.
func (s *search) regress(n *node, user int32, id logic.RuleID) method.Work {
	rule, before := &s.system.Rules[id], node{steps: n.steps, next: n, rule: id, user: user}
	if rule.Origin != logic.NoOrigin {
		before.steps++
	}
	first, last := int32(0), int32(len(n.cube))
	// Of more administrators than the run has steps, one is never touched.
	if admin := s.admins.Of[id]; admin == system.NoAdmin || s.holders[admin] >= int(s.bound) {
		first, last = logic.Unbound, logic.Unbound
	}
	queued := s.nodes
	for admin := first; admin <= last; admin++ {
		if cube, possible := s.regression.Pre(rule, n.cube, logic.Binding{User: user, Admin: admin}); possible {
			s.push(cube, before)
		}
	}
	return method.Work((10*(last-first+1)+50*(s.nodes-queued))*(2+int32(len(n.cube)))) + s.takeWork()
}

func (s *search) push(cube logic.Cube, n node) {
	n.sum, s.key = n.steps, s.key[:0]
	for _, conjunction := range cube {
		s.key = append(system.AppendKey(s.key, conjunction), 0xff, 0xff, 0xff, 0xff)
		if n.sum += s.estimate(conjunction); n.sum >= s.bound {
			return
		}
	}
	if steps, queued := s.least[string(s.key)]; queued && steps <= n.steps {
		return
	}
	s.nodes++
	s.least[string(s.key)], n.cube, n.order = n.steps, cube.Clone(), s.nodes
	heap.Push(&s.queue, new(n))
}

// estimate never exceeds the steps that one user needs to satisfy c. A step changes one user, so estimates for different users add up.
func (s *search) estimate(c logic.Conjunction) length {
	isWitness := len(c) > 0 && c[len(c)-1] == s.mark
	if isWitness {
		c = c[:len(c)-1]
	}
	if s.mutexes != nil {
		if _, excluded := s.mutexes.Excludes(c); excluded {
			return unreachable
		}
	}
	if isWitness {
		return s.from(s.own, c)
	}
	return s.fromAny(c)
}

func (s *search) stepsFrom(n *node, match []logic.ClassID) (steps []logic.Step) {
	users, taken := make([]policy.UserID, len(match)), map[logic.ClassID]int{}
	for i, class := range match {
		users[i] = s.classes[class].User(taken[class])
		taken[class]++
	}
	for ; n.next != nil; n = n.next {
		steps = append(steps, logic.Step{Rule: n.rule, User: users[n.user]})
	}
	return s.system.LiftSteps(steps)
}

// queue puts the least sum first, and among equals the node that is nearest the start.
type queue []*node

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(n any)   { *q = append(*q, n.(*node)) }

func (q queue) Less(i, j int) bool {
	a, b := q[i], q[j]
	return cmp.Or(int(a.sum-b.sum), int(b.steps-a.steps), len(a.cube)-len(b.cube), int(a.order-b.order)) < 0
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
