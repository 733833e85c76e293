package invariant

import (
	"context"
	"math/bits"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// MaxMutexLits is the most literals for which pairs are worked out; the table grows with their square.
const MaxMutexLits = 4096

// Mutexes knows which two literals one user may satisfy at once (h² in planning).
// For a system of more than [MaxMutexLits] literals it knows single literals only.
// It may be read concurrently.
type Mutexes struct {
	possible system.LitSet
	words    int
	rows     []uint64 // for each literal, the set of those that may go with it
	// A literal that a rule gives with no precondition goes with all but its opposite. Its row
	// is only filled in at the end, which spares most of the work of keeping the table symmetric.
	free system.LitSet

	// A rule need not be tried again until the row of one of its conditions has grown.
	now   tick
	grew  []tick // by literal
	tried []tick // by rule; 0 until its conditions can be satisfied
	kept  system.LitSet
}

type tick int64

// NewMutexes works out the table.
func NewMutexes(ctx context.Context, s *logic.System) (*Mutexes, error) {
	p := &Mutexes{}
	return p, p.Recompute(ctx, s)
}

// Recompute works the table out afresh, for a system with the same variables as before. After an error the table must not be used.
func (p *Mutexes) Recompute(ctx context.Context, s *logic.System) error {
	if s.Lits() > MaxMutexLits {
		p.possible = Possible(s)
		return nil
	}
	if p.rows == nil {
		p.words = bitset.Words(s.Lits())
		p.rows, p.grew = make([]uint64, p.words*s.Lits()), make([]tick, s.Lits())
		p.kept, p.free = bitset.New[logic.Lit](s.Lits()), bitset.New[logic.Lit](s.Lits())
	} else {
		clear(p.rows)
		clear(p.free)
		clear(p.kept)
	}
	p.possible, p.tried = AtStart(s, s.Classes), append(p.tried[:0], make([]tick, len(s.Rules))...)
	p.now++
	for i := range s.Classes {
		start := system.Start(s, &s.Classes[i])
		for l := range start.All() {
			p.With(l).Unite(start)
		}
	}
	for _, rule := range s.Live() {
		if len(rule.Pre) == 0 && len(s.Classes) > 0 && p.allows(rule.Admin) {
			p.kept.Add(rule.Effect)
		}
	}
	p.free, p.kept = p.kept, p.free
	for l := range p.possible.All() {
		p.With(l).Unite(p.free)
		p.With(l).Remove(l.Not())
	}
	p.possible.Unite(p.free)
	return p.saturate(ctx, s)
}

// Extend takes in rules that have been added to s, and needs HasPairs. Deleted
// rules need no taking in: the table stays true, and only excludes less than it
// could. After an error the table must not be used.
func (p *Mutexes) Extend(ctx context.Context, s *logic.System, added []logic.RuleID) error {
	p.tried = append(p.tried, make([]tick, len(s.Rules)-len(p.tried))...)
	before := p.now
	for _, id := range added {
		if p.tried[id] = 0; !s.Rules[id].Deleted {
			p.try(id, &s.Rules[id])
		}
	}
	if p.now == before {
		return nil
	}
	return p.saturate(ctx, s)
}

// HasPairs reports whether the table covers pairs.
func (p *Mutexes) HasPairs() bool { return p.rows != nil }

// With is the set of literals that may go with l. It needs HasPairs, and must not be changed.
func (p *Mutexes) With(l logic.Lit) system.LitSet { return p.rows[int(l)*p.words : int(l+1)*p.words] }

func (p *Mutexes) saturate(ctx context.Context, s *logic.System) error {
	for before := tick(0); before != p.now; {
		if err := ctx.Err(); err != nil {
			return err
		}
		before = p.now
		for id := range s.Rules {
			if rule := &s.Rules[id]; !rule.Deleted && p.isStale(logic.RuleID(id), rule) {
				p.try(logic.RuleID(id), rule)
			}
		}
	}
	for l := range p.free.All() {
		copy(p.With(l), p.possible)
		p.With(l).Remove(l.Not())
	}
	return nil
}

func (p *Mutexes) isStale(id logic.RuleID, rule *logic.Rule) bool {
	for _, l := range rule.Pre {
		if p.grew[l] > p.tried[id] {
			return true
		}
	}
	return p.tried[id] == 0 || p.free.HasAll(rule.Pre)
}

// try lets the rule's effect go with every literal that may go with all of its Pre.
func (p *Mutexes) try(id logic.RuleID, rule *logic.Rule) {
	if p.free.Has(rule.Effect) || p.tried[id] == 0 && (!p.allows(rule.Pre) || !p.allows(rule.Admin)) {
		return
	}
	p.tried[id] = p.now
	copy(p.kept, p.possible)
	for _, l := range rule.Pre {
		if p.free.Has(l) {
			p.kept.Remove(l.Not())
		} else {
			p.kept.Intersect(p.With(l))
		}
	}
	p.kept.Unite(p.free)
	system.Set(p.kept, rule.Effect)
	row := p.With(rule.Effect)
	if p.kept.SubsetOf(row) {
		return
	}
	p.now++
	p.possible.Add(rule.Effect)
	p.grew[rule.Effect] = p.now
	column, bit := p.rows[rule.Effect>>6:], uint64(1)<<(rule.Effect&63)
	for i, word := range p.kept {
		fresh := word &^ row[i] &^ p.free[i]
		row[i] |= word
		for ; fresh != 0; fresh &= fresh - 1 {
			l := i<<6 | bits.TrailingZeros64(fresh)
			column[l*p.words] |= bit
			p.grew[l] = p.now
		}
	}
}

func (p *Mutexes) allows(c logic.Conjunction) bool {
	for _, l := range c {
		if !p.free.Has(l) && !p.With(l).HasAll(c) {
			return false
		}
	}
	return true
}

// longConjunction is the length above which comparing whole rows beats looking up each pair.
const longConjunction = 32

func (p *Mutexes) allowsLong(c logic.Conjunction) bool {
	var room [MaxMutexLits / 64]uint64
	lits := system.LitSet(room[:p.words])
	lits.AddAll(c)
	return !slices.ContainsFunc(c, func(l logic.Lit) bool { return !lits.SubsetOf(p.With(l)) })
}

// Excludes is an [Excluder]: it returns one or two literals of c that no user can satisfy.
func (p *Mutexes) Excludes(c logic.Conjunction) (logic.Conjunction, bool) {
	if single, found := Singles(p.possible)(c); found || !p.HasPairs() {
		return single, found
	}
	if len(c) > longConjunction && p.allowsLong(c) {
		return nil, false
	}
	for i, l := range c {
		row := p.With(l)
		for _, other := range c[i+1:] {
			if !row.Has(other) {
				return logic.Conjunction{l, other}, true
			}
		}
	}
	return nil, false
}

// ExcludesAll reports whether no user can satisfy any of the conjunctions.
func (p *Mutexes) ExcludesAll(conjunctions []logic.Conjunction) bool {
	for _, c := range conjunctions {
		if _, excluded := p.Excludes(c); !excluded {
			return false
		}
	}
	return true
}
