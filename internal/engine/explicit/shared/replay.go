package shared

import (
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// lookup gives a visited state, and how it was first reached.
type lookup func(ref) (state, link)

// verdict concludes a search that found the given goal state, or noRef.
func (p *problem) verdict(goal ref, get lookup) (policy.Verdict, []logic.Move, error) {
	if goal == noRef {
		return policy.Unreachable, nil, nil
	}
	var path []link
	_, first := get(goal)
	for ; first.parent != noRef; _, first = get(first.parent) {
		path = append(path, first)
	}
	slices.Reverse(path)
	moves, err := p.replay(first.root, path, get)
	return policy.Reachable, moves, err
}

// replay walks a path again with an entry for each user, to learn who takes each step and by which rule.
func (p *problem) replay(root logic.ClassID, path []link, get lookup) ([]logic.Move, error) {
	members, _ := p.instance(root)
	r, x := &replayed{}, newExpander(p)
	x.counted = false
	x.observe = func(at place, rule policy.RuleID) {
		r.moves = append(r.moves, groupMove{rule, &[]policy.UserID{members[at/p.width].user}})
	}
	if p.newcomers != nil {
		x.newcomers = p.newSaturations(r.derive)
	}
	now := slices.Clone(x.root(root))
	for _, next := range path {
		x.load(now)
		from, _ := get(next.parent)
		m, rule := x.match(from, next.move)
		if rule == nil {
			return nil, &evidence.SelfCheckError{Err: errors.New("no user can take a step of the forward search's path")}
		}
		x.observe(m.at, rule.origin)
		now = append(now[:0], x.successor(m)...)
	}
	moves := p.firstClosureMoves(r.addWitnesses(p, members))
	for _, m := range r.moves {
		for _, user := range *m.users {
			moves = append(moves, logic.Move{Rule: m.rule, User: user})
		}
	}
	return slices.DeleteFunc(moves, func(m logic.Move) bool { return m.Rule == logic.NoOrigin }), nil
}

// replayed is a run in which it is still open how many newcomers take each of their steps.
type replayed struct {
	moves    []groupMove
	profiles []derivation // by the ID in a saturation
}

type groupMove struct {
	rule  policy.RuleID
	users *[]policy.UserID
}

// derivation is how newcomers first reached a profile.
type derivation struct {
	parent  states.ID
	witness bool // the profile is the first to meet some condition
	users   *[]policy.UserID
}

func (r *replayed) derive(parent states.ID, rules []policy.RuleID, witness bool) {
	users := new([]policy.UserID)
	r.profiles = append(r.profiles, derivation{parent, witness, users})
	for _, rule := range rules {
		r.moves = append(r.moves, groupMove{rule, users})
	}
}

// addWitnesses adds a newcomer for each witness profile, who follows its derivation and stays there.
func (r *replayed) addWitnesses(p *problem, members []member) []member {
	joined := map[logic.ClassID]int{members[0].class: 1}
	for id, d := range r.profiles {
		if !d.witness {
			continue
		}
		path := []states.ID{states.ID(id)}
		for ; d.parent != states.None; d = r.profiles[d.parent] {
			path = append(path, d.parent)
		}
		class := p.unbounded[path[len(path)-1]]
		user := p.reduced.classes[class].User(joined[class])
		joined[class]++
		members = append(members, member{user, class})
		for _, step := range path {
			*r.profiles[step].users = append(*r.profiles[step].users, user)
		}
	}
	return members
}

// match finds in the loaded state a user like the one who makes the move in from.
func (x *expander) match(from state, m move) (move, *guard) {
	mover := x.entry(from, m.at)
	for at := place(0); int(at) < len(x.from); at += x.width {
		e := x.entry(x.from, at)
		if at.party() == m.at.party() && userCount(e) > 0 && compareProfiles(e, mover) == 0 {
			return move{at, m.effect}, x.stepOf(m).enabled(e, x.met)
		}
	}
	return move{}, nil
}

// firstClosureMoves spells out the first closure for the members and for the administrators who stand by.
func (p *problem) firstClosureMoves(members []member) []logic.Move {
	users := make([][]policy.UserID, len(p.reduced.classes))
	for _, a := range members {
		users[a.class] = append(users[a.class], a.user)
	}
	for id, c := range p.reduced.classes {
		// Two, since one may be the target, who can lose what the other keeps.
		for c.reliedOn && len(users[id]) < min(2, c.Size()) {
			users[id] = append(users[id], c.User(len(users[id])))
		}
	}
	moves := []logic.Move{}
	for _, m := range p.reduced.firstClosure {
		for _, user := range users[m.class] {
			moves = append(moves, logic.Move{Rule: m.rule, User: user})
		}
	}
	return moves
}
