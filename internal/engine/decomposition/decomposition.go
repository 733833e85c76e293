// Package decomposition splits a problem with changing administrators into one-user problems.
//
// With unlimited copies of each class, an administrator condition stays satisfied once
// somebody can satisfy it. What is unreachable even then is unreachable. For a run
// with the real head counts, administrators are recruited one at a time, and each
// then stays as they are. Where neither works, the method cannot tell.
package decomposition

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Name is the method's name as an engine.
const Name engine.Name = "staged"

type search struct {
	meter  *method.Meter
	system *logic.System
	admins system.Admins
	solve  method.Solver
	by     engine.Name // the method that solved the last part
	met    []bool      // by AdminID: the conditions that rules may count on
}

// Search decides s where it can. solve is given only systems with no administrator conditions.
func Search(meter *method.Meter, s *logic.System, solve method.Solver) (method.Answer, error) {
	st := &search{meter: meter, system: s, admins: system.NewAdmins(s), solve: solve}
	st.met = slices.Repeat([]bool{true}, len(st.admins.Conditions))
	answer, err := st.alone(s.Classes, s.Goals)
	if err == nil && answer.Verdict == policy.Reachable && !system.NewWorld(s).Reaches(answer.Steps) {
		if answer, err = st.recruit(answer.Steps); err == nil && answer.Verdict != policy.Reachable {
			answer, err = st.withCopies()
		}
	}
	answer.By = st.by
	return answer, err
}

// alone asks whether a user of the classes can satisfy one of the goals, by the rules whose administrators are at hand.
func (s *search) alone(classes []logic.Class, goals []logic.Conjunction) (method.Answer, error) {
	if err := s.meter.Spend(method.Work(100 * (len(s.system.Rules) + len(classes)))); err != nil {
		return method.Answer{}, err
	}
	part := system.Unaided(s.system, classes)
	part.Goals = goals
	for i, id := range s.admins.Of {
		if id != system.NoAdmin {
			part.Rules[i].Deleted = !s.met[id]
		}
	}
	answer, err := s.solve(s.meter, part)
	s.by = answer.By
	return answer, err
}

func (s *search) unmet() []logic.Conjunction {
	var conditions []logic.Conjunction
	for id, condition := range s.admins.Conditions {
		if !s.met[id] {
			conditions = append(conditions, condition)
		}
	}
	return conditions
}

// withCopies adds conditions until none is left within reach. The proof then
// excludes those that are left along with the goal, and so blocks their rules.
func (s *search) withCopies() (method.Answer, error) {
	start := system.NewWorld(s.system)
	for id, condition := range s.admins.Conditions {
		s.met[id] = s.met[id] || start.Satisfies(condition)
	}
	for slices.Contains(s.met, false) {
		answer, err := s.alone(s.system.Classes, slices.Concat(s.system.Goals, s.unmet()))
		if err != nil || answer.Verdict != policy.Reachable {
			return answer, err
		}
		world := system.NewWorld(s.system)
		for _, step := range answer.Steps {
			system.Set(world.State(step.User), s.system.Rules[step.Rule].Effect)
		}
		if slices.ContainsFunc(s.system.Goals, world.Satisfies) {
			break
		}
		for id, condition := range s.admins.Conditions {
			s.met[id] = s.met[id] || world.Satisfies(condition)
		}
	}
	return method.Answer{}, nil
}
