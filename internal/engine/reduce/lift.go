package reduce

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// Lift turns a proof for the reduced system into one for its parent, by adding
// a lemma for each dead literal that the proof rests on.
//
// Sliced rules need no lemma, since their effects are in none. A lemma may still
// have a literal that was not relevant; its variable is then read as history.
func (r *Reduced) Lift(proof *system.Proof) *system.Proof {
	l := &lifter{Reduced: r, seen: bitset.New[logic.Lit](r.parent.Lits()), proof: &system.Proof{Remembered: r.parentLits(proof.Remembered)}}
	for _, goal := range r.parent.Goals {
		l.justify(goal, nil)
	}
	lemmas := l.cubes(proof.Lemmas)
	if count := proof.Headcount; count != nil {
		l.proof.Headcount = &system.Headcount{}
		for _, landmark := range count.Landmarks {
			l.visit(r.ParentLit(landmark.Lit.Not()))
			l.proof.Headcount.Landmarks = append(l.proof.Headcount.Landmarks, system.Landmark{Lit: r.ParentLit(landmark.Lit), Needed: l.cubes(landmark.Needed)})
		}
		l.proof.Headcount.Eligible = l.cube(count.Eligible)
	}
	if proof.Instance != nil {
		l.proof.Instance = l.ground(proof.Instance)
	}
	for i := 0; i < len(l.todo); i++ {
		for _, id := range r.byEffect.Of(l.todo[i]) {
			l.justify(r.parent.Rules[id].Pre, r.parent.Rules[id].Admin)
		}
	}
	l.proof.Lemmas = append(lemmas, l.proof.Lemmas...)
	return l.proof
}

// LiftSteps restates a run in the parent's rules, in place.
func (r *Reduced) LiftSteps(steps []logic.Step) []logic.Step {
	for i := range steps {
		steps[i].Rule = r.parentRule[steps[i].Rule]
	}
	return steps
}

// ParentLit is the parent's literal for l.
func (r *Reduced) ParentLit(l logic.Lit) logic.Lit { return r.Parent[l.Var()].Pos() | l&1 }

func (r *Reduced) parentLits(lits []logic.Lit) []logic.Lit {
	lifted := make([]logic.Lit, len(lits))
	for i, l := range lits {
		lifted[i] = r.ParentLit(l)
	}
	return lifted
}

type lifter struct {
	*Reduced
	proof *system.Proof
	seen  system.LitSet
	todo  []logic.Lit // the literals whose rules must be accounted for
}

func (l *lifter) cubes(cubes []logic.Cube) []logic.Cube {
	lifted := make([]logic.Cube, len(cubes))
	for i, cube := range cubes {
		lifted[i] = l.cube(cube)
	}
	return lifted
}

func (l *lifter) cube(cube logic.Cube) logic.Cube {
	lifted := make(logic.Cube, len(cube))
	for i, conjunction := range cube {
		lifted[i] = l.conjunction(conjunction)
	}
	return lifted
}

func (l *lifter) ground(g *system.InstanceProof) *system.InstanceProof {
	lifted := &system.InstanceProof{Administrators: l.cube(g.Administrators), Witnesses: l.cube(g.Witnesses)}
	for _, group := range g.Groups {
		group.Order, group.Remembered = l.parentLits(group.Order), l.parentLits(group.Remembered)
		lifted.Groups = append(lifted.Groups, group)
	}
	for _, lemma := range g.Lemmas {
		lemma = slices.Clone(lemma)
		for i := range lemma {
			lemma[i].Lit = l.ParentLit(lemma[i].Lit)
			l.visit(lemma[i].Lit)
		}
		lifted.Lemmas = append(lifted.Lemmas, lemma)
	}
	return lifted
}

func (l *lifter) conjunction(c logic.Conjunction) logic.Conjunction {
	lits := append(make([]logic.Lit, 0, len(c)+len(l.subject)), l.subject...)
	for _, lit := range c {
		lits = append(lits, l.ParentLit(lit))
		l.visit(l.ParentLit(lit))
	}
	slices.Sort(lits)
	return slices.Compact(lits)
}

func (l *lifter) visit(lit logic.Lit) {
	if l.seen.Has(lit) {
		return
	}
	l.seen.Add(lit)
	if l.relevant.Lits.Has(lit) || l.diedIn[lit] != 0 {
		l.todo = append(l.todo, lit)
	} else if len(l.byEffect.Of(lit)) > 0 {
		l.proof.Remembered = append(l.proof.Remembered, lit.Not())
	}
}

// justify adds the lemma for the literal that first ruled out a rule or a goal, if any did.
func (l *lifter) justify(pre, admin logic.Conjunction) {
	var dead logic.Lit
	var died round
	consider := func(lit logic.Lit) {
		if when := l.diedIn[lit]; when != 0 && (died == 0 || when < died || when == died && l.seen.Has(lit)) {
			dead, died = lit, when
		}
	}
	for _, lit := range pre {
		consider(lit)
	}
	for _, lit := range admin {
		if !l.isAboutSubject(l.diedIn[lit]) {
			consider(lit)
		}
	}
	if died == 0 || l.seen.Has(dead) {
		return
	}
	l.visit(dead)
	lemma, consistent := logic.Conjunction{dead}, true
	if l.isAboutSubject(died) {
		lemma, consistent = lemma.And(l.subject)
	}
	if consistent {
		l.proof.Lemmas = append(l.proof.Lemmas, logic.Cube{lemma})
	}
}

func (r *Reduced) isAboutSubject(when round) bool { return r.focus != 0 && when >= r.focus }
