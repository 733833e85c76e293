package brab

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
)

type status uint8

const (
	spare   status = iota // suggested, and not yet relied on
	inUse                 // checked, or waiting to be
	isGoal                // no guess, but what the guesses are for
	dropped               // refuted, or no longer relied on
)

// guess is a cube that no known state meets.
type guess struct {
	cube   logic.Cube
	status status
	users  []duty // that it discharges
}

// duty is to block the predecessor of a guess by one rule, applied to one of its
// users by one of them or by the next. With no rule it is to block a goal, or to check a new guess.
type duty struct {
	guess       *guess
	rule        logic.RuleID
	user, admin int8
}

const (
	blockGoal  logic.RuleID = -1
	checkGuess logic.RuleID = -2
)

type guesses struct {
	todo       []duty     // the newest is done first
	containing [][]*guess // under each of their literals
	watching   [][]*guess // under one of them
	made       int

	asked               *system.Matcher
	duties              []duty
	before              logic.Cube
	userLits, adminLits []logic.Lit
}

func (s *guesses) init(sys *logic.System) {
	*s = guesses{containing: make([][]*guess, sys.Lits()), watching: make([][]*guess, sys.Lits()), asked: system.NewMatcher(sys.Lits())}
	for _, goal := range slices.Backward(sys.Goals) {
		s.todo = append(s.todo, duty{guess: &guess{cube: logic.Cube{goal}, status: isGoal}, rule: blockGoal})
	}
}

// isNeeded drops a guess that nothing relies on any more.
func (g *guess) isNeeded() bool {
	if g.status == inUse && !slices.ContainsFunc(g.users, func(user duty) bool { return user.guess.status != dropped }) {
		g.status = dropped
	}
	return g.status != dropped
}

func (s *guesses) add(cube logic.Cube) *guess {
	g, rarest := &guess{cube: cube}, logic.Lit(-1)
	for _, conjunction := range cube {
		for _, l := range conjunction {
			if s.containing[l] = append(s.containing[l], g); rarest < 0 || len(s.containing[l]) < len(s.containing[rarest]) {
				rarest = l
			}
		}
	}
	s.watching[rarest] = append(s.watching[rarest], g)
	s.made++
	return g
}

// within finds a guess that the cube includes, if possible one in use.
func (b *Search) within(cube logic.Cube) (found *guess) {
	b.asked.Show(cube)
	for _, conjunction := range cube {
		for _, l := range conjunction {
			b.watching[l] = slices.DeleteFunc(b.watching[l], func(g *guess) bool { return g.status == dropped })
			b.work += method.Work(5 * len(b.watching[l]) * len(cube))
			for _, g := range b.watching[l] {
				if !b.asked.Satisfies(g.cube) {
					continue
				}
				if found = g; g.status == inUse {
					return g
				}
			}
		}
	}
	return found
}

// block accounts for a cube that no known state meets, on behalf of a duty.
func (b *Search) block(cube logic.Cube, user duty) {
	isImpossible := func(c logic.Conjunction) bool {
		_, excluded := b.pairs.Excludes(c)
		return excluded
	}
	if len(cube) > b.population || slices.ContainsFunc(cube, isImpossible) {
		return
	}
	g := b.within(cube)
	if g == nil {
		part := b.unmetPart(cube)
		if b.outside != nil && b.outside.Satisfies(b.system, part) {
			// The duty stays, so that the search cannot be taken for finished.
			b.shortHanded, b.todo = true, append(b.todo, user)
			return
		}
		g = b.add(part)
	}
	if g.users = append(g.users, user); g.status == spare {
		g.status, b.todo = inUse, append(b.todo, duty{guess: g, rule: checkGuess})
	}
}

// refute drops the guesses that have the literal and that the shown state meets, and has their duties done again.
func (b *Search) refute(l logic.Lit) {
	b.work += method.Work(4 * len(b.containing[l]) * b.seats)
	b.containing[l] = slices.DeleteFunc(b.containing[l], func(g *guess) bool {
		if g.status != dropped && b.shown.Satisfies(g.cube) {
			b.todo = append(b.todo, g.users...)
			g.status, g.users = dropped, nil
		}
		return g.status == dropped
	})
}

// Suggest offers a conjunction to try as a guess before making new ones, and reports whether it is taken. It need not be true.
func (b *Search) Suggest(conjunction logic.Conjunction) bool {
	cube := logic.Cube{slices.DeleteFunc(slices.Clone(conjunction), b.free.Has)}
	taken := len(cube[0]) > 0 && b.read.HasAll(cube[0]) && b.meeting(cube) == noState
	if taken {
		b.add(cube)
	}
	return taken
}
