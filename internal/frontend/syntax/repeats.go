package syntax

import (
	"fmt"
	"math/bits"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// dropRepeatedRules keeps the first of each set of equal rules. Working out
// every rule's key would double the cost of reading, so only the rules that
// share a cheap fingerprint are compared by key.
func (r *reader) dropRepeatedRules() frontend.Repeats {
	p := r.policy
	prints, shared := sharedFingerprints(p.Rules)
	if len(shared) == 0 {
		return nil
	}
	firsts, repeats := map[policy.RuleKey]policy.Position{}, frontend.Repeats{}
	kept := p.Rules[:0]
	for i, rule := range p.Rules {
		if shared[prints[i]] {
			key := rule.Key()
			if first, repeated := firsts[key]; repeated {
				repeats[first] = append(repeats[first], rule.Position)
				r.warnings.add(repeatedRules, rule.Position, func() string {
					return fmt.Sprintf("%s repeats the rule on line %d", p.RuleText(&p.Rules[i]), first.Line)
				})
				continue
			}
			firsts[key] = rule.Position
		}
		kept = append(kept, rule)
	}
	p.Rules = kept
	return repeats
}

// fingerprint is equal for rules that differ only in the order of their parts. It is never 0.
type fingerprint uint32

// sharedFingerprints gives each rule's fingerprint, and those that several rules have.
func sharedFingerprints(rules []policy.Rule) ([]fingerprint, map[fingerprint]bool) {
	prints, shared := make([]fingerprint, len(rules)), map[fingerprint]bool{}
	for i := range rules {
		rule := &rules[i]
		sum := mix(uint64(rule.Target)<<1|uint64(rule.Action)) + 3*atomSum(&rule.Admin, false) + atomSum(&rule.Pre, false)
		prints[i] = max(fingerprint(mix(sum)), 1)
	}
	table := make([]fingerprint, 1<<bits.Len(uint(3*len(rules)/2)))
	mask := fingerprint(len(table) - 1)
	for _, own := range prints {
		slot := own & mask
		for table[slot] != 0 && table[slot] != own {
			slot = (slot + 1) & mask
		}
		if table[slot] == own {
			shared[own] = true
		}
		table[slot] = own
	}
	return prints, shared
}

func atomSum(c *policy.Condition, negated bool) (sum uint64) {
	negated = negated != c.Negated
	if c.IsAtom() {
		code := uint64(c.Op)<<33 | uint64(c.Role())<<1
		if negated {
			code++
		}
		return mix(code)
	}
	for i := range c.Args {
		sum += atomSum(&c.Args[i], negated)
	}
	return sum
}

func mix(x uint64) uint64 {
	high, low := bits.Mul64(x^0x9e3779b97f4a7c15, 0xd1342543de82ef95)
	high, low = bits.Mul64(high^low, 0x9e3779b97f4a7c15)
	return high ^ low
}
