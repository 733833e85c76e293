// Package brab is backward reachability with approximations.
//
// It keeps a library of states known to be reachable. A predecessor that no known
// state meets is cut down to a smallest part that none meets, and that part is
// guessed to be unreachable. A predecessor that a known state does meet gives a new
// state, which refutes the guess it came from. The search ends when a known state
// meets a goal, or when the guesses that the goals rest on are closed.
//
// Nothing counts steps, so deep policies cost no more than shallow ones, and both
// the library and the guesses are a good start after the policy has changed.
//
//	brab.go     the search loop
//	guesses.go  making, using and refuting guesses
//	library.go  deriving known states
//	meeting.go  which known states meet a cube
//	run.go      the run to a known state, and deriving the library again
package brab

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Name is the method's name as an engine.
const Name engine.Name = "brab"

const (
	maxRoom  = 256 << 20 // bytes of known states
	maxSeats = 12        // users in a known state
)

// Solve searches with more and more users from each class in the known states,
// until those show all that matters. It cannot tell if that takes too many. pairs is true of s.
func Solve(meter *method.Meter, s *logic.System, pairs *invariant.Mutexes) (method.Answer, error) {
	if system.Independent(s) {
		return New(s, pairs).Run(meter)
	}
	for copies := 1; ; copies++ {
		cast := system.Together(s, copies)
		if len(cast) > maxSeats {
			return method.Answer{}, nil
		}
		search := newSearch(s, pairs, []system.Instance{cast}, len(cast))
		if answer, err := search.Run(meter); err != nil || !search.shortHanded {
			return answer, err
		}
	}
}

// Search is one search, with a fixed number of users in each known state.
type Search struct {
	system     *logic.System
	byEffect   *system.RuleIndex
	free       system.FreeRules
	pairs      *invariant.Mutexes
	cost       []invariant.Cost
	population int
	// outside is set when some users are in no known state, and shortHanded once a guess overlooks them.
	outside     *system.Holders
	shortHanded bool

	library
	guesses
	work method.Work // not yet reported
}

// New prepares a search of a system with no administrator conditions. pairs is true of s.
func New(s *logic.System, pairs *invariant.Mutexes) *Search {
	return newSearch(s, pairs, system.EachAlone(s), 1)
}

func newSearch(s *logic.System, pairs *invariant.Mutexes, casts []system.Instance, seats int) *Search {
	b := &Search{system: s, byEffect: system.ByEffect(s), free: system.NewFreeRules(s), pairs: pairs, cost: invariant.Costs(s), population: system.Population(s)}
	if seats < b.population && !system.Independent(s) {
		b.outside = system.NewHolders(s)
	}
	b.init(s)
	b.openLibrary(casts, seats)
	return b
}

// Run searches until it has an answer or cannot go on. After an error it can be called again.
func (b *Search) Run(meter *method.Meter) (method.Answer, error) {
	for len(b.todo) > 0 {
		work := b.work + 100
		b.work = 0
		if err := meter.Spend(work); err != nil || b.shortHanded || 16*len(b.states) > maxRoom {
			return method.Answer{}, err
		}
		d := b.todo[len(b.todo)-1]
		if d.rule == blockGoal {
			if state := b.meeting(d.guess.cube); state != noState {
				return b.answer(method.Answer{Verdict: policy.Reachable, Steps: b.runTo(state, d.guess.cube)}), nil
			}
		}
		switch b.todo = b.todo[:len(b.todo)-1]; {
		case !d.guess.isNeeded():
		case d.rule == blockGoal:
			b.block(d.guess.cube, d)
		case d.rule == checkGuess:
			b.check(d.guess)
		case !b.isRefutedBy(d):
			b.discharge(d)
		}
	}
	// Gathering the proof checks it, so that a fault above cannot become a wrong verdict.
	proof, err := b.prove(meter.Context)
	return method.Proved(b.answer(method.Answer{}), proof, err)
}

func (b *Search) answer(a method.Answer) method.Answer {
	a.By, a.Stats = Name, engine.Stats{States: len(b.known), Cubes: b.made}
	return a
}

// check refutes a guess, or else blocks each of its predecessors by another guess.
func (b *Search) check(g *guess) {
	b.duties = b.duties[:0]
	for user, conjunction := range g.cube {
		for _, l := range conjunction {
			for _, id := range b.byEffect.Of(l) {
				admins := 1
				if len(b.system.Rules[id].Admin) > 0 {
					admins += len(g.cube)
				}
				// Another user comes first as the administrator: what blocks that often blocks the rest.
				for admin := range admins {
					b.duties = append(b.duties, duty{g, id, int8(user), int8(len(g.cube) - admin)})
				}
			}
		}
	}
	if !slices.ContainsFunc(b.duties, b.isRefutedBy) {
		for _, d := range b.duties {
			b.discharge(d)
		}
	}
}

// isRefutedBy takes the duty's step, if a known state meets its predecessor.
func (b *Search) isRefutedBy(d duty) bool {
	before, possible := b.regress(d)
	if !possible {
		return false
	}
	state := b.meeting(before)
	if state == noState {
		return false
	}
	seats := b.seating(state, before)
	m := move{rule: d.rule, seat: seats[d.user]}
	if len(b.system.Rules[d.rule].Admin) > 0 {
		m.admin = seats[d.admin]
	}
	b.extend(state, m)
	return true
}

func (b *Search) discharge(d duty) {
	if before, possible := b.regress(d); possible {
		b.block(before, d)
	}
}

// regress is the duty's predecessor, with its literals in any order, in memory that the next call reuses.
func (b *Search) regress(d duty) (logic.Cube, bool) {
	rule, possible := &b.system.Rules[d.rule], true
	conjoin := func(room *[]logic.Lit, c, condition logic.Conjunction, except logic.Lit) logic.Conjunction {
		b.work += method.Work(10 + 3*(len(c)+len(condition)))
		*room = append((*room)[:0], condition...)
		for _, l := range c {
			if possible = possible && !slices.Contains(condition, l.Not()); l != except && !slices.Contains(condition, l) {
				*room = append(*room, l)
			}
		}
		return *room
	}
	b.before = append(b.before[:0], d.guess.cube...)
	b.before[d.user] = conjoin(&b.userLits, b.before[d.user], rule.Pre, rule.Effect)
	switch {
	case len(rule.Admin) == 0:
	case int(d.admin) == len(b.before):
		b.before = append(b.before, rule.Admin)
	case d.admin == d.user && rule.Admin.Has(rule.Effect):
		possible = false
	default:
		b.before[d.admin] = conjoin(&b.adminLits, b.before[d.admin], rule.Admin, -1)
	}
	return b.before, possible
}

func (b *Search) prove(ctx context.Context) (*system.Proof, error) {
	return invariant.Prove(ctx, b.system, b.byEffect.Of, b.pairs, func(cube logic.Cube) (logic.Cube, bool) {
		if g := b.within(cube); g != nil && g.status == inUse {
			return g.cube, true
		}
		return nil, false
	})
}
