package reduce

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// maxCompared limits how many rules with the same effect one rule is compared with.
const maxCompared = 256

// markDominated marks as deleted each rule that asks for all that another with the same effect does.
func (r *Reduced) markDominated(byEffect *system.RuleIndex) bool {
	type signedRule struct {
		signature uint64
		rule      *logic.Rule
	}
	dominates := func(a, b signedRule) bool {
		return a.signature&^b.signature == 0 && !a.rule.Deleted && a.rule.Pre.Subsumes(b.rule.Pre) && a.rule.Admin.Subsumes(b.rule.Admin)
	}
	changed := false
	var kept []signedRule
	for l := range logic.Lit(r.Lits()) {
		kept = kept[:0]
		for _, id := range byEffect.Of(l) {
			next := signedRule{signature(&r.Rules[id]), &r.Rules[id]}
			for _, earlier := range kept {
				if dominates(earlier, next) {
					next.rule.Deleted, changed = true, true
					break
				}
				if dominates(next, earlier) {
					earlier.rule.Deleted, changed = true, true
				}
			}
			if !next.rule.Deleted && len(kept) < maxCompared {
				kept = append(kept, next)
			}
		}
	}
	return changed
}

func signature(rule *logic.Rule) uint64 {
	var bits uint64
	for _, l := range rule.Pre {
		bits |= 1 << (uint(l) % 61)
	}
	for _, l := range rule.Admin {
		bits |= 1 << (uint(l+31) % 61)
	}
	return bits
}
