package lint

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// A simulation ends after so many runs in a row that reach no new probe.
const (
	idleRunsFromStart  = 24
	idleRunsAfterTrace = 2
)

const (
	maxMovers = 3 // users who change in one walk
	maxSweeps = 24
)

// simulator reaches probes from one initial state by random runs. Only the engine refutes one.
type simulator struct {
	*probing.Walker
	policy  *policy.Policy
	probes  []*probe
	changes []*probe           // by rule of the policy: the probe that a step of it reaches
	open    []probing.Disjunct // of the probes not yet reached
}

func newSimulator(p *policy.Policy, probes, changes []*probe) *simulator {
	m := probing.Compile(p, conditions(probes), false)
	return &simulator{probing.NewWalker(m, func(logic.RuleID) bool { return true }), p, probes, changes, m.Disjuncts}
}

// simulate marks the probes that random runs reach. Each run starts with the prefix, less the steps of probes.
func (s *simulator) simulate(ctx context.Context, prefix []logic.Move, maxIdle int) {
	for idle := 0; idle < maxIdle && len(s.open) > 0 && len(s.Classes) > 0 && ctx.Err() == nil; idle++ {
		s.Restart()
		for _, move := range prefix {
			if int(move.Rule) < len(s.policy.Rules) {
				s.Achieve(move.User, translate.EffectOf(&s.policy.Rules[move.Rule]))
			}
		}
		before := len(s.open)
		s.Walk(s.drawMovers(), maxSweeps, func(mover probing.Mover) bool {
			s.Observe(mover, s.open, func(probe int) { s.probes[probe].reach() })
			return true
		})
		for _, step := range s.Steps {
			s.changes[s.Rules[step.Rule].Origin].reach()
		}
		if s.open = slices.DeleteFunc(s.open, func(d probing.Disjunct) bool { return s.probes[d.Probe].reached }); len(s.open) < before {
			idle = 0
		}
	}
}

// drawMovers draws from those who have moved already, and from the classes.
func (s *simulator) drawMovers() (movers []probing.Mover) {
	moved := len(s.Movers)
	for range maxMovers {
		if n := s.Random.IntN(moved + len(s.Classes)); n < moved {
			movers = append(movers, s.Movers[n])
		} else if mover, found := s.NewMover(logic.ClassID(n - moved)); found {
			movers = append(movers, mover)
		}
	}
	return movers
}
