package diff

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// class is people who start alike in both versions, as far as the suspected goals can tell. What one can obtain, all can.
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

// table is one side of a search, cut down to the rules that the suspected goals depend on.
type table struct {
	*flat
	isHere   bool
	relevant system.Slice
	sliced   logic.System
}

func newTable(f *flat, isHere bool, goals []goalID) *table {
	ways := slices.Concat(mapped(goals, func(g goalID) []logic.Conjunction { return f.ways[g] })...)
	t := &table{flat: f, isHere: isHere, relevant: system.NewSlice(&f.model.System, f.byEffect.Of, ways), sliced: f.model.System}
	t.sliced.Rules = system.Select(t.relevant, nil, f.model.Rules)
	return t
}

func (t *table) knowledge(c *class) *knowledge {
	if t.isHere {
		return &c.here
	}
	return &c.there
}

// asks reports whether this side's answer for the class and goal is still wanted.
func (t *table) asks(c *class, g goalID) bool {
	k := t.knowledge(c)
	return c.open.Has(g) && !k.reached.Has(g) && !k.refuted.Has(g)
}

func (t *table) asked(c *class) goalSet {
	goals, k := slices.Clone(c.open), t.knowledge(c)
	goals.Subtract(k.reached)
	goals.Subtract(k.refuted)
	return goals
}

func (t *table) asking(classes []*class) []*class {
	return slices.DeleteFunc(slices.Clone(classes), func(c *class) bool { return t.asked(c).IsEmpty() })
}

// reach keeps the moves, which must not be changed afterwards.
func (t *table) reach(c *class, g goalID, moves []logic.Step) {
	if t.knowledge(c).reached.Add(g); t.isHere {
		c.runs[g] = moves
	} else {
		c.open.Remove(g)
	}
}

func (t *table) refute(c *class, g goalID) {
	if t.knowledge(c).refuted.Add(g); t.isHere {
		c.open.Remove(g)
	}
}

// subject is the user who stands for the class.
func (t *table) subject(c *class) policy.UserID { return t.users[c.people[0]] }

// appendStart encodes what the goals can tell of a user's start.
func (t *table) appendStart(key []byte, u policy.UserID) []byte {
	for _, v := range t.class(u).Held {
		if t.relevant.Reads(v) {
			key = system.AppendKey(key, logic.Conjunction{v.Pos()})
		}
	}
	return system.AppendKey(key, logic.Conjunction{absent})
}

// classify groups the people who exist here. Each kind of newcomer is a class of its own.
func classify(here, there *table, suspected suspects, every goalSet) (classes []*class) {
	known := map[string]*class{}
	var key []byte
	for i, person := range here.people {
		u, twin := policy.UserID(i), there.users[person]
		open, altered, sort := every, true, byte('n')
		if key = here.appendStart(key[:0], u); twin != absent {
			key = there.appendStart(key, twin)
			if open, sort = suspected.forAltered, 'a'; slices.Equal(here.class(u).Held, there.class(twin).Held) {
				open, altered, sort = suspected.forAll, false, 's'
			}
		}
		key = append(key, sort)
		c := known[string(key)]
		if c == nil || here.isNewcomer(u) {
			c = newClass(open, altered)
			if known[string(key)], classes = c, append(classes, c); twin == absent {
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

// exclude refutes each goal of the class whose every way the oracle excludes.
func (t *table) exclude(c *class, oracle invariant.Oracle) {
	for g := range t.asked(c).All() {
		if !slices.ContainsFunc(t.ways[g], func(way logic.Conjunction) bool { _, excluded := oracle(way); return !excluded }) {
			t.refute(c, g)
		}
	}
}

// alone is the system for one user who has every administrator that the oracle allows. It has no class yet.
func (t *table) alone(oracle invariant.Oracle) *logic.System {
	s := &logic.System{Vars: t.sliced.Vars}
	for _, rule := range t.sliced.Rules {
		_, noAdmin := oracle(rule.Admin)
		if _, noUser := oracle(rule.Pre); !noAdmin && !noUser {
			s.Rules = append(s.Rules, logic.Rule{Pre: rule.Pre, Effect: rule.Effect})
		}
	}
	return s
}

// excludeBySingles refutes what a class could not obtain even if no step undid another.
func (t *table) excludeBySingles(ctx context.Context, classes []*class) {
	s := t.alone(invariant.Singles(invariant.Possible(&t.sliced)))
	relaxation := invariant.NewRelaxation(s)
	for _, c := range t.asking(classes) {
		if ctx.Err() != nil {
			return
		}
		t.exclude(c, invariant.Singles(relaxation.From(system.Start(s, t.class(t.subject(c))))))
	}
}

// smallSystem is the most literals for which a pass over the rules for each class costs next to nothing.
const smallSystem = 256

// isTall reports whether many classes ask for few goals in a large system, so that it is cheaper to go goal by goal than class by class.
func (t *table) isTall(asking []*class) bool {
	goals := bitset.New[goalID](len(t.ways))
	for _, c := range asking {
		goals.Unite(t.asked(c))
	}
	return t.sliced.Lits() > smallSystem && len(asking) > 2*goals.Count()
}

// excludeByPairs refutes what needs two literals that nobody, or nobody of a class, meets together.
func (t *table) excludeByPairs(ctx context.Context, classes []*class) {
	if classes = t.asking(classes); len(classes) == 0 || t.sliced.Lits() > invariant.MaxMutexLits {
		return
	}
	pairs, err := invariant.NewMutexes(ctx, &t.sliced)
	if err != nil {
		return
	}
	for _, c := range classes {
		t.exclude(c, pairs.Excludes)
	}
	if classes = t.asking(classes); t.isTall(classes) {
		return
	}
	s := t.alone(pairs.Excludes)
	for _, c := range classes {
		if s.Classes = []logic.Class{*t.class(t.subject(c))}; pairs.Recompute(ctx, s) != nil {
			return
		}
		t.exclude(c, pairs.Excludes)
	}
}
