package separate

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// instance is the paper's ⟨UA0, ψ, goal⟩ after slicing: a question about one user, with no administrators.
// It is a snapshot, which later edits of the model leave as it is.
type instance struct {
	bound   int // of its sets
	wanted  set // the relevant literals: the even ones are Rel+, the odd ones Rel-
	helpers set // the wanted literals that stand for a large disjunction
	rules   []rule
	byKey   map[ruleKey]int
	goals   [][]logic.Lit
	starts  []start // one for each class that the goal is about
}

// ruleKey is equal for rules that differ only in their administrators, in this instance or a later one.
type ruleKey string

type rule struct {
	logic.Rule // renumbered, so that Pre may be out of order
	key        ruleKey
}

type start struct {
	held  []logic.Var
	state set // the wanted literals that are true
	user  policy.UserID
}

// newInstance slices the model, or says why its administration is not separate.
func newInstance(m *translate.Model, names alphabet) (*instance, error) {
	wanted, relevant, err := slice(m)
	if err != nil {
		return nil, err
	}
	renamed := names.renameAll(slices.Collect(wanted.All())) // first, since it may raise the bound
	in := &instance{bound: names.bound(), byKey: make(map[ruleKey]int, len(relevant)), rules: make([]rule, 0, len(relevant))}
	in.wanted, in.helpers = in.newSet(), in.newSet()
	in.wanted.AddAll(renamed)
	for l := range wanted.All() {
		if l.Var() >= m.FirstHelper() {
			in.helpers.Add(names.rename(l))
		}
	}
	var key []byte
	for _, flat := range relevant {
		r := rule{Rule: logic.Rule{Pre: explicit.WithoutLocks(m, flat.Pre), Effect: flat.Effect, Origin: flat.Origin}}
		key = explicit.AppendKey(key[:0], &r.Rule)
		if _, repeated := in.byKey[ruleKey(key)]; !repeated {
			r.key, r.Effect, r.Pre = ruleKey(key), names.rename(r.Effect), names.renameAll(r.Pre)
			in.byKey[r.key], in.rules = len(in.rules), append(in.rules, r)
		}
	}
	for _, goal := range m.Goals {
		in.goals = append(in.goals, names.renameAll(goal))
	}
	for _, class := range candidates(m) {
		state := system.Start(&m.System, class)
		state.Intersect(wanted)
		from := start{class.Held, in.newSet(), class.User(0)}
		for l := range state.All() {
			from.state.Add(names.rename(l))
		}
		in.starts = append(in.starts, from)
	}
	return in, nil
}

func candidates(m *translate.Model) []*logic.Class {
	var classes []*logic.Class
	for i := range m.Classes {
		if explicit.IsCandidate(m, &m.Classes[i]) {
			classes = append(classes, &m.Classes[i])
		}
	}
	return classes
}

// slice finds the literals and rules that are relevant to the goal, and checks their administration.
func slice(m *translate.Model) (wanted system.LitSet, relevant []*logic.Rule, err error) {
	admins, byEffect := newAdministration(m), system.ByEffect(&m.System)
	wanted = bitset.New[logic.Lit](m.Lits())
	for todo := slices.Concat(m.Goals...); len(todo) > 0; todo = todo[1:] {
		if wanted.Has(todo[0]) {
			continue
		}
		wanted.Add(todo[0])
		for _, id := range byEffect.Of(todo[0]) {
			if flat := &m.Rules[id]; admins.mayEverApply(flat) {
				relevant, todo = append(relevant, flat), append(todo, explicit.WithoutLocks(m, flat.Pre)...)
			}
		}
	}
	// A can_revoke matters only for a role that is mixed or is held at the start.
	mayBeHeld := slices.Clone(wanted)
	for _, class := range candidates(m) {
		for _, v := range class.Held {
			mayBeHeld.Add(v.Pos())
		}
	}
	relevant = slices.DeleteFunc(relevant, func(flat *logic.Rule) bool { return !mayBeHeld.Has(flat.Effect.Var().Pos()) })
	return wanted, relevant, admins.check(relevant)
}

func (in *instance) newSet() set { return bitset.New[logic.Lit](in.bound) }

// mixed reports whether l's variable is wanted both true and false. l may be from a later instance.
func (in *instance) mixed(l logic.Lit) bool {
	return int(l) < in.bound && in.wanted.Has(l) && in.wanted.Has(l.Not())
}

func (in *instance) has(key ruleKey) bool {
	_, present := in.byKey[key]
	return present
}

// hasRulesOf reports whether every relevant rule of other is one of in's.
func (in *instance) hasRulesOf(other *instance) bool {
	return !slices.ContainsFunc(other.rules, func(r rule) bool { return !in.has(r.key) })
}

func (in *instance) startsLike(other *instance) bool {
	return slices.EqualFunc(in.starts, other.starts, func(a, b start) bool { return slices.Equal(a.held, b.held) })
}

// plan is a run that stays right for as long as its rules stay relevant.
type plan struct {
	start int
	steps []ruleKey
}

func (in *instance) moves(p plan) []logic.Move {
	moves := make([]logic.Move, len(p.steps))
	for i, key := range p.steps {
		moves[i] = logic.Move{Rule: in.rules[in.byKey[key]].Origin, User: in.starts[p.start].user}
	}
	return moves
}
