package incremental

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/brab"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// alone follows the model as seen by a user that the goal is about, with every
// administrator at hand. It is not sliced and allows at least what the model
// does, so no change makes it unsound; a run in it is tried on the model.
type alone struct {
	logic.System // its rules have the model's RuleIDs
	model        *translate.Model
	subject      logic.Conjunction // what its users have in common

	pairs invariant.Mutexes
	// The table is true when whole, once it has taken in the added rules. It is also as strong as can be unless loose.
	whole, loose bool
	added        []logic.RuleID

	search *brab.Search // the last one, for what it knew
}

func newAlone(m *translate.Model) *alone {
	a := &alone{System: m.System, model: m}
	if m.Property.Subject.Scope != policy.Anyone {
		a.subject = logic.Conjunction{translate.SubjectVar.Pos()}
	}
	a.Rules, a.Classes = slices.Clone(m.Rules), a.concerned()
	for i := range a.Rules {
		a.Rules[i].Admin = nil
	}
	return a
}

func (a *alone) concerned() []logic.Class {
	return slices.DeleteFunc(slices.Clone(a.model.Classes), func(c logic.Class) bool { return !c.Satisfies(a.subject) })
}

// startsAsBefore takes in new classes, and reports whether its users start in the same states as they did.
func (a *alone) startsAsBefore() bool {
	before := a.Classes
	a.Classes = a.concerned()
	return slices.EqualFunc(before, a.Classes, func(c, d logic.Class) bool { return slices.Equal(c.Held, d.Held) })
}

func (a *alone) changed(delta logic.Delta) {
	for _, id := range delta.Deleted {
		a.Rules[id].Deleted, a.loose = true, true
	}
	for _, id := range delta.Added {
		rule := a.model.Rules[id]
		if rule.Admin = nil; int(id) == len(a.Rules) {
			a.Rules = append(a.Rules, rule)
		}
		a.Rules[id] = rule
		if a.whole = a.whole && len(a.added) < len(a.Rules); a.whole {
			a.added = append(a.added, id)
		}
	}
}

// stillExcludes reports whether the table, with the added rules taken in, excludes the goals.
func (a *alone) stillExcludes(ctx context.Context) (bool, error) {
	// Taking rules in only makes the table exclude less.
	if !a.whole || !a.pairs.HasPairs() || !a.pairs.ExcludesAll(a.Goals) {
		return false, nil
	}
	if len(a.added) == 0 {
		return true, nil
	}
	err := a.pairs.Extend(ctx, &a.System, a.added)
	a.whole, a.added = err == nil, a.added[:0]
	return a.whole && a.pairs.ExcludesAll(a.Goals), err
}

// refresh makes the table as strong as can be, and reports whether it excludes the goals.
func (a *alone) refresh(ctx context.Context) (bool, error) {
	var err error
	if a.whole && !a.loose && a.pairs.HasPairs() {
		err = a.pairs.Extend(ctx, &a.System, a.added)
	} else {
		err = a.pairs.Recompute(ctx, &a.System)
	}
	a.whole, a.loose, a.added = err == nil, false, a.added[:0]
	return a.whole && a.pairs.ExcludesAll(a.Goals), err
}

// maxRecalled is the most known states, for each variable, that are worth deriving again. It keeps memory flat.
const maxRecalled = 8

// resume prepares a search from the states that the last one knew and from
// earlier lemmas, and says how many it has of those. The search answers for the model, or cannot tell.
func (a *alone) resume(lemmas []logic.Cube) (run method.Method, kept int) {
	search := brab.New(&a.System, &a.pairs)
	if a.search != nil && a.search.Memory().Size() < maxRecalled*a.Vars {
		kept = search.Recall(a.search.Memory())
	}
	a.search = search
	for _, lemma := range lemmas {
		if len(lemma) == 1 && search.Suggest(slices.DeleteFunc(slices.Clone(lemma[0]), a.subject.Has)) {
			kept++
		}
	}
	return func(meter *method.Meter) (method.Answer, error) {
		answer, err := search.Run(meter)
		if err != nil || answer.Verdict == policy.Reachable && !system.NewWorld(&a.model.System).Reaches(answer.Steps) {
			return method.Answer{}, err
		}
		if prove := answer.Prove; prove != nil {
			answer.Prove = func(ctx context.Context) (*system.Proof, error) {
				proof, err := prove(ctx)
				if err != nil {
					return nil, err
				}
				return a.aboutSubject(proof.Lemmas), nil
			}
		}
		return answer, nil
	}, kept
}

func (a *alone) proveByPairs(ctx context.Context) (*system.Proof, error) {
	lemmas, err := invariant.CloseBy(ctx, &a.System, a.model.Achievers, a.Goals, a.pairs.Excludes)
	return a.aboutSubject(lemmas), err
}

// aboutSubject restates lemmas for the model, which has other users too.
func (a *alone) aboutSubject(lemmas []logic.Cube) *system.Proof {
	proof := &system.Proof{}
	for _, lemma := range lemmas {
		restated := make(logic.Cube, 0, len(lemma))
		for _, conjunction := range lemma {
			if both, possible := conjunction.And(a.subject); possible {
				restated = append(restated, both)
			}
		}
		if len(restated) == len(lemma) {
			proof.Lemmas = append(proof.Lemmas, restated)
		}
	}
	return proof
}
