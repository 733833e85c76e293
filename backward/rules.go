package backward

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// action is a rule as decorations name it. It outlives the rule, whose RuleID may be used again.
type action struct {
	logic.Rule
	// trusted takes it that an administrator is at hand. That can only add runs, so a fix-point
	// is still a proof, and it keeps cubes to few users. A run that needs it is replayed.
	trusted   bool
	withdrawn bool // the rule was deleted, or is trusted no longer
}

// rulebook makes the actions that the search asks for, and so knows which rules matter to it.
type rulebook struct {
	system     *logic.System
	achievers  func(logic.Lit) []logic.RuleID
	actions    []*action // by RuleID
	trusting   bool
	distrusted map[string]bool // administrator conditions that a run has found unmet
}

func conditionKey(c logic.Conjunction) string { return string(system.AppendKey(nil, c)) }

func (b *rulebook) action(id logic.RuleID) *action {
	if int(id) >= len(b.actions) {
		b.actions = append(b.actions, make([]*action, len(b.system.Rules)-len(b.actions))...)
	}
	if b.actions[id] == nil {
		rule := b.system.Rules[id]
		b.actions[id] = &action{Rule: rule, trusted: b.trusting && !b.distrusted[conditionKey(rule.Admin)]}
	}
	return b.actions[id]
}

// withdraw reports whether any decoration can name the rule.
func (b *rulebook) withdraw(id logic.RuleID) bool {
	if int(id) >= len(b.actions) || b.actions[id] == nil {
		return false
	}
	b.actions[id].withdrawn, b.actions[id] = true, nil
	return true
}

// ruleSet is a few rules, by their effects.
type ruleSet struct {
	effects system.LitSet
	rules   map[logic.Lit][]logic.RuleID
}

func (b *rulebook) byEffect(ids []logic.RuleID) ruleSet {
	set := ruleSet{bitset.New[logic.Lit](b.system.Lits()), map[logic.Lit][]logic.RuleID{}}
	for _, id := range ids {
		effect := b.system.Rules[id].Effect
		set.effects.Add(effect)
		set.rules[effect] = append(set.rules[effect], id)
	}
	return set
}

func (set ruleSet) of(effect logic.Lit) []logic.RuleID {
	if !set.effects.Has(effect) {
		return nil
	}
	return set.rules[effect]
}

// distrust makes cubes name the administrator for the given conditions from now on.
// It is the same as deleting the rules that have them, and adding them again.
func (s *search) distrust(conditions []logic.Conjunction) {
	b := &s.rules
	if b.distrusted == nil {
		b.distrusted = map[string]bool{}
	}
	for _, condition := range conditions {
		b.distrusted[conditionKey(condition)] = true
	}
	var replaced []logic.RuleID
	for id, a := range b.actions {
		if a != nil && a.trusted && b.distrusted[conditionKey(a.Admin)] {
			b.withdraw(logic.RuleID(id))
			replaced = append(replaced, logic.RuleID(id))
		}
	}
	s.filter()
	s.regressAll(b.byEffect(replaced))
}
