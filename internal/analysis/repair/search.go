package repair

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// stepsPerCheck is how many sets that need no check count for as much effort as one that does.
const stepsPerCheck = 1000

// search tries each size in turn. All smaller repairs are known by then, so a repair that holds none of them is minimal.
type search struct {
	options       Options
	units         *units
	guards, needs *trial // the properties to mend, and the possible ones to keep
	needed        []policy.Property
	confirm       func(Repair) error

	bad    [][]unit   // runs that violate a property
	good   [][][]unit // by needed property: runs that meet it
	broken []bool     // by needed property: some set has broken it
	found  [][]unit
	closed [][]unit // sets whose supersets are of no use: repairs, and those that break a needed property

	size    int
	chosen  []unit
	state   []choice // by unit
	outgrew bool     // some set was given up only for its size
	spent   int      // steps since the first repair
}

type choice uint8

const (
	free choice = iota
	removed
	kept // the sets that remove it have been tried
)

func newSearch(p *policy.Policy, guards, needs []policy.Property, options Options) (s *search, err error) {
	s = &search{options: options, units: groupRules(p), needed: needs, good: make([][][]unit, len(needs)), broken: make([]bool, len(needs))}
	s.state = make([]choice, len(s.units.rules))
	if s.guards, err = newTrial(p, s.units, guards, options.Options); err != nil {
		return nil, err
	}
	s.needs, err = newTrial(p, s.units, needs, options.Options)
	return s, err
}

func (s *search) run(ctx context.Context) error {
	for s.size = 1; ; s.size++ {
		s.outgrew = false
		if err := s.extend(ctx); err != nil || !s.outgrew {
			return err
		}
	}
}

// extend tries the sets of the present size that hold the chosen units.
func (s *search) extend(ctx context.Context) error {
	if err := s.spend(ctx, 1); err != nil || slices.ContainsFunc(s.closed, s.allRemoved) {
		return err
	}
	// Each run that shares no rule with those known takes a removal of its own, so a few checks can spare many.
	for {
		left := s.survey()
		switch {
		case left.atLeast > 0 && len(left.fewest) == 0:
			return nil
		case len(s.chosen)+left.atLeast > s.size:
			s.outgrew = true
			return nil
		}
		mended, err := s.mends(ctx, slices.Concat(s.chosen, left.claimed))
		if err != nil {
			return err
		} else if !mended {
			continue
		}
		if keeps, err := s.keepsNeeds(ctx); err != nil || !keeps {
			return err
		}
		if left.atLeast == 0 {
			return s.accept()
		}
		return s.branch(ctx, left.fewest)
	}
}

func (s *search) branch(ctx context.Context, options []unit) error {
	for _, u := range options {
		s.state[u], s.chosen = removed, append(s.chosen, u)
		if err := s.extend(ctx); err != nil {
			return err
		}
		s.state[u], s.chosen = kept, s.chosen[:len(s.chosen)-1]
	}
	for _, u := range options {
		s.state[u] = free
	}
	return nil
}

func (s *search) spend(ctx context.Context, steps int) error {
	if ctx.Err() != nil {
		return stop(context.Cause(ctx).Error())
	}
	if len(s.found) == 0 || s.options.Effort == 0 {
		return nil
	}
	if s.spent += steps; s.spent/stepsPerCheck > s.options.Effort {
		return stop("the effort allowed for alternatives was used up")
	}
	return nil
}

func (s *search) isRemoved(u unit) bool { return s.state[u] == removed }

func (s *search) allRemoved(set []unit) bool {
	return !slices.ContainsFunc(set, func(u unit) bool { return !s.isRemoved(u) })
}

func (s *search) survives(run []unit) bool { return !slices.ContainsFunc(run, s.isRemoved) }

// remainder is what the bad runs that survive the chosen set ask of the units that are still free.
type remainder struct {
	fewest  []unit // those of the run that has fewest
	atLeast int    // the number of some runs that share none
	claimed []unit // those of these runs
}

func (s *search) survey() (left remainder) {
	var options []unit
	for _, run := range s.bad {
		if !s.survives(run) {
			continue
		}
		options = slices.DeleteFunc(append(options[:0], run...), func(u unit) bool { return s.state[u] == kept })
		if left.atLeast == 0 || len(options) < len(left.fewest) {
			left.fewest = append(left.fewest[:0], options...)
		}
		if !slices.ContainsFunc(options, func(u unit) bool { return slices.Contains(left.claimed, u) }) {
			left.atLeast, left.claimed = left.atLeast+1, append(left.claimed, options...)
		}
	}
	return left
}

// mends checks a set against the properties to mend, and keeps the runs that remain.
func (s *search) mends(ctx context.Context, set []unit) (bool, error) {
	if err := s.spend(ctx, stepsPerCheck); err != nil {
		return false, err
	}
	results, err := s.guards.without(ctx, set)
	known := len(s.bad)
	for i := range results {
		if results[i].Verdict == policy.Reachable {
			s.bad = append(s.bad, s.units.usedBy(&results[i]))
		}
	}
	return len(s.bad) == known, err
}

// keepsNeeds reports whether every needed property survives the chosen set. It searches only when no known run shows that.
func (s *search) keepsNeeds(ctx context.Context) (bool, error) {
	if !slices.ContainsFunc(s.good, func(runs [][]unit) bool { return !slices.ContainsFunc(runs, s.survives) }) {
		return true, nil
	}
	if err := s.spend(ctx, stepsPerCheck); err != nil {
		return false, err
	}
	results, err := s.needs.without(ctx, s.chosen)
	keeps := true
	for i := range results {
		if results[i].Verdict != policy.Reachable {
			keeps, s.broken[i] = false, true
		} else if !slices.ContainsFunc(s.good[i], s.survives) {
			s.good[i] = append(s.good[i], s.units.usedBy(&results[i]))
		}
	}
	if !keeps {
		s.closed = append(s.closed, slices.Clone(s.chosen))
	}
	return keeps, err
}

func (s *search) accept() error {
	if err := s.confirm(s.units.rulesOf(s.chosen)); err != nil {
		return err
	}
	repair := slices.Clone(s.chosen)
	if s.found, s.closed = append(s.found, repair), append(s.closed, repair); len(s.found) == s.options.Most {
		return stop("as many were found as were asked for")
	}
	return nil
}
