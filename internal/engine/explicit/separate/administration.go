package separate

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// administration finds out whether one user can be searched alone. They can
// when each relevant rule has an administrator either at all times or at none.
//
// It reads conditions as written, since one may be spread over several flat rules and helpers.
type administration struct {
	model     *translate.Model
	anyEffect system.LitSet
	possible  map[policy.RuleKey]bool
}

func newAdministration(m *translate.Model) *administration {
	a := &administration{model: m, anyEffect: bitset.New[logic.Lit](m.Lits()), possible: map[policy.RuleKey]bool{}}
	for _, rule := range m.Live() {
		a.anyEffect.Add(rule.Effect)
	}
	return a
}

func (a *administration) condition(rule *logic.Rule) (policy.Condition, policy.RuleKey) {
	only := policy.Rule{Admin: a.model.Policy.Rules[rule.Origin].Admin}
	return only.Admin, only.Key()
}

// mayEverApply is false for a rule whose administrator condition nobody meets or can come to meet.
func (a *administration) mayEverApply(rule *logic.Rule) bool {
	if len(rule.Admin) == 0 {
		return true
	}
	condition, key := a.condition(rule)
	possible, known := a.possible[key]
	if !known {
		possible = slices.ContainsFunc(a.model.Classes, func(class logic.Class) bool {
			return mayAdminister(&class) && approximation{a.model.Meaning, &class, a.anyEffect}.meets(condition, false)
		})
		a.possible[key] = possible
	}
	return possible
}

// check explains which of the relevant rules may be without an administrator at some times only.
func (a *administration) check(relevant []*logic.Rule) error {
	effects, lasting := bitset.New[logic.Lit](a.model.Lits()), map[policy.RuleKey]bool{}
	for _, rule := range relevant {
		effects.Add(rule.Effect)
	}
	for _, rule := range relevant {
		if len(rule.Admin) == 0 {
			continue
		}
		condition, key := a.condition(rule)
		if !lasting[key] && !a.lasts(condition, effects) {
			p := a.model.Policy
			return fmt.Errorf("it needs separate administration, but the goal depends on %s, and rules can change whether anyone meets %s",
				p.RuleText(&p.Rules[rule.Origin]), p.ConditionText(condition))
		}
		lasting[key] = true
	}
	return nil
}

// lasts reports whether somebody meets the condition throughout any run that changes one candidate by the given effects.
func (a *administration) lasts(condition policy.Condition, effects system.LitSet) bool {
	metByAnother := false
	for i := range a.model.Classes {
		class := &a.model.Classes[i]
		atStart := func(r policy.RoleID) bool { return class.Has(translate.RoleVar(r).Pos()) }
		if !mayAdminister(class) || !a.model.Meaning.Meets(atStart, condition) {
			continue
		}
		if metByAnother || class.Size() > 1 || !explicit.IsCandidate(a.model, class) || (approximation{a.model.Meaning, class, effects}).meets(condition, true) {
			return true
		}
		metByAnother = true
	}
	return false
}

func mayAdminister(class *logic.Class) bool { return class.Has(translate.TrustedVar.Neg()) }

// approximation bounds, from above or below, what the effects, in any order, can do to a user of the class.
type approximation struct {
	meaning *policy.Meaning
	class   *logic.Class
	effects system.LitSet
}

// meets reports whether the user is sure always to meet c or, when not surely, might ever meet it.
func (o approximation) meets(c policy.Condition, surely bool) bool {
	if c.Negated {
		return !o.meets(policy.Not(c), !surely)
	}
	switch c.Op {
	case policy.OpAnd:
		return !slices.ContainsFunc(c.Args, func(arg policy.Condition) bool { return !o.meets(arg, surely) })
	case policy.OpOr:
		return slices.ContainsFunc(c.Args, func(arg policy.Condition) bool { return o.meets(arg, surely) })
	}
	return o.meaning.Meets(func(r policy.RoleID) bool {
		held := translate.RoleVar(r).Pos()
		if surely {
			return o.class.Has(held) && !o.effects.Has(held.Not())
		}
		return o.class.Has(held) || o.effects.Has(held)
	}, c)
}
