package brab

import (
	"cmp"
	"slices"

	"github.com/rolereach/rolereach/internal/bitset"
	"github.com/rolereach/rolereach/internal/method"
	"github.com/rolereach/rolereach/internal/system"
)

type status uint8

const (
	spare status = iota // suggested, and not yet relied on
	inUse               // checked, or waiting to be
	isGoal
	dropped // refuted, or no longer relied on
)

// guess is a cube that no known state meets. Each goal is one too, for which nothing may be relied on.
type guess struct {
	cube   system.Cube
	status status
	users  []duty // that it discharges
}

// duty is to block a guess's predecessor by one rule. With no rule it is to block a goal, or to check a new guess.
type duty struct {
	guess *guess
	rule  system.RuleID
}

const (
	blockGoal  system.RuleID = -1
	checkGuess system.RuleID = -2
)

type guesses struct {
	todo       []duty     // the newest is done first
	containing [][]*guess // under each of their literals
	watching   [][]*guess // under one of them
	made       int

	asked          system.LitSet
	before, sorted []system.Lit
}

func (s *guesses) init(sys *system.System) {
	*s = guesses{containing: make([][]*guess, sys.Lits()), watching: make([][]*guess, sys.Lits()), asked: bitset.New[system.Lit](sys.Lits())}
	for _, goal := range slices.Backward(sys.Goals) {
		s.todo = append(s.todo, duty{&guess{cube: goal, status: isGoal}, blockGoal})
	}
}

// isNeeded drops a guess that nothing relies on any more.
func (g *guess) isNeeded() bool {
	if g.status == inUse && !slices.ContainsFunc(g.users, func(user duty) bool { return user.guess.status != dropped }) {
		g.status = dropped
	}
	return g.status != dropped
}

func (s *guesses) add(cube system.Cube) *guess {
	g := &guess{cube: cube}
	rarest := cube[0]
	for _, l := range cube {
		if s.containing[l] = append(s.containing[l], g); len(s.containing[l]) < len(s.containing[rarest]) {
			rarest = l
		}
	}
	s.watching[rarest] = append(s.watching[rarest], g)
	s.made++
	return g
}

// within finds a guess that the literals include, if possible one in use.
func (b *Search) within(lits []system.Lit) (found *guess) {
	b.asked.AddAll(lits)
	for i := 0; i < len(lits) && (found == nil || found.status != inUse); i++ {
		watchers := slices.DeleteFunc(b.watching[lits[i]], func(g *guess) bool { return g.status == dropped })
		b.watching[lits[i]] = watchers
		b.work += method.Work(4 * len(watchers))
		for _, g := range watchers {
			if b.asked.HasAll(g.cube) {
				if found = g; g.status == inUse {
					break
				}
			}
		}
	}
	for _, l := range lits {
		b.asked.Remove(l)
	}
	return found
}

// block accounts for literals that no known state meets, on behalf of a guess.
func (b *Search) block(lits []system.Lit, user duty) {
	if _, excluded := b.pairs.Excludes(lits); excluded {
		return
	}
	g := b.within(lits)
	if g == nil {
		// Literals that are easy to get go first: what is hard is likelier to be impossible.
		b.sorted = slices.DeleteFunc(append(b.sorted[:0], lits...), b.free.Has)
		slices.SortFunc(b.sorted, func(k, l system.Lit) int { return cmp.Or(cmp.Compare(b.cost[k], b.cost[l]), cmp.Compare(k, l)) })
		g = b.add(b.unmetPart(b.sorted))
	}
	if g.users = append(g.users, user); g.status == spare {
		g.status, b.todo = inUse, append(b.todo, duty{g, checkGuess})
	}
}

// refute drops the guesses that have the literal and that the state meets, and has their users checked again.
func (b *Search) refute(l system.Lit, state system.LitSet) {
	b.work += method.Work(3 * len(b.containing[l]))
	b.containing[l] = slices.DeleteFunc(b.containing[l], func(g *guess) bool {
		if g.status != dropped && state.HasAll(g.cube) {
			b.todo = append(b.todo, g.users...)
			g.status, g.users = dropped, nil
		}
		return g.status == dropped
	})
}

// Suggest offers a cube to try as a guess before making new ones, and reports whether it is taken. It need not be true.
func (b *Search) Suggest(cube system.Cube) bool {
	cube = slices.DeleteFunc(slices.Clone(cube), b.free.Has)
	taken := len(cube) > 0 && b.read.HasAll(cube) && b.meeting(cube) == noState
	if taken {
		b.add(cube)
	}
	return taken
}
