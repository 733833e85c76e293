package engine

import (
	"maps"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/translate"
)

// Evidence states a proof over the model's variables on the policy as written.
// A state of the policy is the model's state with every helper clear: helpers
// can be set and cleared at will, so what is closed for the model is closed there.
func Evidence(m *translate.Model, proof *system.Proof) *evidence.Proof {
	l := lifter{model: m}.remembering(proof.Remembered)
	lifted := &evidence.Proof{Invariant: l.invariant(proof.Lemmas)}
	if count := proof.Headcount; count != nil {
		lifted.Headcount = &evidence.Headcount{}
		for _, landmark := range count.Landmarks {
			lifted.Headcount.Landmarks = append(lifted.Headcount.Landmarks, evidence.Landmark{Fact: l.fact(landmark.Lit), Needed: l.invariant(landmark.Needed)})
		}
		lifted.Headcount.Eligible = l.alternatives(count.Eligible)
	}
	if proof.Instance != nil {
		lifted.Instance = l.instance(proof.Instance)
	}
	return lifted
}

type lifter struct {
	model      *translate.Model
	remembered map[logic.Var]logic.Lit
}

// remembering also reads the variables of these literals as history.
func (l lifter) remembering(lits []logic.Lit) lifter {
	remembered := make(map[logic.Var]logic.Lit, len(l.remembered)+len(lits))
	maps.Copy(remembered, l.remembered)
	for _, lit := range lits {
		remembered[lit.Var()] = lit
	}
	return lifter{l.model, remembered}
}

func (l lifter) alternatives(conjunctions []logic.Conjunction) []evidence.Conjunction {
	var lifted []evidence.Conjunction
	for _, conjunction := range conjunctions {
		if conjunction, possible := l.conjunction(conjunction); possible {
			lifted = append(lifted, conjunction)
		}
	}
	return lifted
}

func (l lifter) instance(g *system.InstanceProof) *evidence.Instance {
	in := &evidence.Instance{Administrators: l.alternatives(g.Administrators), Witnesses: l.alternatives(g.Witnesses)}
	var members []lifter
	start := system.NewWorld(&l.model.System)
	for _, group := range g.Groups {
		own := l.remembering(group.Remembered)
		in.Groups, members = append(in.Groups, own.group(group, start.State(group.Like))), append(members, slices.Repeat([]lifter{own}, group.Size)...)
	}
lemmas:
	for _, lemma := range g.Lemmas {
		cube := make(evidence.GroundCube, 0, len(lemma))
		for _, at := range lemma {
			if !l.isAlwaysFalse(at.Lit.Var()) {
				cube = append(cube, evidence.GroundFact{Member: at.Member, Fact: members[at.Member].fact(at.Lit)})
			} else if !at.Lit.Negative() {
				continue lemmas
			}
		}
		in.Invariant = append(in.Invariant, cube)
	}
	return in
}

func (l lifter) group(g system.Group, start system.LitSet) evidence.Group {
	group := evidence.Group{
		Size: g.Size, Trusted: start.Has(translate.TrustedVar.Pos()),
		Subject: start.Has(translate.SubjectVar.Pos()) || l.model.Property.ConcernsEverybody(),
	}
	for lit := range start.All() {
		if role, isRole := l.model.Role(lit.Var()); isRole && !lit.Negative() {
			group.Roles = append(group.Roles, role)
		}
	}
	for _, lit := range g.Order {
		group.Order = append(group.Order, l.fact(lit))
	}
	return group
}

func (l lifter) isAlwaysFalse(v logic.Var) bool {
	return v >= l.model.FirstHelper() || v == translate.SubjectVar && l.model.Property.ConcernsEverybody()
}

func (l lifter) invariant(lemmas []logic.Cube) evidence.Invariant {
	invariant := make(evidence.Invariant, 0, len(lemmas))
	for _, lemma := range lemmas {
		cube := make(evidence.Cube, 0, len(lemma))
		for _, conjunction := range lemma {
			if conjunction, possible := l.conjunction(conjunction); possible {
				cube = append(cube, conjunction)
			}
		}
		if len(cube) == len(lemma) {
			invariant = append(invariant, cube)
		}
	}
	return invariant
}

func (l lifter) conjunction(lits logic.Conjunction) (evidence.Conjunction, bool) {
	conjunction := make(evidence.Conjunction, 0, len(lits))
	for _, lit := range lits {
		if !l.isAlwaysFalse(lit.Var()) {
			conjunction = append(conjunction, l.fact(lit))
		} else if !lit.Negative() {
			return nil, false
		}
	}
	return conjunction, true
}

func (l lifter) fact(lit logic.Lit) evidence.Fact {
	switch lit.Var() {
	case translate.SubjectVar:
		return evidence.Fact{Kind: evidence.Subject, Negated: lit.Negative()}
	case translate.TrustedVar:
		return evidence.Fact{Kind: evidence.Trusted, Negated: lit.Negative()}
	}
	role, _ := l.model.Role(lit.Var())
	ever, isHistory := l.remembered[lit.Var()]
	switch {
	case !isHistory:
		return evidence.Fact{Kind: evidence.Held, Role: role, Negated: lit.Negative()}
	case ever.Negative():
		return evidence.Fact{Kind: evidence.EverLacked, Role: role, Negated: lit != ever}
	}
	return evidence.Fact{Kind: evidence.EverHeld, Role: role, Negated: lit != ever}
}

// Candidates restates an invariant over a model's variables, with history read as the present. They are for a search to check, never facts.
func Candidates(invariant evidence.Invariant) []logic.Cube {
	var cubes []logic.Cube
	for _, stated := range invariant {
		var cube logic.Cube
		for _, facts := range stated {
			lits := make([]logic.Lit, len(facts))
			for i, fact := range facts {
				lits[i] = literalOf(fact)
			}
			if c, consistent := logic.Normalize(lits); consistent {
				cube = append(cube, c)
			}
		}
		if len(cube) == len(stated) {
			cubes = append(cubes, cube)
		}
	}
	return cubes
}

func literalOf(fact evidence.Fact) logic.Lit {
	v := translate.RoleVar(fact.Role)
	switch fact.Kind {
	case evidence.Subject:
		v = translate.SubjectVar
	case evidence.Trusted:
		v = translate.TrustedVar
	}
	if fact.Negated != (fact.Kind == evidence.EverLacked) {
		return v.Neg()
	}
	return v.Pos()
}
