package incremental

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/auto"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/translate"
)

// keptProof is a proof with what has yet to be checked against it. Deleting a
// rule cannot harm it, so one that an added rule broke stands again once that rule goes.
type keptProof struct {
	*system.Proof // nil when it was too dear to write out; then any added rule breaks it
	by            engine.Name
	model         *translate.Model

	mentioned system.LitSet // the effects that can matter to it
	forgotten system.LitSet // what a step may ask for but the lemmas' history does not show
	store     *invariant.Store

	unchecked []logic.RuleID
	regrouped bool
}

// proofAllowance is the work that writing out a proof may take when nobody has asked for it.
const proofAllowance method.Work = 200_000_000

func keepProof(meter *method.Meter, m *translate.Model, answer method.Answer) (*keptProof, error) {
	k := &keptProof{
		by: answer.By, model: m, store: invariant.NewStore(m.Lits()),
		mentioned: bitset.New[logic.Lit](m.Lits()), forgotten: bitset.New[logic.Lit](m.Lits()),
	}
	_, err := method.Within(meter, proofAllowance, func(meter *method.Meter) (method.Answer, error) {
		proof, err := answer.Prove(meter)
		if err == nil {
			k.index(proof)
		}
		return answer, err
	})
	return k, err
}

func (k *keptProof) index(proof *system.Proof) {
	k.Proof = proof
	for _, lemma := range proof.Lemmas {
		k.mention(lemma)
		k.store.Add(lemma)
	}
	if count := proof.Headcount; count != nil {
		k.mention(count.Eligible)
		for _, seat := range count.Seats {
			k.mentioned.Add(seat.Lit.Not())
			k.mention(slices.Concat(seat.Needed...))
		}
	}
	for _, l := range proof.Remembered {
		k.forgotten.Add(l.Not())
	}
	k.mentioned.Subtract(k.forgotten)
}

func (k *keptProof) mention(conjunctions []logic.Conjunction) {
	for _, conjunction := range conjunctions {
		k.mentioned.AddAll(conjunction)
	}
}

func (k *keptProof) prove(ctx context.Context) (*system.Proof, error) {
	if k.Proof != nil {
		return k.Proof, nil
	}
	return auto.Prove(ctx, &k.model.System)
}

func (k *keptProof) changed(delta logic.Delta) {
	k.regrouped = k.regrouped || delta.Classes
	k.unchecked = slices.DeleteFunc(k.unchecked, func(id logic.RuleID) bool { return slices.Contains(delta.Deleted, id) })
	for _, id := range delta.Added {
		if k.Proof == nil || k.mentioned.Has(k.model.Rules[id].Effect) {
			k.unchecked = append(k.unchecked, id)
		}
	}
}

// holds reports whether the proof is one for the model as it is now.
func (k *keptProof) holds() bool {
	if k.Proof == nil || k.Headcount != nil {
		return len(k.unchecked) == 0 && !k.regrouped
	}
	for ; len(k.unchecked) > 0; k.unchecked = k.unchecked[1:] {
		if !k.isClosedUnder(k.model.Rules[k.unchecked[0]]) {
			return false
		}
	}
	if k.regrouped {
		holders := system.NewHolders(&k.model.System)
		k.regrouped = slices.ContainsFunc(k.Lemmas, func(lemma logic.Cube) bool { return holders.Satisfies(&k.model.System, lemma) })
	}
	return !k.regrouped
}

func (k *keptProof) isClosedUnder(rule logic.Rule) bool {
	if len(k.Remembered) > 0 {
		rule.Pre = slices.DeleteFunc(slices.Clone(rule.Pre), k.forgotten.Has)
		rule.Admin = slices.DeleteFunc(slices.Clone(rule.Admin), k.forgotten.Has)
	}
	for _, lemma := range k.Lemmas {
		for user, conjunction := range lemma {
			if conjunction.Has(rule.Effect) && !lemma.Through(&rule, user, k.store.Excludes) {
				return false
			}
		}
	}
	return true
}
