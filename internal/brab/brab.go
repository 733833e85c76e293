// Package brab is backward reachability with approximations, for one user.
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
//	library.go  the known states
//	run.go      the run to a known state
package brab

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/invariant"
	"github.com/rolereach/rolereach/internal/method"
	"github.com/rolereach/rolereach/internal/system"
	"github.com/rolereach/rolereach/policy"
)

// Name is the method's name as an engine.
const Name engine.Name = "brab"

// maxRoom is how many bytes of known states make the search give up.
const maxRoom = 256 << 20

// Search is a search of a system with no administrator conditions.
type Search struct {
	system   *system.System
	byEffect *system.RuleIndex
	free     system.FreeRules
	pairs    *invariant.Pairs
	cost     []invariant.Cost

	library
	guesses
	work method.Work // not yet reported
}

// New prepares a search. pairs is true of s.
func New(s *system.System, pairs *invariant.Pairs) *Search {
	b := &Search{system: s, byEffect: s.ByEffect(), free: s.FreeRules(), pairs: pairs, cost: invariant.Costs(s)}
	b.guesses.init(s)
	b.openLibrary()
	return b
}

// Run searches until it has an answer or is out of room. After an error it can be called again.
func (b *Search) Run(meter *method.Meter) (method.Answer, error) {
	for len(b.todo) > 0 && len(b.known) > 0 {
		work := b.work + 100
		b.work = 0
		if err := meter.Spend(work); err != nil || len(b.known)*b.system.Lits()/4 > maxRoom {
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
	return b.answer(method.Answer{Verdict: policy.Unreachable, Prove: b.prove}), nil
}

func (b *Search) answer(a method.Answer) method.Answer {
	a.By, a.Stats = Name, engine.Stats{States: len(b.known), Cubes: b.made}
	return a
}

// check refutes a guess, or else blocks each of its predecessors by another guess.
func (b *Search) check(g *guess) {
	for _, l := range g.cube {
		for _, id := range b.byEffect.Of(l) {
			if b.isRefutedBy(duty{g, id}) {
				return
			}
		}
	}
	for _, l := range g.cube {
		for _, id := range b.byEffect.Of(l) {
			b.discharge(duty{g, id})
		}
	}
}

// isRefutedBy takes the duty's step, if a known state meets its predecessor.
func (b *Search) isRefutedBy(d duty) bool {
	if before, possible := b.regress(d.guess.cube, d.rule); possible {
		if state := b.meeting(before); state != noState {
			b.extend(state, d.rule)
			return true
		}
	}
	return false
}

func (b *Search) discharge(d duty) {
	if before, possible := b.regress(d.guess.cube, d.rule); possible {
		b.block(before, d)
	}
}

// regress is [system.Cube.Regress] into memory that the next call reuses, with the literals in any order.
func (b *Search) regress(c system.Cube, id system.RuleID) ([]system.Lit, bool) {
	rule := &b.system.Rules[id]
	b.work += method.Work(10 + 3*(len(c)+len(rule.Pre)))
	b.before = append(b.before[:0], rule.Pre...)
	for _, l := range c {
		switch {
		case slices.Contains(rule.Pre, l.Not()):
			return nil, false
		case l != rule.Effect && !slices.Contains(rule.Pre, l):
			b.before = append(b.before, l)
		}
	}
	return b.before, true
}

func (b *Search) prove(ctx context.Context) (*system.Proof, error) {
	if len(b.known) == 0 {
		return &system.Proof{Lemmas: []system.Pattern{{nil}}}, nil // there is no user
	}
	lemmas, err := invariant.CloseBy(ctx, b.system, b.byEffect.Of, b.system.Goals, func(c system.Cube) (system.Cube, bool) {
		if part, excluded := b.pairs.Excludes(c); excluded {
			return part, true
		}
		if g := b.within(c); g != nil && g.status == inUse {
			return g.cube, true
		}
		return nil, false
	})
	return &system.Proof{Lemmas: lemmas}, err
}
