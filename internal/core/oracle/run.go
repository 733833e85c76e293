package oracle

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// Run returns steps by the system's real users that bring one of them to a goal, which the known
// state satisfies. With no instance it reports false when it finds too few users to be the administrators.
func (o *Oracle) Run(id State, goal logic.Conjunction) ([]logic.Step, bool) {
	if o.unlimited {
		r := recruiter{Oracle: o, world: system.NewWorld(o.system)}
		found := r.bring(id, goal)
		return r.steps, found
	}
	var steps []logic.Step
	for _, m := range o.movesTo(id, goal) {
		steps = append(steps, logic.Step{Rule: m.rule, User: o.instances[0][m.user].User})
	}
	return steps, true
}

// movesTo keeps, from the end of a known state's derivation, each move whose effect the target or a kept move asks for.
func (o *Oracle) movesTo(id State, target logic.Conjunction) []move {
	witness := o.match(id, logic.Cube{target})[0]
	needed := make([]system.LitSet, o.users)
	for user := range needed {
		needed[user] = bitset.New[logic.Lit](o.system.Lits())
	}
	var moves []move
	for _, l := range target {
		if o.user(id, witness).Has(l) {
			needed[witness].Add(l)
		} else {
			moves = append(moves, move{rule: o.free[l], user: witness})
		}
	}
	for ; id != None; id = o.known[id].parent {
		for _, m := range slices.Backward(o.movesOf(id)) {
			if rule := &o.system.Rules[m.rule]; needed[m.user].Has(rule.Effect) {
				needed[m.user].Remove(rule.Effect)
				needed[m.user].AddAll(rule.Pre)
				if !o.unlimited {
					needed[m.admin].AddAll(rule.Admin)
				}
				moves = append(moves, m)
			}
		}
	}
	slices.Reverse(moves)
	return moves
}

// recruiter follows one-user derivations with real users. An administrator who is
// missing is a further user, who follows the derivation of an earlier state and then stays there.
type recruiter struct {
	*Oracle
	world *system.World
	steps []logic.Step
}

// bring takes a user who has not moved to the target, along the derivation of a known state.
func (r *recruiter) bring(id State, target logic.Conjunction) bool {
	user, _ := r.world.Unmoved(r.known[id].instance)
	r.world.State(user)
	for _, m := range r.movesTo(id, target) {
		step, admin := logic.Step{Rule: m.rule, User: user}, r.system.Rules[m.rule].Admin
		if !r.world.Take(step) && (!r.recruit(admin, id) || !r.world.Take(step)) {
			return false
		}
		r.steps = append(r.steps, step)
	}
	return true
}

// recruit uses the oldest state that will do, since those tend to need least.
func (r *recruiter) recruit(admin logic.Conjunction, before State) bool {
	for id := range before {
		if r.userSatisfies(id, 0, admin) {
			if _, spare := r.world.Unmoved(r.known[id].instance); spare {
				return r.bring(id, admin)
			}
		}
	}
	return false
}
