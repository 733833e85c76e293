package invariant

import (
	"context"
	"math/bits"

	"github.com/rolereach/rolereach/internal/bitset"
	"github.com/rolereach/rolereach/internal/system"
)

// MaxPairLits is the most literals for which pairs are worked out; the table grows with their square.
const MaxPairLits = 4096

// Pairs knows which two literals one user may meet at once (h² in planning).
// For a system of more than [MaxPairLits] literals it knows single literals only.
// It is safe for concurrent use.
type Pairs struct {
	possible system.LitSet
	words    int
	rows     []uint64 // for each literal, the set of those that may go with it
}

// NewPairs works out the table.
func NewPairs(ctx context.Context, s *system.System) (*Pairs, error) {
	if s.Lits() > MaxPairLits {
		return &Pairs{possible: Possible(s)}, nil
	}
	words := bitset.Words(s.Lits())
	p := &Pairs{possible: AtStart(s, s.Classes), words: words, rows: make([]uint64, words*s.Lits())}
	for i := range s.Classes {
		start := s.Start(&s.Classes[i])
		for l := range start.All() {
			p.With(l).Unite(start)
		}
	}
	return p, p.saturate(ctx, s)
}

// HasPairs reports whether the table covers pairs.
func (p *Pairs) HasPairs() bool { return p.rows != nil }

// With is the set of literals that may go with l. It needs HasPairs, and must not be changed.
func (p *Pairs) With(l system.Lit) system.LitSet { return p.rows[int(l)*p.words : int(l+1)*p.words] }

func (p *Pairs) saturate(ctx context.Context, s *system.System) error {
	type tick int32
	grew, tried := make([]tick, s.Lits()), make([]tick, len(s.Rules))
	enabled := make([]bool, len(s.Rules))
	kept := bitset.New[system.Lit](s.Lits())
	for now, last := tick(1), tick(0); now != last; {
		if err := ctx.Err(); err != nil {
			return err
		}
		last = now
		for id, rule := range s.Live() {
			if !enabled[id] {
				if enabled[id] = p.allows(rule.Pre) && p.allows(rule.Admin); !enabled[id] {
					continue
				}
			}
			stale := tried[id] == 0 || len(rule.Pre) == 0
			for _, l := range rule.Pre {
				stale = stale || grew[l] > tried[id]
			}
			if !stale {
				continue
			}
			tried[id] = now
			p.survivors(rule, kept)
			row := p.With(rule.Effect)
			if kept.SubsetOf(row) {
				continue
			}
			now++
			p.possible.Add(rule.Effect)
			grew[rule.Effect] = now
			for i, word := range kept {
				fresh := word &^ row[i]
				row[i] |= word
				for ; fresh != 0; fresh &= fresh - 1 {
					l := system.Lit(i<<6 | bits.TrailingZeros64(fresh))
					p.With(l).Add(rule.Effect)
					grew[l] = now
				}
			}
		}
	}
	return nil
}

// survivors sets kept to the literals that may be true of a user just after the rule.
func (p *Pairs) survivors(rule *system.Rule, kept system.LitSet) {
	copy(kept, p.possible)
	for _, l := range rule.Pre {
		kept.Intersect(p.With(l))
	}
	system.Set(kept, rule.Effect)
}

func (p *Pairs) allows(c system.Cube) bool {
	for i, l := range c {
		if !p.With(l).HasAll(c[i:]) {
			return false
		}
	}
	return true
}

// Excludes is an [Oracle]: it returns one or two literals of c that no user can meet.
func (p *Pairs) Excludes(c system.Cube) (system.Cube, bool) {
	if single, found := Singles(p.possible)(c); found || !p.HasPairs() {
		return single, found
	}
	for i, l := range c {
		row := p.With(l)
		for _, other := range c[i+1:] {
			if !row.Has(other) {
				return system.Cube{l, other}, true
			}
		}
	}
	return nil, false
}

// ExcludesAll reports whether no user can meet any of the cubes.
func (p *Pairs) ExcludesAll(cubes []system.Cube) bool {
	for _, c := range cubes {
		if _, excluded := p.Excludes(c); !excluded {
			return false
		}
	}
	return true
}
