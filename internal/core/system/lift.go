package system

import (
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// Evidence states a proof over the model's variables on the policy as written.
// A state of the policy is the model's state with every helper clear: helpers
// can be set and cleared at will, so what is closed for the model is closed there.
func (m *Model) Evidence(proof *Proof) *evidence.Proof {
	l := lifter{m, map[Var]Lit{}}
	for _, lit := range proof.Remembered {
		l.remembered[lit.Var()] = lit
	}
	lifted := &evidence.Proof{Invariant: l.invariant(proof.Lemmas)}
	if count := proof.Headcount; count != nil {
		lifted.Headcount = &evidence.Headcount{}
		for _, seat := range count.Seats {
			lifted.Headcount.Seats = append(lifted.Headcount.Seats, evidence.Seat{Fact: l.fact(seat.Lit), Needed: l.invariant(seat.Needed)})
		}
		for _, cube := range count.Eligible {
			if profile, possible := l.profile(cube); possible {
				lifted.Headcount.Eligible = append(lifted.Headcount.Eligible, profile)
			}
		}
	}
	return lifted
}

type lifter struct {
	model      *Model
	remembered map[Var]Lit
}

func (l lifter) invariant(lemmas []Pattern) evidence.Invariant {
	invariant := make(evidence.Invariant, 0, len(lemmas))
	for _, lemma := range lemmas {
		pattern := make(evidence.Pattern, 0, len(lemma))
		for _, cube := range lemma {
			if profile, possible := l.profile(cube); possible {
				pattern = append(pattern, profile)
			}
		}
		if len(pattern) == len(lemma) {
			invariant = append(invariant, pattern)
		}
	}
	return invariant
}

func (l lifter) profile(cube Cube) (evidence.Profile, bool) {
	profile := make(evidence.Profile, 0, len(cube))
	for _, lit := range cube {
		alwaysFalse := lit.Var() >= l.model.FirstHelper() || lit.Var() == SubjectVar && l.model.Property.Subject.Scope == policy.Anyone
		if !alwaysFalse {
			profile = append(profile, l.fact(lit))
		} else if !lit.Negative() {
			return nil, false
		}
	}
	return profile, true
}

func (l lifter) fact(lit Lit) evidence.Fact {
	switch lit.Var() {
	case SubjectVar:
		return evidence.Fact{Kind: evidence.Subject, Negated: lit.Negative()}
	case TrustedVar:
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

// Lemma is the pattern over the model's variables that says what the given one
// says, with history read as the present. It is a guess for an engine to check, never a fact.
func (m *Model) Lemma(pattern evidence.Pattern) (Pattern, bool) {
	lemma := make(Pattern, len(pattern))
	for i, profile := range pattern {
		lits := make([]Lit, len(profile))
		for j, fact := range profile {
			switch fact.Kind {
			case evidence.Subject:
				lits[j] = SubjectVar.Pos()
			case evidence.Trusted:
				lits[j] = TrustedVar.Pos()
			default:
				lits[j] = roleLit(fact.Role, fact.Kind == evidence.EverLacked)
			}
			if fact.Negated {
				lits[j] = lits[j].Not()
			}
		}
		var consistent bool
		if lemma[i], consistent = Normalize(lits); !consistent {
			return nil, false
		}
	}
	return lemma, true
}
