package reduce

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// maxRivals bounds how many rules with the same effect one rule is compared with.
const maxRivals = 256

// markDominated marks as deleted each rule that asks for all that another with the same effect does.
func (r *Reduced) markDominated(byEffect *system.RuleIndex) bool {
	type rival struct {
		signature uint64
		rule      *logic.Rule
	}
	dominates := func(a, b rival) bool {
		return a.signature&^b.signature == 0 && !a.rule.Deleted && a.rule.Pre.Subsumes(b.rule.Pre) && a.rule.Admin.Subsumes(b.rule.Admin)
	}
	changed := false
	var rivals []rival
	for l := range logic.Lit(r.Lits()) {
		rivals = rivals[:0]
		for _, id := range byEffect.Of(l) {
			next := rival{signature(&r.Rules[id]), &r.Rules[id]}
			for _, earlier := range rivals {
				if dominates(earlier, next) {
					next.rule.Deleted, changed = true, true
					break
				}
				if dominates(next, earlier) {
					earlier.rule.Deleted, changed = true, true
				}
			}
			if !next.rule.Deleted && len(rivals) < maxRivals {
				rivals = append(rivals, next)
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
