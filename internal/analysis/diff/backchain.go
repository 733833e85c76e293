package diff

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// maxAttempts limits the rules tried for one goal, since backtracking may try the same ones over and over.
const maxAttempts = 2000

// backchainer makes subgoals of the literals that the subject lacks, and takes the first rule that works for each.
// It finds the runs that need several particular steps, which a random walk seldom does.
type backchainer struct {
	*simulator
	blocked  system.LitSet // the subgoals that are in progress, or have failed
	attempts int           // how many are left
}

// backchain tries each pending goal of each class, from the end of the prefix.
func (s *simulator) backchain(ctx context.Context, classes []*class, prefix template) {
	b := backchainer{simulator: s, blocked: make(system.LitSet, len(s.relevant.Lits))}
	for _, c := range classes {
		if ctx.Err() != nil || !s.begin(c) {
			continue
		}
		s.follow(prefix)
		for g := range s.pending(c).All() {
			clear(b.blocked)
			b.attempts = maxAttempts
			for i := 0; i < len(s.disjuncts[g]) && s.isPending(c, g) && ctx.Err() == nil; i++ {
				length := len(s.walker.Steps)
				b.satisfy(s.disjuncts[g][i])
				s.walker.Backtrack(length)
			}
		}
	}
}

// satisfy goes round twice, since achieving one literal may undo another.
func (b *backchainer) satisfy(c logic.Conjunction) bool {
	for range 2 {
		if slices.ContainsFunc(c, func(l logic.Lit) bool { return !b.achieve(l) }) {
			return false
		}
	}
	return b.model.Valuation(b.subject.State).Satisfies(c)
}

func (b *backchainer) achieve(l logic.Lit) bool {
	if b.model.Valuation(b.subject.State).Satisfies(logic.Conjunction{l}) {
		return true
	}
	if b.blocked.Has(l) {
		return false
	}
	b.blocked.Add(l)
	rules := b.model.ByEffect.Of(l)
	first := b.walker.Random.IntN(len(rules) + 1)
	for n := 0; n < len(rules) && b.attempts > 0; n++ {
		b.attempts--
		length := len(b.walker.Steps)
		if b.apply(rules[(first+n)%len(rules)]) {
			b.blocked.Remove(l)
			return true
		}
		b.walker.Backtrack(length)
	}
	return false
}

// apply makes the subject their own administrator when there is no other.
func (b *backchainer) apply(id logic.RuleID) bool {
	rule := &b.model.Rules[id]
	if rule.Origin == logic.NoOrigin {
		return b.satisfy(rule.Pre)
	}
	return (b.walker.HasAdmin(b.model.Admins.Of[id]) || b.satisfy(rule.Admin)) && b.satisfy(rule.Pre) && b.walker.Try(id, b.subject)
}
