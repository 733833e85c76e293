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
	options          Options
	groups           *groups
	safety, possible *trial // the properties to fix, and the possible ones to keep
	required         []policy.Property
	confirm          func(Repair) error

	counterexamples [][]group   // runs that violate a property
	witnesses       [][][]group // by required property: runs that reach its goal
	broken          []bool      // by required property: some set has broken it
	found           [][]group
	closed          [][]group // sets whose supersets are of no use: repairs, and those that break a required property

	size   int
	chosen []group
	state  []choice // by group
	cutOff bool     // some set was given up only for its size
	spent  int      // steps since the first repair
}

type choice uint8

const (
	free choice = iota
	removed
	kept // the sets that remove it have been tried
)

func newSearch(p *policy.Policy, safety, possible []policy.Property, options Options) (s *search, err error) {
	s = &search{options: options, groups: groupRules(p), required: possible, witnesses: make([][][]group, len(possible)), broken: make([]bool, len(possible))}
	s.state = make([]choice, len(s.groups.rules))
	if s.safety, err = newTrial(p, s.groups, safety, options.Options); err != nil {
		return nil, err
	}
	s.possible, err = newTrial(p, s.groups, possible, options.Options)
	return s, err
}

func (s *search) run(ctx context.Context) error {
	for s.size = 1; ; s.size++ {
		s.cutOff = false
		if err := s.extend(ctx); err != nil || !s.cutOff {
			return err
		}
	}
}

// extend tries the sets of the present size that hold the chosen groups.
func (s *search) extend(ctx context.Context) error {
	if err := s.spend(ctx, 1); err != nil || slices.ContainsFunc(s.closed, s.allRemoved) {
		return err
	}
	// Each run that shares no rule with those known takes a removal of its own, so a few checks can spare many.
	for {
		left := s.lowerBound()
		switch {
		case left.atLeast > 0 && len(left.fewest) == 0:
			return nil
		case len(s.chosen)+left.atLeast > s.size:
			s.cutOff = true
			return nil
		}
		fixed, err := s.fixes(ctx, slices.Concat(s.chosen, left.claimed))
		if err != nil {
			return err
		} else if !fixed {
			continue
		}
		if keeps, err := s.keepsPossible(ctx); err != nil || !keeps {
			return err
		}
		if left.atLeast == 0 {
			return s.accept()
		}
		return s.branch(ctx, left.fewest)
	}
}

func (s *search) branch(ctx context.Context, options []group) error {
	for _, g := range options {
		s.state[g], s.chosen = removed, append(s.chosen, g)
		if err := s.extend(ctx); err != nil {
			return err
		}
		s.state[g], s.chosen = kept, s.chosen[:len(s.chosen)-1]
	}
	for _, g := range options {
		s.state[g] = free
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

func (s *search) isRemoved(g group) bool { return s.state[g] == removed }

func (s *search) allRemoved(set []group) bool {
	return !slices.ContainsFunc(set, func(g group) bool { return !s.isRemoved(g) })
}

func (s *search) survives(run []group) bool { return !slices.ContainsFunc(run, s.isRemoved) }

// bound is what the counterexamples that survive the chosen set ask of the groups that are still free.
type bound struct {
	fewest  []group // the free groups of the counterexample that has fewest
	atLeast int     // the size of a set of counterexamples that share no free group
	claimed []group // the free groups of that set
}

func (s *search) lowerBound() (left bound) {
	var options []group
	for _, run := range s.counterexamples {
		if !s.survives(run) {
			continue
		}
		options = slices.DeleteFunc(append(options[:0], run...), func(g group) bool { return s.state[g] == kept })
		if left.atLeast == 0 || len(options) < len(left.fewest) {
			left.fewest = append(left.fewest[:0], options...)
		}
		if !slices.ContainsFunc(options, func(g group) bool { return slices.Contains(left.claimed, g) }) {
			left.atLeast, left.claimed = left.atLeast+1, append(left.claimed, options...)
		}
	}
	return left
}

// fixes checks a set against the properties to fix, and keeps the runs that remain.
func (s *search) fixes(ctx context.Context, set []group) (bool, error) {
	if err := s.spend(ctx, stepsPerCheck); err != nil {
		return false, err
	}
	results, err := s.safety.without(ctx, set)
	known := len(s.counterexamples)
	for i := range results {
		if results[i].Verdict == policy.Reachable {
			s.counterexamples = append(s.counterexamples, s.groups.usedBy(&results[i]))
		}
	}
	return len(s.counterexamples) == known, err
}

// keepsPossible reports whether every required property survives the chosen set. It searches only when no known run shows that.
func (s *search) keepsPossible(ctx context.Context) (bool, error) {
	if !slices.ContainsFunc(s.witnesses, func(runs [][]group) bool { return !slices.ContainsFunc(runs, s.survives) }) {
		return true, nil
	}
	if err := s.spend(ctx, stepsPerCheck); err != nil {
		return false, err
	}
	results, err := s.possible.without(ctx, s.chosen)
	keeps := true
	for i := range results {
		if results[i].Verdict != policy.Reachable {
			keeps, s.broken[i] = false, true
		} else if !slices.ContainsFunc(s.witnesses[i], s.survives) {
			s.witnesses[i] = append(s.witnesses[i], s.groups.usedBy(&results[i]))
		}
	}
	if !keeps {
		s.closed = append(s.closed, slices.Clone(s.chosen))
	}
	return keeps, err
}

func (s *search) accept() error {
	if err := s.confirm(s.groups.rulesOf(s.chosen)); err != nil {
		return err
	}
	repair := slices.Clone(s.chosen)
	if s.found, s.closed = append(s.found, repair), append(s.closed, repair); len(s.found) == s.options.Most {
		return stop("as many were found as were asked for")
	}
	return nil
}
