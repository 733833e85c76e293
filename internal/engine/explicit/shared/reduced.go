package shared

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// party tells the user who must reach the goal from the rest.
type party uint8

const (
	target party = iota
	others
	parties
)

// reduced is a question after the reductions that come before the search. Its
// rules only ever become fewer, so what no rule could undo at one stage stays so.
type reduced struct {
	reductions   Reductions
	vars         int
	classes      []class
	soleTarget   bool // one user alone can be the target
	goals        []logic.Conjunction
	rules        [parties][]logic.Rule
	wanted       [parties]system.LitSet // what a goal or a rule asks of each party
	firstClosure []classMove            // the invisible steps taken between the stages of slicing
}

type class struct {
	*logic.Class
	now       system.LitSet // after the first closure
	candidate bool          // the target may be one of these users
	reliedOn  bool          // it meets an administrator condition that the search does not see
}

// classMove applies a rule to every user of a class.
type classMove struct {
	class logic.ClassID
	rule  policy.RuleID
}

func newReduced(ctx context.Context, m *translate.Model, reductions Reductions) (*reduced, error) {
	p := &reduced{reductions: reductions, vars: m.Vars, goals: slices.Clone(m.Goals)}
	p.addClasses(m)
	for _, rule := range m.Live() {
		if !explicit.IsLock(m, rule.Effect) {
			unlocked := *rule
			unlocked.Pre = explicit.WithoutLocks(m, rule.Pre)
			p.rules[target] = append(p.rules[target], unlocked)
		}
	}
	if reductions.has(deadRoles) {
		p.dropDead(invariant.Possible(&m.System))
	}
	p.rules[others] = p.rules[target]
	p.slice(ctx)
	if reductions.has(slicing) && p.closeClasses(ctx) {
		p.slice(ctx)
	}
	if reductions.has(hierarchy) && p.dropCopies() {
		p.slice(ctx)
	}
	// With no slice after it this removes no state. It lets the bounds on users leave those conditions out.
	p.dropLastingAdmins()
	return p, ctx.Err()
}

func (p *reduced) addClasses(m *translate.Model) {
	candidates := 0
	for i := range m.Classes {
		c := &m.Classes[i]
		candidate := explicit.IsCandidate(m, c)
		p.classes = append(p.classes, class{Class: c, now: system.Start(&m.System, c), candidate: candidate})
		if candidate {
			candidates += min(c.Size(), 2)
		}
	}
	p.soleTarget = candidates == 1
}

func (p *reduced) dropDead(possible system.LitSet) {
	p.goals = slices.DeleteFunc(p.goals, func(goal logic.Conjunction) bool { return !possible.HasAll(goal) })
	p.rules[target] = slices.DeleteFunc(p.rules[target], func(rule logic.Rule) bool {
		return !possible.HasAll(rule.Pre) || !possible.HasAll(rule.Admin)
	})
}

func (p *reduced) noLits() system.LitSet { return bitset.New[logic.Lit](2 * p.vars) }

func (p *reduced) isInvisible(who party, effect logic.Lit) bool {
	return !p.wanted[who].Has(effect.Not())
}

// undone is the set of literals that some rule can take from a user of the party.
func (p *reduced) undone(who party) system.LitSet {
	lits, dependents := p.noLits(), p.dependents(who)
	for i := range p.rules[who] {
		if lost := p.rules[who][i].Effect.Not(); !lits.Has(lost) {
			lits.Add(lost)
			lits.AddAll(dependents.RestingOn(lost, nil))
		}
	}
	return lits
}

func (p *reduced) dependents(who party) explicit.Dependents {
	d := explicit.Dependents{}
	for i := range p.rules[who] {
		d.Add(&p.rules[who][i])
	}
	return d
}

// admins numbers the administrator conditions, and gives each rule's by party.
func (p *reduced) admins() (conditions []logic.Conjunction, of [parties][]system.AdminID) {
	both := logic.System{Rules: slices.Concat(p.rules[target], p.rules[others])}
	admins, n := system.NewAdmins(&both), len(p.rules[target])
	return admins.Conditions, [parties][]system.AdminID{admins.Of[:n], admins.Of[n:]}
}
