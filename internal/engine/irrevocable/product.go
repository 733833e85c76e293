package irrevocable

import (
	"context"
	"iter"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// These bound the rules, each taken for every member and administrator, and the literals of their conditions.
const (
	maxProductRules = 400_000
	maxProductLits  = 3_000_000
)

const noVar logic.Var = -1

// product is a system of one user, who has a variable for each that can change of each member.
type product struct {
	logic.System
	source  *logic.System
	unaided *logic.System // the source's rules, with every administrator at hand
	members []member
	origins []system.GroundLit // by variable: its positive literal
	steps   []logic.Step       // by rule
}

type member struct {
	*group
	nth    int         // in the group
	places []logic.Var // by the source's variable; noVar for one that never changes
}

// newProduct is nil if it would be too large. given says which administrator conditions are met by users who are no members.
func (s *memberSearch) newProduct(given func(logic.Conjunction) bool) (*product, error) {
	p := &product{System: logic.System{Classes: []logic.Class{{Users: []policy.UserID{0}}}}, source: s.system, unaided: s.unaided}
	for i := range s.groups {
		for nth := range s.groups[i].size {
			if len(p.members) == evidence.MaxMembers {
				return nil, nil
			}
			p.addMember(&s.groups[i], nth)
		}
	}
	ways := make([][]logic.Conjunction, len(s.admins.Conditions))
	for id, condition := range s.admins.Conditions {
		if ways[id] = []logic.Conjunction{nil}; !given(condition) {
			ways[id] = p.somebody(condition)
		}
	}
	waysOf := func(id logic.RuleID) []logic.Conjunction {
		if s.admins.Of[id] == system.NoAdmin {
			return []logic.Conjunction{nil}
		}
		return ways[s.admins.Of[id]]
	}
	size, lits := 0, 0
	for _, m := range p.members {
		for id := range m.rules(s.system) {
			size, lits = size+len(waysOf(id)), lits+len(waysOf(id))*len(s.system.Rules[id].Pre)
		}
	}
	if size > maxProductRules || lits > maxProductLits {
		return nil, nil
	}
	if err := s.meter.Spend(method.Work(200*size + 30*lits + 10*len(p.members)*(len(s.system.Rules)+s.system.Vars))); err != nil {
		return nil, err
	}
	p.Rules, p.steps = make([]logic.Rule, 0, size), make([]logic.Step, 0, size)
	for _, m := range p.members {
		for id := range m.rules(s.system) {
			p.addRule(m, id, waysOf(id))
		}
	}
	for _, goal := range s.system.Goals {
		p.Goals = append(p.Goals, p.somebody(goal)...)
	}
	return p, nil
}

func (p *product) addMember(g *group, nth int) {
	m := member{g, nth, slices.Repeat([]logic.Var{noVar}, p.source.Vars)}
	for v := range logic.Var(p.source.Vars) {
		if !g.possible.Has(v.Pos()) || !g.possible.Has(v.Neg()) {
			continue
		}
		m.places[v], p.origins = logic.Var(p.Vars), append(p.origins, system.GroundLit{Member: evidence.Member(len(p.members)), Lit: v.Pos()})
		if p.Vars++; g.class.Has(v.Pos()) {
			p.Classes[0].Held = append(p.Classes[0].Held, m.places[v])
		}
	}
	p.members = append(p.members, m)
}

// rules yields those that might change the member.
func (m member) rules(s *logic.System) iter.Seq[logic.RuleID] {
	return func(yield func(logic.RuleID) bool) {
		for id, rule := range s.Live() {
			if m.places[rule.Effect.Var()] != noVar && m.mightMeet(rule.Pre) && !yield(id) {
				return
			}
		}
	}
}

func (m member) literal(l logic.Lit) logic.Lit { return m.places[l.Var()].Pos() | l&1 }

// conjunction restates one that the member might meet.
func (m member) conjunction(c logic.Conjunction) logic.Conjunction {
	restated := make(logic.Conjunction, 0, len(c))
	for _, l := range c {
		if m.places[l.Var()] != noVar {
			restated = append(restated, m.literal(l))
		}
	}
	return restated
}

// somebody lists the ways in which a member can meet a condition.
func (p *product) somebody(c logic.Conjunction) []logic.Conjunction {
	var ways []logic.Conjunction
	for _, m := range p.members {
		if m.mightMeet(c) {
			ways = append(ways, m.conjunction(c))
		}
	}
	return ways
}

func (p *product) addRule(m member, id logic.RuleID, admins []logic.Conjunction) {
	rule := &p.source.Rules[id]
	own, effect := m.conjunction(rule.Pre), m.literal(rule.Effect)
	for _, admin := range admins {
		pre, consistent := own.And(admin)
		if !consistent || pre.Has(effect) {
			continue
		}
		if pre.Has(effect.Not()) {
			pre = slices.DeleteFunc(slices.Clone(pre), func(l logic.Lit) bool { return l == effect.Not() })
		}
		p.Rules = append(p.Rules, logic.Rule{Pre: pre, Effect: effect, Origin: rule.Origin})
		p.steps = append(p.steps, logic.Step{Rule: id, User: m.class.User(m.nth)})
	}
}

func (p *product) origin(l logic.Lit) system.GroundLit {
	origin := p.origins[l.Var()]
	origin.Lit |= l & 1
	return origin
}

// solve answers in the source's terms. A proof lacks the administrators and the witnesses.
func (p *product) solve(meter *method.Meter) (method.Answer, error) {
	r := relax(&p.System)
	groups := p.breakSymmetry(r)
	answer, err := r.solve(meter, &p.System)
	for i, step := range answer.Steps {
		answer.Steps[i] = p.steps[step.Rule]
	}
	answer.Prove = answer.Prove.Then(func(ctx context.Context, proof *system.Proof) (*system.Proof, error) {
		return p.lift(ctx, groups, proof)
	})
	return answer, err
}

// lift adds to a proof about the product the lemmas for what was left out of it.
func (p *product) lift(ctx context.Context, groups []system.Group, proof *system.Proof) (*system.Proof, error) {
	ground := &system.InstanceProof{Groups: groups}
	var impossible []logic.Cube
	for i, m := range p.members {
		if m.nth == 0 {
			var err error
			if impossible, err = p.impossible(ctx, m.group); err != nil {
				return nil, err
			}
		}
		for _, lemma := range impossible {
			ground.Lemmas = append(ground.Lemmas, []system.GroundLit{{Member: evidence.Member(i), Lit: lemma[0][0]}})
		}
	}
	for _, lemma := range proof.Lemmas {
		lifted := make([]system.GroundLit, len(lemma[0]))
		for i, l := range lemma[0] {
			lifted[i] = p.origin(l)
		}
		ground.Lemmas = append(ground.Lemmas, lifted)
	}
	return &system.Proof{Instance: ground}, nil
}

// impossible has a lemma of one literal against each condition that the group cannot meet.
func (p *product) impossible(ctx context.Context, g *group) ([]logic.Cube, error) {
	conditions := slices.Clone(p.source.Goals)
	for _, rule := range p.source.Live() {
		if conditions = append(conditions, rule.Admin); g.possible.Has(rule.Effect) {
			conditions = append(conditions, rule.Pre)
		}
	}
	return invariant.Close(ctx, p.unaided, slices.DeleteFunc(conditions, g.mightMeet), invariant.Singles(g.possible))
}
