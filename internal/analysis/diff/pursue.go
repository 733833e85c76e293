package diff

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// pursuitSteps bounds one pursuit, which may otherwise try the same things over and over.
const pursuitSteps = 2000

// pursuit works back from what the subject lacks, and takes the first way that turns out well.
// It finds the runs that need several particular steps, which chance seldom does.
type pursuit struct {
	*player
	subject system.Mover
	barred  system.LitSet // being pursued, or pursued in vain
	steps   int
}

// pursue goes after each goal that a class still asks, from the end of the opening.
func (p *player) pursue(ctx context.Context, classes []*class, opening script) {
	for _, c := range classes {
		if ctx.Err() != nil || !p.begin(c) {
			continue
		}
		p.follow(opening)
		chase := pursuit{player: p, subject: p.movers[0], barred: make(system.LitSet, len(p.relevant.Lits))}
		for g := range p.asked(c).All() {
			clear(chase.barred)
			chase.steps = pursuitSteps
			for i := 0; i < len(p.ways[g]) && p.asks(c, g) && ctx.Err() == nil; i++ {
				from := len(p.moves)
				chase.meet(p.ways[g][i])
				chase.undo(from)
			}
		}
	}
}

// meet goes round twice, since the way to one literal may undo another.
func (c *pursuit) meet(cube logic.Conjunction) bool {
	for range 2 {
		if slices.ContainsFunc(cube, func(l logic.Lit) bool { return !c.achieve(l) }) {
			return false
		}
	}
	return c.meets(c.subject.State, cube)
}

func (c *pursuit) achieve(l logic.Lit) bool {
	if c.meets(c.subject.State, logic.Conjunction{l}) {
		return true
	}
	if c.barred.Has(l) {
		return false
	}
	c.barred.Add(l)
	rules := c.byEffect.Of(l)
	first := c.random.IntN(len(rules) + 1)
	for n := 0; n < len(rules) && c.steps > 0; n++ {
		c.steps--
		from := len(c.moves)
		if c.apply(rules[(first+n)%len(rules)]) {
			c.barred.Remove(l)
			return true
		}
		c.undo(from)
	}
	return false
}

// apply makes the subject their own administrator when there is no other.
func (c *pursuit) apply(id logic.RuleID) bool {
	rule := &c.model.Rules[id]
	if rule.Origin == logic.Internal {
		return c.meet(rule.Pre)
	}
	return (c.hasAdmin(c.admins.Of[id]) || c.meet(rule.Admin)) && c.meet(rule.Pre) && c.try(id, c.subject.User, c.subject.State)
}

// undo takes back the subject's latest moves. A goal that was met on the way keeps its own.
func (c *pursuit) undo(from int) {
	if from == len(c.moves) {
		return
	}
	for _, move := range slices.Backward(c.moves[from:]) {
		system.Set(c.subject.State, c.model.Rules[move.Rule].Effect.Not())
	}
	c.moves = slices.Clip(c.moves[:from])
}
