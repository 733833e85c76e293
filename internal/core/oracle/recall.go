package oracle

import (
	"slices"

	"github.com/rolereach/rolereach/logic"
)

// maxRecalled is the most known states, for each variable, that are worth deriving again. It keeps memory flat.
const maxRecalled = 8

// Recall derives again, by the present rules and as far as they go, the states that an
// oracle knew before the rules were edited. Both must be for the same classes. It
// reports how many it has derived, which over an instance is none.
func (o *Oracle) Recall(earlier *Oracle) int {
	if !o.unlimited || len(earlier.known)-len(earlier.instances) > maxRecalled*o.system.Vars {
		return 0
	}
	o.states, o.moves = slices.Grow(o.states, 2*len(earlier.states)), slices.Grow(o.moves, 2*len(earlier.moves))
	o.known = slices.Grow(o.known, 2*len(earlier.known))
	now := make([]State, len(earlier.known))
	for old, d := range earlier.known {
		if now[old] = State(old); d.parent == None {
			continue
		}
		from := now[d.parent]
		if now[old] = from; o.userSatisfies(from, 0, logic.Conjunction{d.effect}) {
			continue
		}
		applies := func(id logic.RuleID) bool {
			return o.userSatisfies(from, 0, o.system.Rules[id].Pre) && o.HasAdministrator(id)
		}
		rules := o.byEffect.Of(d.effect)
		at := slices.Index(rules, d.cause)
		if at < 0 || !applies(d.cause) {
			at = slices.IndexFunc(rules, applies)
		}
		if at >= 0 {
			now[old] = o.derive(from, move{rule: rules[at]})
		}
	}
	return len(o.known) - len(o.instances)
}
