package export

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// WriteDIMACS writes a formula that is satisfiable exactly when the model's goal can be reached. It describes a
// last state, with a variable for each user and role that can change, so it refuses a policy in which order matters.
func WriteDIMACS(w io.Writer, m *translate.Model) error {
	e, err := newEncoder(m)
	if err != nil {
		return err
	}
	f := &formula{encoder: e, byEffect: system.ByEffect(&e.system.System), vars: cnfLit(1 + len(e.people)*len(e.changing))}
	if slices.ContainsFunc(e.system.Rules, func(rule logic.Rule) bool { return rule.Origin == logic.NoOrigin }) {
		return errors.New("dimacs cannot keep the meaning, since a condition that the goal depends on has too many alternatives to write out")
	}
	if reason := f.whyOrderMatters(func(l logic.Lit) string { return varName(m, e.system.Parent[l.Var()]) }); reason != "" {
		return fmt.Errorf("dimacs cannot keep the meaning, since the order of steps matters: %s", reason)
	}
	f.encodeLastState()
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "c Satisfiable when the goal of %s can be reached. A named variable is true when it differs from the initial state.\n", printable.String(policy.Quote(m.Property.Name)))
	for u, someone := range e.people {
		for i, v := range e.changing {
			fmt.Fprintf(out, "c %d %s\n", f.differs(u, i), printable.String(someone.name(m.Policy)+"/"+varName(m, e.system.Parent[v])))
		}
	}
	fmt.Fprintf(out, "p cnf %d %d\n", f.vars, len(f.clauses))
	for _, clause := range f.clauses {
		for _, l := range clause {
			fmt.Fprintf(out, "%d ", l)
		}
		fmt.Fprintln(out, 0)
	}
	return out.Flush()
}

// cnfLit is a literal as DIMACS writes it.
type cnfLit int32

const alwaysTrue cnfLit = 1

type formula struct {
	*encoder
	byEffect *system.RuleIndex
	vars     cnfLit
	clauses  [][]cnfLit
}

func (f *formula) isEffect(l logic.Lit) bool { return len(f.byEffect.Of(l)) > 0 }

// whyOrderMatters is empty if nothing is undone, refusals are mutual, and no change can rest on itself.
func (f *formula) whyOrderMatters(name func(logic.Lit) string) string {
	waits := make([]int, f.system.Lits()) // by effect: how often its rules ask for an effect that is not yet in the order
	for _, rule := range f.system.Live() {
		if f.isEffect(rule.Effect.Not()) {
			return name(rule.Effect) + " can be both given and taken away"
		}
		for i, l := range slices.Concat(rule.Pre, rule.Admin) {
			switch {
			case f.isEffect(l):
				waits[rule.Effect]++
			case f.isEffect(l.Not()) && (i >= len(rule.Pre) || !f.byEffect.Refuses(&f.system.System, l.Not(), rule.Effect)):
				return "a change of " + name(rule.Effect) + " may have to come before one of " + name(l)
			}
		}
	}
	var order []logic.Lit
	for l := range logic.Lit(len(waits)) {
		if f.isEffect(l) && waits[l] == 0 {
			order = append(order, l)
		}
	}
	readers := system.ByCondition(&f.system.System)
	for i := 0; i < len(order); i++ {
		for _, id := range readers.Of(order[i]) {
			effect := f.system.Rules[id].Effect
			if waits[effect]--; waits[effect] == 0 {
				order = append(order, effect)
			}
		}
	}
	if l := slices.IndexFunc(waits, func(n int) bool { return n > 0 }); l >= 0 {
		return "the rules for " + name(logic.Lit(l)) + " rest on roles that lead to each other"
	}
	return ""
}

func (f *formula) differs(user, slot int) cnfLit {
	return alwaysTrue + cnfLit(1+user*len(f.changing)+slot)
}

func (f *formula) holds(user int, l logic.Lit) cnfLit {
	changed := -alwaysTrue
	if slot, changes := f.slot[l.Var()]; changes {
		changed = f.differs(user, slot)
	}
	if f.people[user].class.Has(l) {
		return -changed
	}
	return changed
}

func (f *formula) add(clause ...cnfLit) {
	if !slices.Contains(clause, alwaysTrue) {
		f.clauses = append(f.clauses, slices.DeleteFunc(clause, func(l cnfLit) bool { return l == -alwaysTrue }))
	}
}

func (f *formula) fresh() cnfLit {
	f.vars++
	return f.vars
}

// implying is a literal that is true only if the user satisfies the conjunction.
func (f *formula) implying(user int, c logic.Conjunction) cnfLit {
	if len(c) == 1 {
		return f.holds(user, c[0])
	}
	all := f.fresh()
	for _, l := range c {
		f.add(-all, f.holds(user, l))
	}
	return all
}

// somebody is a literal that is true only if some user satisfies one of the conjunctions.
func (f *formula) somebody(conjunctions ...logic.Conjunction) cnfLit {
	some := f.fresh()
	clause := []cnfLit{-some}
	for user := range f.people {
		for _, c := range conjunctions {
			clause = append(clause, f.implying(user, c))
		}
	}
	f.add(clause...)
	return some
}

func (f *formula) encodeLastState() {
	f.clauses = [][]cnfLit{{alwaysTrue}}
	administered := make([]cnfLit, len(f.admins.Conditions))
	for id, condition := range f.admins.Conditions {
		administered[id] = f.somebody(condition)
	}
	for user, someone := range f.people {
		for slot, v := range f.changing {
			effect := v.Pos()
			if someone.class.Has(effect) {
				effect = v.Neg()
			}
			f.requireRule(user, f.differs(user, slot), f.byEffect.Of(effect), administered)
		}
	}
	f.add(f.somebody(f.system.Goals...))
}

// requireRule says that a change is allowed by one of the rules.
func (f *formula) requireRule(user int, changed cnfLit, rules []logic.RuleID, administered []cnfLit) {
	ways := []cnfLit{-changed}
	for _, id := range rules {
		way := changed
		if len(rules) > 1 {
			way = f.fresh()
		}
		for _, l := range f.system.Rules[id].Pre {
			f.add(-way, f.holds(user, l))
		}
		if admin := f.admins.Of[id]; admin != system.NoAdmin {
			f.add(-way, administered[admin])
		}
		ways = append(ways, way)
	}
	if len(rules) != 1 {
		f.add(ways...)
	}
}
