package separate

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/logic"
)

// update is IncFwd2's walk over pairs ⟨s, s'⟩ of a stored state and the new state
// computed from it. The transitions of s' are those of s, less what the change
// invalidated and plus what it enabled. The paper's four cases are this one walk
// with different parts of the change empty, and LazyInc's is the walk with several changes at once.
type update struct {
	old, graph *forwardGraph
	ruleChange

	queue  []states.ID // the new states that have a source
	source []states.ID // by new state
	linked []states.ID // by effect: the last state that got a transition with it

	// By stored state, so that each is carried over once and not once per transition into it.
	unchanged []states.ID // its image when the predecessor did not change
	lastImage []states.ID // its latest image otherwise,
	lastBase  []uint64    // and the set that this is the closure of

	pair                 pair
	after, base, scratch set
}

// pair is a new state beside its source.
type pair struct {
	id                  states.ID
	now, before, gained set
	hasLost, hasGained  bool
}

// ruleChange is what differs between two instances, in the terms that the walk asks about.
type ruleChange struct {
	retest set // visible effects that have lost a rule, or are visible no longer
	// suspect has the effects, once invisible, that have lost a rule or become
	// visible. A closure that added one cannot be carried over.
	suspect      set
	hasSuspect   bool
	nowInvisible bool     // some mixed role is mixed no longer
	opened       []step   // visible rules that are new, or were invisible: the paper's RelRule
	enabledBy    [][]step // the other visible rules, by each literal that they need
}

func newRuleChange(old, now *transitions) ruleChange {
	c := ruleChange{retest: now.newSet(), suspect: now.newSet(), enabledBy: make([][]step, now.bound)}
	for _, r := range old.rules {
		switch wasVisible := old.mixed(r.Effect); {
		case now.has(r.key) && wasVisible == now.mixed(r.Effect):
		case wasVisible:
			c.retest.Add(r.Effect)
			c.nowInvisible = c.nowInvisible || !now.mixed(r.Effect)
		case now.wanted.Has(r.Effect):
			c.suspect.Add(r.Effect)
			c.hasSuspect = true
		}
	}
	for _, effect := range now.visible {
		for _, s := range now.byEffect[effect] {
			if !old.has(s.rule.key) || !old.mixed(effect) {
				c.opened = append(c.opened, s)
				continue
			}
			for _, l := range append(slices.Clip(s.rule.Pre), effect.Not()) {
				c.enabledBy[l] = append(c.enabledBy[l], s)
			}
		}
	}
	return c
}

func newUpdate(old, g *forwardGraph) *update {
	g.nodes, g.edges = slices.Grow(g.nodes, len(old.nodes)), slices.Grow(g.edges, len(old.edges)+len(old.edges)/8)
	return &update{
		old: old, graph: g, ruleChange: newRuleChange(old.transitions, g.transitions),
		linked: noStates(g.bound), unchanged: noStates(len(old.nodes)), source: noStates(len(old.nodes)),
		pair:  pair{before: g.newSet(), gained: g.newSet()},
		after: g.newSet(), base: g.newSet(), scratch: g.newSet(),
	}
}

func noStates(n int) []states.ID { return slices.Repeat([]states.ID{states.None}, n) }

// run carries the stored graph over until the goal is met, and counts the
// states that it processed. States with no processed source stay unprocessed.
func (u *update) run(ctx context.Context) (int, error) {
	for from, root := range u.graph.roots {
		u.offer(root, u.old.roots[from])
	}
	done := 0
	for ; done < len(u.queue) && u.graph.goal == states.None; done++ {
		if err := mayGrow(ctx, len(u.graph.edges)); err != nil {
			return 0, err
		}
		u.process(u.queue[done])
	}
	return done, nil
}

// offer makes a stored state the source of a new one that has none. Any source gives the right transitions; a close one gives them cheaply.
func (u *update) offer(id, source states.ID) {
	for int(id) >= len(u.source) {
		u.source = append(u.source, states.None)
	}
	if u.source[id] != states.None {
		return
	}
	if u.nowInvisible {
		source = u.skipInvisible(source, u.graph.table.At(id))
	}
	if u.old.nodes[source].processed {
		u.source[id], u.queue = source, append(u.queue, id)
	}
}

// skipInvisible follows the stored transitions that the state's closure now takes by itself (Theorem 2, case 3).
func (u *update) skipInvisible(source states.ID, state set) states.ID {
	for {
		edges := u.old.edgesOf(source)
		i := slices.IndexFunc(edges, func(e forwardEdge) bool { return state.Has(e.effect) && !u.graph.mixed(e.effect) })
		if i < 0 {
			return source
		}
		source = edges[i].to
	}
}

// load reads a stored state, without the roles that have become irrelevant.
func (u *update) load(into set, stored states.ID) {
	widen(into, u.old.table.At(stored)).Intersect(u.graph.wanted)
}

func (u *update) process(id states.ID) {
	g, p, source, first := u.graph, &u.pair, u.source[id], len(u.graph.edges)
	p.id, p.now = id, g.table.At(id)
	u.load(p.before, source)
	p.hasLost, p.hasGained = !p.before.SubsetOf(p.now), !difference(p.gained, p.now, p.before).IsEmpty()

	for _, edge := range u.old.edgesOf(source) {
		if (p.hasLost || u.retest.Has(edge.effect)) && g.enabling(p.now, edge.effect) == nil {
			continue
		}
		to := u.image(edge)
		u.link(edge.effect, to)
		u.offer(to, edge.to)
	}
	u.addTransitions(u.opened)
	for l := range p.gained.All() {
		u.addTransitions(u.enabledBy[l])
	}
	g.markProcessed(id, first)
}

func (u *update) link(effect logic.Lit, to states.ID) {
	u.graph.edges, u.linked[effect] = push(u.graph.edges, forwardEdge{effect, to}), u.pair.id
}

// addTransitions is the paper's addNewTrans.
func (u *update) addTransitions(steps []step) {
	p := &u.pair
	for i := range steps {
		s := &steps[i]
		if u.linked[s.effect] == p.id || !s.enabled(p.now) {
			continue
		}
		to := u.graph.successor(p.id, s.effect)
		u.link(s.effect, to)
		// The source's closure took this step unseen, so it leads towards the source (Theorem 1, case 3).
		if !u.old.mixed(s.effect) {
			u.offer(to, u.source[p.id])
		}
	}
}

// image is where a stored transition s → s1 leads from s'. That is
// closure(s1 ∪ (s' \ s)), unless s1 may hold roles that can no longer be derived.
func (u *update) image(edge forwardEdge) states.ID {
	p := &u.pair
	if len(u.graph.clears[edge.effect]) > 0 {
		// The helpers of s' need not last the step, so they cannot be carried over.
		return u.graph.successor(p.id, edge.effect)
	}
	intact := !p.hasLost
	if intact && u.hasSuspect {
		u.load(u.after, edge.to)
		intact = !differenceOverlaps(u.after, p.before, u.suspect)
	}
	if intact && !p.hasGained {
		if u.unchanged[edge.to] == states.None {
			u.load(u.base, edge.to)
			u.unchanged[edge.to] = u.closeBase(edge.effect)
		}
		return u.unchanged[edge.to]
	}
	if intact {
		u.load(u.base, edge.to)
		u.base.Unite(p.gained)
	} else {
		copy(u.base, p.now)
	}
	system.Set(u.base, edge.effect)
	return u.changedImage(edge)
}

func (u *update) changedImage(edge forwardEdge) states.ID {
	words := len(u.base)
	if u.lastImage == nil {
		u.lastImage, u.lastBase = noStates(len(u.old.nodes)), make([]uint64, words*len(u.old.nodes))
	}
	last := set(u.lastBase[words*int(edge.to):][:words])
	if u.lastImage[edge.to] == states.None || !slices.Equal(last, u.base) {
		copy(last, u.base)
		u.lastImage[edge.to] = u.closeBase(edge.effect)
	}
	return u.lastImage[edge.to]
}

func (u *update) closeBase(effect logic.Lit) states.ID {
	u.graph.reclose(u.base, difference(u.scratch, u.base, u.pair.now))
	return u.graph.intern(u.base, u.pair.id, effect)
}
