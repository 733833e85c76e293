package diff

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

const (
	patience     = 24 // runs that may be spent for each one that finds something
	maxSweeps    = 12
	maxRunLength = 4096
)

// player makes runs of one side, and notes each goal that the subject of a class meets on the way.
// It is seeded, so it makes the same runs every time.
type player struct {
	*table
	random   *rand.Rand
	rules    []logic.RuleID // the wanted ones that change a role
	admins   system.Admins
	standbys map[system.AdminID][]policy.UserID // who meets the condition at the start; filled on demand
	readers  [][]goalID                         // by literal: the goals that it may complete

	class  *class
	left   int            // how many of its goals are still asked
	movers []system.Mover // the subject first
	moves  []logic.Step
}

func newPlayer(t *table, goals []goalID) *player {
	p := &player{
		table: t, random: rand.New(rand.NewPCG(1, 1)), admins: system.NewAdmins(&t.model.System),
		standbys: map[system.AdminID][]policy.UserID{}, readers: make([][]goalID, t.model.Lits()),
	}
	for id, rule := range t.model.Live() {
		if rule.Origin != logic.Internal && t.relevant.Rules.Has(id) {
			p.rules = append(p.rules, id)
		}
	}
	for _, g := range goals {
		for _, way := range t.ways[g] {
			p.noteReader(g, way)
		}
	}
	return p
}

func (p *player) noteReader(g goalID, c logic.Conjunction) {
	for _, l := range c {
		if readers := p.readers[l]; len(readers) > 0 && readers[len(readers)-1] == g {
			continue
		}
		if p.readers[l] = append(p.readers[l], g); l >= p.helper && !l.Negative() {
			for _, id := range p.byEffect.Of(l) {
				p.noteReader(g, p.model.Rules[id].Pre)
			}
		}
	}
}

// begin starts a run for the class, and reports whether it has anything to find.
func (p *player) begin(c *class) bool {
	p.class, p.left, p.movers, p.moves = c, p.asked(c).Count(), p.movers[:0], nil
	if p.left > 0 {
		p.state(p.subject(c))
	}
	return p.left > 0
}

// lookAtStart notes the goals that each class meets before any step.
func (p *player) lookAtStart(ctx context.Context, classes []*class) {
	for _, c := range classes {
		if ctx.Err() == nil && p.begin(c) {
			p.visit++
			for g := range p.asked(c).All() {
				p.sense(g)
			}
		}
	}
}

// sense is part of a visit to the subject's state, so the goals of one visit share the work on their helpers.
func (p *player) sense(g goalID) {
	if p.asks(p.class, g) && slices.ContainsFunc(p.ways[g], func(way logic.Conjunction) bool { return p.meetsAll(p.movers[0].State, way) }) {
		p.reach(p.class, g, slices.Clip(p.moves))
		p.left--
	}
}

func (p *player) place(u policy.UserID) int {
	return slices.IndexFunc(p.movers, func(m system.Mover) bool { return m.User == u })
}

func (p *player) state(u policy.UserID) system.LitSet {
	if i := p.place(u); i >= 0 {
		return p.movers[i].State
	}
	p.movers = append(p.movers, system.Mover{User: u, State: system.Start(&p.model.System, p.table.class(u))})
	return p.movers[len(p.movers)-1].State
}

func (p *player) hasAdmin(id system.AdminID) bool {
	if id == system.NoAdmin {
		return true
	}
	isIdle := func(u policy.UserID) bool { return p.isNewcomer(u) || p.place(u) < 0 }
	return slices.ContainsFunc(p.standbysFor(id), isIdle) ||
		slices.ContainsFunc(p.movers, func(m system.Mover) bool { return p.meets(m.State, p.admins.Conditions[id]) })
}

func (p *player) standbysFor(id system.AdminID) []policy.UserID {
	users, known := p.standbys[id]
	if known {
		return users
	}
	condition := p.admins.Conditions[id]
	hasHelper := condition[len(condition)-1] >= p.helper
	for i := range p.model.Classes {
		if class := &p.model.Classes[i]; class.Satisfies(condition) || hasHelper && p.meets(system.Start(&p.model.System, class), condition) {
			if users = append(users, class.Users...); class.Stride != 0 {
				users = append(users, class.Joiner)
			}
		}
	}
	p.standbys[id] = users
	return users
}

// try applies a rule if that is allowed, and reports whether its effect is then true.
func (p *player) try(id logic.RuleID, u policy.UserID, state system.LitSet) bool {
	rule := &p.model.Rules[id]
	if state.Has(rule.Effect) || !p.meets(state, rule.Pre) || !p.hasAdmin(p.admins.Of[id]) {
		return state.Has(rule.Effect)
	}
	system.Set(state, rule.Effect)
	if p.moves = append(p.moves, logic.Step{Rule: id, User: u}); u == p.movers[0].User {
		p.visit++
		for _, g := range p.readers[rule.Effect] {
			p.sense(g)
		}
	}
	return true
}

// wander offers the subject the rules over and over. Runs differ in how readily
// they give and take, so that both full and sparse sets of roles turn up.
func (p *player) wander() {
	subject, giving, taking := p.movers[0], p.random.Float32(), p.random.Float32()
	taking *= taking
	for sweeps := 1 + p.random.IntN(maxSweeps); sweeps > 0 && p.left > 0 && len(p.moves) < maxRunLength; sweeps-- {
		first := p.random.IntN(len(p.rules) + 1)
		for _, part := range [...][]logic.RuleID{p.rules[first:], p.rules[:first]} {
			for _, id := range part {
				effect, chance := p.model.Rules[id].Effect, giving
				if effect.Negative() {
					chance = taking
				}
				if !subject.State.Has(effect) && p.meets(subject.State, p.model.Rules[id].Pre) && p.random.Float32() < chance {
					p.try(id, subject.User, subject.State)
				}
			}
		}
	}
}

// explore makes random runs for the classes, each after the opening, for as long as that pays.
func (p *player) explore(ctx context.Context, classes []*class, opening script, credit int) {
	for classes = p.asking(classes); credit > 0 && len(classes) > 0 && !p.isTall(classes); classes = p.asking(classes) {
		earned := 0
		for _, c := range classes {
			if ctx.Err() != nil {
				return
			}
			p.begin(c)
			asked := p.left
			p.follow(opening)
			if p.wander(); p.left < asked {
				earned += patience
			}
		}
		credit = min(credit+earned-len(classes), patience)
	}
}

// script is a run without its rules, so that other users can try it, on either side.
type script struct {
	star  actor // who obtains the goal
	steps []cue
}

type cue struct {
	actor  actor
	effect logic.Lit
}

type actor struct {
	person personID
	nth    int // tells newcomers apart
}

func (s *side) actor(t *policy.Trace, u policy.UserID) actor {
	if nth := int(u) - len(s.policy.Users); nth >= 0 {
		return actor{s.people[len(s.policy.Users)+int(t.Joined[nth])], nth}
	}
	return actor{person: s.people[u]}
}

// scriptOf leaves out the steps of probes.
func (s *side) scriptOf(t *policy.Trace) script {
	run := script{star: s.actor(t, t.Witness)}
	for _, step := range t.Steps {
		if int(step.Rule) < len(s.policy.Rules) {
			run.steps = append(run.steps, cue{s.actor(t, step.User), translate.EffectOf(&s.policy.Rules[step.Rule])})
		}
	}
	return run
}

// follow swaps the subject with the script's star, and skips the steps that no rule allows.
func (p *player) follow(run script) {
	subject := actor{person: p.class.people[0]}
	for _, step := range run.steps {
		who := step.actor
		switch who {
		case run.star:
			who = subject
		case subject:
			who = run.star
		}
		if p.users[who.person] == absent {
			continue
		}
		u := p.users[who.person] + policy.UserID(who.nth*len(p.policy.Newcomers))
		state := p.state(u)
		for _, id := range p.byEffect.Of(step.effect) {
			if p.try(id, u, state) {
				break
			}
		}
	}
}

// borrow tries a run that the engine found on every class, and looks further from its end.
func (p *player) borrow(ctx context.Context, classes []*class, own *class, run script) {
	for _, c := range classes {
		if p.begin(c) {
			p.follow(run)
		}
	}
	p.explore(ctx, []*class{own}, run, 2)
	if slices.ContainsFunc(run.steps, func(step cue) bool { return step.actor != run.star }) {
		p.explore(ctx, classes, run, 1) // the administrators that it recruits may serve others too
		p.pursue(ctx, classes, run)
	}
}
