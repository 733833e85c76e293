package access

import (
	"math/bits"
	"math/rand/v2"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// laneSet has a bit for each of the runs that are made together.
type laneSet uint64

const (
	laneCount         = 64
	allLanes  laneSet = 1<<laneCount - 1
)

func (s laneSet) each(visit func(lane int)) {
	for ; s != 0; s &= s - 1 {
		visit(bits.TrailingZeros64(uint64(s)))
	}
}

// world is a state of all users, with the run that leads to it.
type world struct {
	steps   []logic.Step
	moved   map[policy.UserID]system.LitSet
	holders [][]policy.UserID // by AdminID: up to two who satisfy the condition
}

// lanes makes 64 random runs from one world at once. In each, one user changes and the others stay as they are.
// The runs try the same rules in the same order, so that a test of one literal serves them all.
type lanes struct {
	*Model
	rules  []logic.RuleID
	random *rand.Rand

	has    []laneSet // by literal, with every helper clear
	helped []laneSet // by AdminID: where somebody else satisfies the condition
	// seeks and shuns, by literal, are where a step with that effect is always taken, and never.
	seeks, shuns []laneSet
	log          []laneStep // later steps never overwrite these

	epoch   int // helpers are defined in terms of each other, so each is worked out once for each state
	helpers []helperMemo
}

type laneStep struct {
	rule  logic.RuleID
	lanes laneSet
}

type helperMemo struct {
	epoch int
	lanes laneSet
}

func newLanes(m *Model, relevant system.Slice) *lanes {
	x := &lanes{
		Model: m, random: rand.New(rand.NewPCG(1, 1)), helped: make([]laneSet, len(m.Admins.Conditions)), helpers: make([]helperMemo, m.Vars-int(m.FirstHelper())),
		has: make([]laneSet, m.Lits()), seeks: make([]laneSet, m.Lits()), shuns: make([]laneSet, m.Lits()),
	}
	for id := range relevant.Rules.All() {
		if m.Rules[id].Origin != logic.NoOrigin {
			x.rules = append(x.rules, id)
		}
	}
	return x
}

// load deals the lanes out to at most 64 users in turn, so that lane i is that of users[i%len(users)].
func (x *lanes) load(w *world, users []policy.UserID) {
	clear(x.has)
	clear(x.seeks)
	clear(x.shuns)
	x.log, x.epoch = nil, x.epoch+1
	for admin, holders := range w.holders {
		x.helped[admin] = 0
		if len(holders) > 0 {
			x.helped[admin] = allLanes
		}
	}
	first := lanesOfFirst(len(users))
	for i, u := range users {
		held := x.ClassOf(u).Held
		if state, moved := w.moved[u]; moved {
			held = system.ClassOf(system.Mover{State: state}).Held
		}
		for _, v := range held {
			x.has[v.Pos()] |= first << i
		}
		for admin, holders := range w.holders {
			if len(holders) == 1 && holders[0] == u {
				x.helped[admin] &^= first << i
			}
		}
	}
	for v := range logic.Var(x.Vars) {
		x.has[v.Neg()] = ^x.has[v.Pos()]
	}
}

// lanesOfFirst is the lanes of the first of so many users. Shifting it gives those of the others.
func lanesOfFirst(users int) (set laneSet) {
	for lane := 0; lane < laneCount; lane += users {
		set |= 1 << lane
	}
	return set
}

// satisfying is those of the lanes whose user satisfies c, as though each helper were set whenever it may be.
func (x *lanes) satisfying(among laneSet, c logic.Conjunction) laneSet {
	for _, l := range c {
		if !x.IsHelper(l) {
			among &= x.has[l]
		} else if among != 0 && !l.Negative() {
			among &= x.maySet(l)
		}
	}
	return among
}

func (x *lanes) maySet(helper logic.Lit) laneSet {
	memo := &x.helpers[helper.Var()-x.FirstHelper()]
	if memo.epoch != x.epoch {
		var set laneSet
		for _, id := range x.ByEffect.Of(helper) {
			set |= x.satisfying(allLanes, x.Rules[id].Pre)
		}
		*memo = helperMemo{x.epoch, set}
	}
	return memo.lanes
}

// chances gives each lane a probability of its own, from a half to a sixteenth.
type chances [3]laneSet

func (x *lanes) newChances() chances {
	return chances{laneSet(x.random.Uint64()), laneSet(x.random.Uint64()), laneSet(x.random.Uint64())}
}

func (c *chances) draw(random uint64) laneSet {
	toss := func(turn int) laneSet { return laneSet(bits.RotateLeft64(random, turn)) }
	return toss(0) & (toss(13) | c[0]) & (toss(29) | c[1]) & (toss(47) | c[2])
}

// walk sweeps over the rules, and calls changed after each step. Lanes differ in how
// readily they assign and revoke, so that both full and sparse sets of roles turn up.
func (x *lanes) walk(sweeps int, changed func(effect logic.Lit, where laneSet)) {
	odds := [...]chances{x.newChances(), x.newChances()}
	eager := [...]laneSet{laneSet(x.random.Uint64() & x.random.Uint64()), 0}
	for possible := true; possible && sweeps > 0; sweeps-- {
		possible = false
		first := x.random.IntN(len(x.rules) + 1)
		for _, part := range [...][]logic.RuleID{x.rules[first:], x.rules[:first]} {
			for _, id := range part {
				effect := x.Rules[id].Effect
				where := x.enabled(id)
				if where == 0 {
					continue
				}
				possible = true
				if where &= x.seeks[effect] | eager[effect&1] | odds[effect&1].draw(x.random.Uint64()); where != 0 {
					x.has[effect], x.has[effect.Not()] = x.has[effect]|where, x.has[effect.Not()]&^where
					x.log, x.epoch = append(x.log, laneStep{id, where}), x.epoch+1
					changed(effect, where)
				}
			}
		}
	}
}

func (x *lanes) enabled(id logic.RuleID) laneSet {
	rule := &x.Rules[id]
	where := x.satisfying(x.has[rule.Effect.Not()]&^x.shuns[rule.Effect], rule.Pre)
	if admin := x.Admins.Of[id]; admin != system.NoAdmin && where&^x.helped[admin] != 0 {
		return where&x.helped[admin] | x.satisfying(where, rule.Admin)
	}
	return where
}

// run is some steps, and then one lane's part of a log. It is spelled out only if it is shown.
type run struct {
	before []logic.Step
	log    []laneStep
	lane   int
}

func (r run) steps(u policy.UserID) []logic.Step {
	steps := append([]logic.Step(nil), r.before...)
	for _, step := range r.log {
		if step.lanes>>r.lane&1 != 0 {
			steps = append(steps, logic.Step{Rule: step.rule, User: u})
		}
	}
	return steps
}
