package oracle

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/logic"
)

// maxRecalled is the most known states, for each variable, that are worth deriving again. It keeps memory flat.
const maxRecalled = 8

// Recall makes a new oracle derive, by the present rules and as far as they go, the
// states that another knew before the rules were edited. Both must be for the same
// classes. It reports how many it has derived, which over an instance is none.
func (o *Oracle) Recall(ctx context.Context, earlier *Oracle) (int, error) {
	if !o.unlimited || earlier.derived() > maxRecalled*o.system.Vars {
		return 0, nil
	}
	o.states, o.moves, o.known = withRoom(o.states, earlier.states), withRoom(o.moves, earlier.moves), withRoom(o.known, earlier.known)
	now := make([]State, len(earlier.known))
	for old, d := range earlier.known {
		if err := o.work.Poll(ctx); err != nil {
			return 0, err
		}
		if d.parent == None {
			if old > 0 { // New has made the first
				o.start(d.instance)
			}
			now[old] = State(len(o.known) - 1)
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
	return o.derived(), nil
}

func (o *Oracle) derived() int { return len(o.known) - o.started.Count() }

// withRoom copies a table so that it can grow to twice an earlier one. Unlike slices.Grow, it leaves the room untouched.
func withRoom[T any](table, earlier []T) []T {
	return append(make([]T, 0, len(table)+2*len(earlier)), table...)
}
