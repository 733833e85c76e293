package incremental

import (
	"context"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/bitset"
	"github.com/rolereach/rolereach/internal/invariant"
	"github.com/rolereach/rolereach/internal/method"
	"github.com/rolereach/rolereach/internal/pdr"
	"github.com/rolereach/rolereach/internal/system"
	"github.com/rolereach/rolereach/policy"
)

// alone follows the model as seen by a user that the goal is about, with every
// administrator at hand. It is not sliced and allows at least what the model
// does, so no change makes it unsound; a run in it is tried on the model.
type alone struct {
	system.System // its rules have the model's RuleIDs
	model         *system.Model
	subject       system.Cube // what its users have in common

	pairs invariant.Pairs
	// The table is true when whole, once it has taken in the added rules. It is also as strong as can be unless loose.
	whole, loose bool
	added        []system.RuleID

	search    *pdr.Search
	effects   system.LitSet // of the rules added since the search last ran
	edited    bool          // since then
	resumable int           // how many more times before it starts afresh
	misled    bool          // its run needs administrators that the model lacks
}

// resumptions bounds the life of a search, whose lemmas only pile up.
const resumptions = 32

func newAlone(m *system.Model) *alone {
	a := &alone{System: m.System, model: m, effects: bitset.New[system.Lit](m.Lits())}
	if m.Property.Subject.Scope != policy.Anyone {
		a.subject = system.Cube{system.SubjectVar.Pos()}
	}
	a.Rules, a.Classes = slices.Clone(m.Rules), a.concerned()
	for i := range a.Rules {
		a.Rules[i].Admin = nil
	}
	m.Achievers(0) // makes the index now, before any race
	return a
}

func (a *alone) concerned() []system.Class {
	return slices.DeleteFunc(slices.Clone(a.model.Classes), func(c system.Class) bool { return !c.Meets(a.subject) })
}

// startsAsBefore takes in new classes, and reports whether its users start in the same states as they did.
func (a *alone) startsAsBefore() bool {
	before := a.Classes
	a.Classes = a.concerned()
	return slices.EqualFunc(before, a.Classes, func(c, d system.Class) bool { return slices.Equal(c.Held, d.Held) && c.Size() == d.Size() })
}

func (a *alone) changed(delta system.Delta) {
	for _, id := range delta.Deleted {
		a.Rules[id].Deleted, a.loose = true, true
	}
	for _, id := range delta.Added {
		rule := a.model.Rules[id]
		if rule.Admin = nil; int(id) == len(a.Rules) {
			a.Rules = append(a.Rules, rule)
		}
		a.Rules[id] = rule
		a.effects.Add(rule.Effect)
		if a.whole = a.whole && len(a.added) < len(a.Rules); a.whole {
			a.added = append(a.added, id)
		}
	}
	a.edited, a.misled = true, false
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

// refresh brings the table up to date and reports whether it excludes the goals. If not, the search is ready to resume.
func (a *alone) refresh(meter *method.Meter, guesses []system.Pattern) (bool, error) {
	var err error
	if a.whole && !a.loose && a.pairs.HasPairs() {
		err = a.pairs.Extend(meter, &a.System, a.added)
	} else {
		err = a.pairs.Reset(meter, &a.System)
	}
	if a.whole, a.loose, a.added = err == nil, false, a.added[:0]; err != nil || a.pairs.ExcludesAll(a.Goals) {
		return err == nil, err
	}
	switch {
	case a.search == nil || a.resumable == 0:
		a.search, a.resumable = pdr.NewEditable(&a.System, a.model.Achievers, &a.pairs), resumptions
		if err = a.search.Seed(meter, guesses); err != nil {
			a.search = nil
		}
	case a.edited:
		a.search.Resume(a.effects)
		a.resumable--
	}
	clear(a.effects)
	a.edited = false
	return false, err
}

// resume answers for the model, or cannot tell.
func (a *alone) resume(meter *method.Meter) (method.Answer, error) {
	for !a.misled {
		answer, err := a.search.Run(meter)
		if err != nil {
			return method.Answer{}, err
		}
		if answer.Verdict != policy.Unreachable {
			if a.misled = !a.model.World().Reaches(answer.Steps); a.misled {
				break
			}
			return answer, nil
		}
		proof, err := answer.Prove(meter.Context)
		if err == nil {
			answer.Prove = func(context.Context) (*system.Proof, error) { return a.aboutSubject(proof.Lemmas), nil }
			return answer, nil
		}
		if !errors.Is(err, invariant.ErrNotClosed) {
			return method.Answer{}, err
		}
		if err := a.search.Recheck(meter); err != nil {
			return method.Answer{}, err
		}
	}
	return method.Answer{}, nil
}

func (a *alone) proveByPairs(ctx context.Context) (*system.Proof, error) {
	lemmas, err := invariant.CloseBy(ctx, &a.System, a.model.Achievers, a.Goals, a.pairs.Excludes)
	return a.aboutSubject(lemmas), err
}

// aboutSubject restates lemmas for the model, which has other users too.
func (a *alone) aboutSubject(lemmas []system.Pattern) *system.Proof {
	proof := &system.Proof{}
	for _, lemma := range lemmas {
		restated := make(system.Pattern, 0, len(lemma))
		for _, cube := range lemma {
			if both, possible := cube.And(a.subject); possible {
				restated = append(restated, both)
			}
		}
		if len(restated) == len(lemma) {
			proof.Lemmas = append(proof.Lemmas, restated)
		}
	}
	return proof
}
