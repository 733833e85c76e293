package diff

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// class is people who start alike in both versions, as far as the affected goals can tell. What one can obtain, all can.
type class struct {
	people  []personID
	altered bool // their start differs between the versions
	// open has the goals that may yet turn out to be obtainable here and not there.
	open        goalSet
	here, there knowledge
	runs        map[goalID][]logic.Step // here, for the open goals that are reached; they may be long
	reason      string                  // why the engine last gave up
}

type knowledge struct {
	reached, refuted goalSet
}

// slicedSide is one side of a search, cut down to the rules that the affected goals depend on.
type slicedSide struct {
	*compiledSide
	isHere   bool
	relevant system.Slice
	sliced   logic.System
}

func newSlicedSide(side *compiledSide, isHere bool, goals []goalID) *slicedSide {
	disjuncts := slices.Concat(mapped(goals, func(g goalID) []logic.Conjunction { return side.disjuncts[g] })...)
	s := &slicedSide{compiledSide: side, isHere: isHere, relevant: system.NewSlice(&side.model.System, side.model.ByEffect.Of, disjuncts), sliced: side.model.System}
	s.sliced.Rules = system.Select(s.relevant, nil, side.model.Rules)
	return s
}

func (s *slicedSide) knowledge(c *class) *knowledge {
	if s.isHere {
		return &c.here
	}
	return &c.there
}

// isPending reports whether this side's answer for the class and goal is still wanted.
func (s *slicedSide) isPending(c *class, g goalID) bool {
	k := s.knowledge(c)
	return c.open.Has(g) && !k.reached.Has(g) && !k.refuted.Has(g)
}

// pending is the goals that are pending for any of the classes.
func (s *slicedSide) pending(classes ...*class) goalSet {
	all := bitset.New[goalID](len(s.disjuncts))
	for _, c := range classes {
		goals, k := slices.Clone(c.open), s.knowledge(c)
		goals.Subtract(k.reached)
		goals.Subtract(k.refuted)
		all.Unite(goals)
	}
	return all
}

func (s *slicedSide) withPending(classes []*class) []*class {
	return slices.DeleteFunc(slices.Clone(classes), func(c *class) bool { return s.pending(c).IsEmpty() })
}

// reach keeps the steps, which must not be changed afterwards.
func (s *slicedSide) reach(c *class, g goalID, steps []logic.Step) {
	if s.knowledge(c).reached.Add(g); s.isHere {
		c.runs[g] = steps
	} else {
		c.open.Remove(g)
	}
}

func (s *slicedSide) refute(b batch) {
	for _, c := range b.classes {
		for _, g := range b.goals {
			if s.knowledge(c).refuted.Add(g); s.isHere {
				c.open.Remove(g)
			}
		}
	}
}

// representative is the user who stands for the class.
func (s *slicedSide) representative(c *class) policy.UserID { return s.users[c.people[0]] }

// appendStart encodes what the goals can tell of a user's start.
func (s *slicedSide) appendStart(key []byte, u policy.UserID) []byte {
	for _, v := range s.model.ClassOf(u).Held {
		if s.relevant.Reads(v) {
			key = system.AppendKey(key, logic.Conjunction{v.Pos()})
		}
	}
	return system.AppendKey(key, logic.Conjunction{absent})
}

// classify groups the people who exist here. Each kind of newcomer is a class of its own.
func classify(here, there *slicedSide, affected impact, every goalSet) (classes []*class) {
	known := map[string]*class{}
	var key []byte
	for i, person := range here.people {
		u, counterpart := policy.UserID(i), there.users[person]
		open, altered, sort := every, true, byte('n')
		if key = here.appendStart(key[:0], u); counterpart != absent {
			key = there.appendStart(key, counterpart)
			if open, sort = affected.forAltered, 'a'; slices.Equal(here.model.ClassOf(u).Held, there.model.ClassOf(counterpart).Held) {
				open, altered, sort = affected.forAll, false, 's'
			}
		}
		key = append(key, sort)
		c := known[string(key)]
		if c == nil || here.isNewcomer(u) {
			c = newClass(open, altered)
			if known[string(key)], classes = c, append(classes, c); counterpart == absent {
				c.there.refuted.Unite(every)
			}
		}
		c.people = append(c.people, person)
	}
	return classes
}

func newClass(open goalSet, altered bool) *class {
	empty := func() goalSet { return make(goalSet, len(open)) }
	return &class{open: slices.Clone(open), altered: altered, here: knowledge{empty(), empty()}, there: knowledge{empty(), empty()}, runs: map[goalID][]logic.Step{}}
}
