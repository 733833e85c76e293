package shared

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit"
	"github.com/rolereach/rolereach/logic"
)

// lasting reports, for each condition, whether somebody meets it now and for good.
func (p *reduced) lasting(conditions []logic.Conjunction) []bool {
	undone := [parties]system.LitSet{p.undone(target), p.undone(others)}
	lasting := make([]bool, len(conditions))
	for i, condition := range conditions {
		targetKeeps := !slices.ContainsFunc(condition, undone[target].Has)
		othersKeep := !slices.ContainsFunc(condition, undone[others].Has)
		lasting[i] = p.relyOn(condition, func(c *class) bool {
			switch {
			case !c.candidate:
				return othersKeep
			case p.soleTarget:
				return targetKeeps
			}
			return othersKeep && (targetKeeps || c.Size() > 1)
		})
	}
	return lasting
}

// relyOn marks a class that meets the condition and passes the test. It reports whether there is one.
func (p *reduced) relyOn(condition logic.Conjunction, test func(*class) bool) bool {
	for i := range p.classes {
		if c := &p.classes[i]; test(c) && c.now.HasAll(condition) {
			c.reliedOn = true
			return true
		}
	}
	return false
}

// dropLastingAdmins frees the rules from the administrator conditions that are met for good.
func (p *reduced) dropLastingAdmins() bool {
	conditions, of := p.admins()
	lasting := p.lasting(conditions)
	for who := range parties {
		for i, id := range of[who] {
			if id != system.NoAdmin && lasting[id] {
				p.rules[who][i].Admin = nil
			}
		}
	}
	return slices.Contains(lasting, true)
}

// dropCopies is the hierarchical rule reduction. Flattening has copied each rule
// for every senior of its administrator, and one copy whose administrator lasts stands for all.
func (p *reduced) dropCopies() (changed bool) {
	conditions, of := p.admins()
	lasting := p.lasting(conditions)
	for who, rules := range p.rules {
		keys, keeper := make([]string, len(rules)), map[string]int{}
		for i, rule := range rules {
			keys[i] = string(explicit.AppendKey(nil, &rule))
			if id := of[who][i]; id == system.NoAdmin || lasting[id] {
				keeper[keys[i]] = i
			}
		}
		kept := rules[:0]
		for i, rule := range rules {
			if best, found := keeper[keys[i]]; !found || best == i {
				kept = append(kept, rule)
			}
		}
		p.rules[who], changed = kept, changed || len(kept) < len(rules)
	}
	return changed
}

// closeClasses takes the first closure, class by class, for the second stage of slicing
// to start from. A class that may supply both parties takes only the steps that
// are invisible to both. It reports whether any step was taken.
func (p *reduced) closeClasses(ctx context.Context) bool {
	conditions, of := p.admins()
	met, undone := make([]bool, len(conditions)), p.undone(target)
	for taken := -1; taken < len(p.firstClosure); {
		taken = len(p.firstClosure)
		for id, condition := range conditions {
			met[id] = met[id] || p.relyOn(condition, func(*class) bool { return true })
		}
		for id := 0; id < len(p.classes) && ctx.Err() == nil; id++ {
			c, who := &p.classes[id], others
			if c.candidate && p.soleTarget {
				who = target
			}
			for i, rule := range slices.Backward(p.rules[who]) {
				admin := of[who][i]
				enabled := !c.now.Has(rule.Effect) && c.now.HasAll(rule.Pre) && (admin == system.NoAdmin || met[admin])
				suitsTarget := undone.Has(rule.Effect.Not()) && p.isInvisible(target, rule.Effect)
				if enabled && p.isInvisible(who, rule.Effect) && (!c.candidate || suitsTarget) {
					system.Set(c.now, rule.Effect)
					p.firstClosure = append(p.firstClosure, classMove{logic.ClassID(id), rule.Origin})
				}
			}
		}
	}
	return len(p.firstClosure) > 0
}
