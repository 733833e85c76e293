package pdr

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/invariant"
	"github.com/rolereach/rolereach/internal/system"
)

// proof returns the closed lemmas that the goals rest on, once Run has answered Unreachable.
func (p *Search) proof(ctx context.Context) (*system.Proof, error) {
	t := trimmer{Search: p, needed: map[*lemma]bool{}}
	for _, goal := range p.system.Goals {
		if !t.exclude(system.Pattern{goal}) {
			return nil, invariant.ErrNotClosed
		}
	}
	for i := 0; i < len(t.lemmas); i++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for before := range t.lemmas[i].Predecessors(p.system, p.rules) {
			if !t.exclude(before) {
				return nil, invariant.ErrNotClosed
			}
		}
	}
	if len(t.impossible) == 0 {
		return &system.Proof{Lemmas: t.lemmas}, nil
	}
	support, err := invariant.CloseBy(ctx, p.system, p.rules, t.impossible, p.pairs.Excludes)
	return &system.Proof{Lemmas: append(t.lemmas, support...)}, err
}

type trimmer struct {
	*Search
	needed     map[*lemma]bool
	lemmas     []system.Pattern
	impossible []system.Cube // left to the table of pairs
}

// exclude accounts for a pattern, by a lemma that is needed already if it can.
func (t *trimmer) exclude(pattern system.Pattern) bool {
	a := &t.analysis
	a.load(pattern)
	blocking := slices.DeleteFunc(a.found, func(l *lemma) bool { return l.level != forever || !a.scene.matches(l) })
	if slices.ContainsFunc(blocking, func(l *lemma) bool { return t.needed[l] }) {
		return true
	}
	if t.pairs != nil {
		if i := slices.IndexFunc(pattern, a.isImpossible); i >= 0 {
			t.impossible = append(t.impossible, pattern[i])
			return true
		}
	}
	if len(blocking) == 0 {
		return false
	}
	smallest := slices.MinFunc(blocking, func(l, m *lemma) int { return len(l.lits) - len(m.lits) })
	t.needed[smallest], t.lemmas = true, append(t.lemmas, smallest.pattern)
	return true
}
