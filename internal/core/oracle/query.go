package oracle

import (
	"math/bits"
	"slices"

	"github.com/rolereach/rolereach/internal/support/matching"
	"github.com/rolereach/rolereach/internal/support/work"
	"github.com/rolereach/rolereach/logic"
)

// A question is put to a batch of known states at once.
const batchSize = 64

// mask has one bit for each state of a batch.
type mask = uint64

// queries is working memory.
type queries struct {
	layer, nextLayer []partialMatch
	position         []int16 // by set of users: 1 + its index in nextLayer
	products         []mask
	lits             []logic.Lit
}

// partialMatch says in which states of a batch just these users can take the conjunctions so far.
type partialMatch struct {
	users  uint16
	states mask
}

func (o *Oracle) batches() int { return (len(o.known) + batchSize - 1) / batchSize }

func (o *Oracle) filled(batch int) mask { return ^mask(0) >> max(0, batchSize*(batch+1)-len(o.known)) }

// having narrows states of a batch to those in which a user has the literals, the free ones aside.
func (o *Oracle) having(batch, user int, lits []logic.Lit, states mask) mask {
	block := o.blocks[batch*o.users+user]
	for i := 0; i < len(lits) && states != 0; i++ {
		if !o.free.Has(lits[i]) {
			states &= block[lits[i]]
		}
	}
	return states
}

// matches is the bit-parallel matching of a cube to the states of a batch. It leaves out the conjunction at the given index, if there is one.
func (o *Oracle) matches(batch int, cube logic.Cube, without int) []partialMatch {
	if o.position == nil {
		o.position = make([]int16, 1<<o.users)
	}
	o.layer = append(o.layer[:0], partialMatch{states: o.filled(batch)})
	for i := len(cube) - 1; i >= 0 && len(o.layer) > 0; i-- {
		if i == without {
			continue
		}
		o.nextLayer = o.nextLayer[:0]
		*o.work += work.Counter(o.users * (6 + 2*len(o.layer)))
		for user := range o.users {
			o.extendMatches(1<<user, o.having(batch, user, cube[i], ^mask(0)))
		}
		for _, p := range o.nextLayer {
			o.position[p.users] = 0
		}
		o.layer, o.nextLayer = o.nextLayer, o.layer
	}
	return o.layer
}

func (o *Oracle) extendMatches(user uint16, states mask) {
	for i := 0; i < len(o.layer) && states != 0; i++ {
		p := o.layer[i]
		if p.users&user != 0 || p.states&states == 0 {
			continue
		}
		if o.position[p.users|user] == 0 {
			o.nextLayer = append(o.nextLayer, partialMatch{users: p.users | user})
			o.position[p.users|user] = int16(len(o.nextLayer))
		}
		o.nextLayer[o.position[p.users|user]-1].states |= p.states & states
	}
}

// Satisfying is the newest known state that satisfies the cube, once its free literals are made true.
func (o *Oracle) Satisfying(cube logic.Cube) State {
	*o.work += work.Counter(10 + 4*len(o.blocks))
	for batch := o.batches() - 1; batch >= 0 && len(cube) <= o.users; batch-- {
		var states mask
		if len(cube) == 1 {
			for user := range o.users {
				states |= o.having(batch, user, cube[0], o.filled(batch))
			}
		} else {
			for _, p := range o.matches(batch, cube, -1) {
				states |= p.states
			}
		}
		if states != 0 {
			return State(batchSize*batch + bits.Len64(states) - 1)
		}
	}
	return None
}

// Satisfies reports whether one known state satisfies the cube, once its free literals are made true.
func (o *Oracle) Satisfies(id State, cube logic.Cube) bool {
	for _, c := range cube {
		user := member(0)
		for int(user) < o.users && !o.userSatisfies(id, user, c) {
			user++
		}
		if int(user) == o.users {
			return false
		}
	}
	return len(cube) == 1 || o.match(id, cube) != nil
}

func (o *Oracle) userSatisfies(id State, user member, c logic.Conjunction) bool {
	state := o.user(id, user)
	for _, l := range c {
		if !state.Has(l) && !o.free.Has(l) {
			return false
		}
	}
	return true
}

// match gives the user of each conjunction, in a known state that satisfies the cube.
func (o *Oracle) match(id State, cube logic.Cube) []member {
	users, _ := matching.Match(len(cube), member(o.users), matching.One,
		func(i int, user member) bool { return o.userSatisfies(id, user, cube[i]) })
	return users
}

// Knows reports whether the oracle can answer for a conjunction that did not come from its system.
func (o *Oracle) Knows(c logic.Conjunction) bool {
	return !slices.ContainsFunc(c, func(l logic.Lit) bool { return !o.read.Has(l) && !o.free.Has(l) })
}
