package decomposition

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// recruiter builds a real run, one administrator at a time.
type recruiter struct {
	*search
	world   *system.World
	steps   []logic.Step
	subject policy.UserID          // kept for the goal
	fixed   map[policy.UserID]bool // the administrators, who no longer move
}

// recruit starts from one user's run to the goal that lacks some of its administrators.
func (s *search) recruit(abstract []logic.Step) (method.Answer, error) {
	clear(s.met)
	r := &recruiter{search: s, world: system.NewWorld(s.system), subject: abstract[0].User, fixed: map[policy.UserID]bool{}}
	r.world.State(r.subject)
	for {
		r.fixAdministrators()
		if r.world.Clone().Reaches(abstract) {
			return method.Answer{Verdict: policy.Reachable, Steps: append(r.steps, abstract...)}, nil
		}
		advanced, err := r.advance(r.lacking(abstract), false)
		if err == nil && !advanced {
			advanced, err = r.advance(r.unmet(), false)
		}
		if err != nil {
			return method.Answer{}, err
		}
		if !advanced {
			break
		}
	}
	if reached, err := r.advance(s.system.Goals, true); err != nil || !reached {
		return method.Answer{}, err
	}
	return method.Answer{Verdict: policy.Reachable, Steps: r.steps}, nil
}

func (r *recruiter) lacking(steps []logic.Step) []logic.Conjunction {
	var ids []system.AdminID
	for _, step := range steps {
		if id := r.admins.Of[step.Rule]; id != system.NoAdmin && !r.met[id] {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	var conditions []logic.Conjunction
	for _, id := range slices.Compact(ids) {
		conditions = append(conditions, r.admins.Conditions[id])
	}
	return conditions
}

// fixAdministrators keeps as they are somebody other than the subject for each condition that such a user satisfies now.
func (r *recruiter) fixAdministrators() {
	for id, condition := range r.admins.Conditions {
		if r.met[id] {
			continue
		}
		if u, found := r.holder(condition); found {
			r.world.State(u)
			r.fixed[u], r.met[id] = true, true
		}
	}
}

func (r *recruiter) holder(condition logic.Conjunction) (u policy.UserID, found bool) {
	for _, mover := range r.world.Moved {
		if mover.User != r.subject && mover.State.HasAll(condition) && (!found || r.fixed[mover.User]) {
			u, found = mover.User, true
		}
	}
	for i := 0; i < len(r.system.Classes) && !found; i++ {
		if r.system.Classes[i].Satisfies(condition) {
			u, found = r.world.Unmoved(logic.ClassID(i))
		}
	}
	return u, found
}

// advance brings a user who is not fixed to one of the goals, and reports whether it could.
func (r *recruiter) advance(goals []logic.Conjunction, withSubject bool) (bool, error) {
	if len(goals) == 0 {
		return false, nil
	}
	var free []logic.Class
	for i := range r.system.Classes {
		if u, found := r.world.Unmoved(logic.ClassID(i)); found {
			free = append(free, logic.Class{Held: r.system.Classes[i].Held, Users: []policy.UserID{u}})
		}
	}
	for _, mover := range r.world.Moved {
		if !r.fixed[mover.User] && (withSubject || mover.User != r.subject) {
			free = append(free, system.ClassOf(mover))
		}
	}
	answer, err := r.alone(free, goals)
	if err != nil || answer.Verdict != policy.Reachable {
		return false, err
	}
	r.steps = append(r.steps, answer.Steps...)
	return !slices.ContainsFunc(answer.Steps, func(step logic.Step) bool { return !r.world.Take(step) }), nil
}
