package pdr

import (
	"slices"

	"github.com/rolereach/rolereach/internal/method"
	"github.com/rolereach/rolereach/internal/system"
)

// Lemmas is the number of lemmas held.
func (p *Search) Lemmas() int { return p.lemmas.count }

// Resume readies the search for another Run after rules with the given effects
// were added, and any were deleted. A deletion leaves every lemma true. An added
// rule costs the lemmas that it leads into, but those that rested on them are not
// looked for. So Unreachable now stands only if its Prove succeeds; if that
// fails with [invariant.ErrNotClosed], call [Search.Recheck] and Run again.
func (p *Search) Resume(added system.LitSet) {
	p.free = p.system.FreeRules()
	p.setGoals()
	for _, l := range p.lemmas.all() {
		if slices.ContainsFunc(l.lits, added.Has) && !p.isJustified(l, added) {
			p.lemmas.remove(l)
		}
	}
	p.restart()
}

func (p *Search) restart() {
	for at := range p.queue {
		p.queue[at] = nil
	}
	p.depth = max(p.depth-1, 0)
	p.deepen()
}

// isJustified reports whether the lemma's predecessors are blocked, by way of the given effects or else of any.
func (p *Search) isJustified(l *lemma, effects system.LitSet) bool {
	needed := l.level
	if needed != forever {
		needed--
	}
	rules := func(effect system.Lit) []system.RuleID {
		if effects != nil && !effects.Has(effect) {
			return nil
		}
		return p.rules(effect)
	}
	for before := range l.pattern.Predecessors(p.system, rules) {
		if p.analysis.load(before) < needed {
			return false
		}
	}
	return true
}

// Recheck drops lemmas until those that are left justify each other.
func (p *Search) Recheck(meter *method.Meter) error {
	for again := true; again; {
		again = false
		for _, l := range p.lemmas.all() {
			if err := p.report(meter); err != nil {
				return err
			}
			if !p.isJustified(l, nil) {
				p.lemmas.remove(l)
				again = true
			}
		}
	}
	p.restart()
	return nil
}

// Seed takes in the guesses that are not met at the start and are closed. After an error the search must not be used.
func (p *Search) Seed(meter *method.Meter, guesses []system.Pattern) error {
	for _, guess := range guesses {
		if len(guess) > 0 && len(guess) < maxSlots && !p.holders.Meets(p.system, guess) {
			p.lemmas.add(guess, forever)
		}
	}
	return p.Recheck(meter)
}
