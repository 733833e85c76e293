// Package guided looks for a run forwards, by greedy best-first search. A state
// is estimated by a relaxed plan, in which no step undoes another, and as much of
// that plan as really works is taken at once.
//
//	guided.go    which users take part
//	task.go      the rules spelt out for those users
//	step.go      taking one step
//	estimate.go  relaxed plans
//	search.go    the search loop
package guided

import (
	"slices"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/method"
	"github.com/rolereach/rolereach/internal/system"
	"github.com/rolereach/rolereach/policy"
)

// Name is the method's name as an engine.
const Name engine.Name = "guided"

const (
	maxSteps  = 300_000   // the rules times the users that are spelt out
	maxRoom   = 512 << 20 // bytes
	trialRoom = 1 << 20   // bytes, for a cast that a larger one will follow
)

// Search finds a run of s. It answers Unreachable, with no proof, when it has
// seen every state and no user that could matter was left out.
func Search(meter *method.Meter, s *system.System) (method.Answer, error) {
	answer := method.Answer{By: Name}
	casts := chooseCasts(s)
	for i, c := range casts {
		if err := meter.Spend(method.Work(20 * c.seats * len(s.Rules))); err != nil {
			return method.Answer{}, err
		}
		room := trialRoom
		if i == len(casts)-1 {
			room = maxRoom
		}
		search := newSearch(newTask(s, int32(c.seats), c.isGiven), c.starts)
		verdict, err := search.run(meter, room)
		if err != nil {
			return method.Answer{}, err
		}
		answer.Stats.States += len(search.nodes)
		if verdict == policy.Reachable {
			answer.Verdict, answer.Steps = verdict, search.steps(c.users)
			break
		}
		if c.exact {
			answer.Verdict = verdict
		}
	}
	return answer, nil
}

// cast says who moves. The others stay as they start, and may still administer.
type cast struct {
	seats      int
	starts     []factSet
	users      [][]policy.UserID // for each start, by seat
	bystanders []*system.Class
	exact      bool
}

// chooseCasts takes more and more users from each class.
func chooseCasts(s *system.System) []*cast {
	conditions := s.Admins().Conditions
	if len(conditions) == 0 {
		return []*cast{eachAlone(s)}
	}
	var casts []*cast
	for copies := 1; len(casts) == 0 || !casts[len(casts)-1].exact; copies += max(1, copies/2) {
		seats := 0
		for i := range s.Classes {
			seats += min(copies, s.Classes[i].Size())
		}
		if seats*(len(s.Rules)+s.Vars) > maxSteps {
			break
		}
		// A run needs from a class at most one user for the goal, and one for each condition that no bystander meets.
		c := together(s, copies)
		c.exact = len(c.bystanders) == 0 || len(slices.DeleteFunc(slices.Clone(conditions), c.isGiven)) < copies
		casts = append(casts, c)
	}
	return casts
}

func eachAlone(s *system.System) *cast {
	c := &cast{seats: 1, exact: true}
	for i := range s.Classes {
		c.starts = append(c.starts, factSet(s.Start(&s.Classes[i])))
		c.users = append(c.users, []policy.UserID{s.Classes[i].User(0)})
	}
	return c
}

func together(s *system.System, copies int) *cast {
	c := &cast{starts: make([]factSet, 1), users: make([][]policy.UserID, 1)}
	for i := range s.Classes {
		class := &s.Classes[i]
		for nth := range min(copies, class.Size()) {
			c.starts[0] = append(c.starts[0], s.Start(class)...)
			c.users[0] = append(c.users[0], class.User(nth))
			c.seats++
		}
		if class.Size() > copies {
			c.bystanders = append(c.bystanders, class)
		}
	}
	return c
}

func (c *cast) isGiven(condition system.Cube) bool {
	for _, class := range c.bystanders {
		if class.Meets(condition) {
			return true
		}
	}
	return false
}
