package shared

import (
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// path leads from an initial state to a goal.
type path struct {
	root logic.ClassID
	hops []hop
}

type hop struct {
	from state
	move move
}

// replay walks a path again with an entry for each user, to learn who takes each step and by which rule.
func (p *problem) replay(found path) ([]logic.Move, error) {
	actors, _ := p.cast(found.root)
	moves := p.openingMoves(actors)
	x := newExpander(p)
	x.counted = false
	x.observe = func(at place, rule policy.RuleID) {
		moves = append(moves, logic.Move{Rule: rule, User: actors[at/p.width].user})
	}
	now := slices.Clone(x.root(found.root))
	for _, h := range found.hops {
		x.load(now)
		m, rule := x.match(h)
		if rule == nil {
			return nil, &evidence.SelfCheckError{Err: errors.New("no user can take a step of the forward search's path")}
		}
		x.observe(m.at, rule.origin)
		now = append(now[:0], x.successor(m)...)
	}
	return slices.DeleteFunc(moves, func(m logic.Move) bool { return m.Rule == logic.Internal }), nil
}

// match finds in the loaded state a user like the one who moves in h.
func (x *expander) match(h hop) (move, *way) {
	mover := x.entry(h.from, h.move.at)
	for at := place(0); int(at) < len(x.from); at += x.width {
		e := x.entry(x.from, at)
		if at.party() == h.move.at.party() && headCount(e) > 0 && compareProfiles(e, mover) == 0 {
			return move{at, h.move.effect}, x.stepOf(h.move).enabled(e, x.met)
		}
	}
	return move{}, nil
}

// openingMoves spells out the plan's opening for the actors and for the administrators who stand by.
func (p *problem) openingMoves(actors []actor) []logic.Move {
	users := make([][]policy.UserID, len(p.plan.classes))
	for _, a := range actors {
		users[a.class] = append(users[a.class], a.user)
	}
	for id, c := range p.plan.classes {
		// Two, since one may be the target, who can lose what the other keeps.
		for c.reliedOn && len(users[id]) < min(2, c.Size()) {
			users[id] = append(users[id], c.User(len(users[id])))
		}
	}
	moves := []logic.Move{}
	for _, m := range p.plan.opening {
		for _, user := range users[m.class] {
			moves = append(moves, logic.Move{Rule: m.rule, User: user})
		}
	}
	return moves
}
