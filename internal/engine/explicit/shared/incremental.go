package shared

import (
	"context"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/explicit"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// NewIncremental returns the engine that keeps the forward search's graph and
// updates it after each change. It uses one core. It reads spare-users as static-users,
// since a bound that is part of every stored state would go stale with nearly every change.
func NewIncremental(reductions Reductions) engine.Incremental {
	if reductions.has(spareUsers) {
		reductions.toggled ^= spareUsers | staticUsers
	}
	return explicit.Engine(func() explicit.Search { return &incremental{reductions: reductions} })
}

type incremental struct {
	reductions Reductions
	layout     *layout
	graph      *graph
}

func (s *incremental) Decide(ctx context.Context, m *translate.Model, standing engine.Result) (engine.Result, error) {
	if standing.Verdict != policy.Unknown {
		standing.Stats, standing.Reuse = engine.Stats{}, explicit.Repeated(standing.Verdict)
		return standing, nil
	}
	return decideWith(ctx, m, s.reductions, s.stableLayout, func(p *problem) (engine.Result, error) { return s.search(ctx, p) })
}

// search counts in its statistics every state that it reaches, but only the transitions that it has to compute.
func (s *incremental) search(ctx context.Context, p *problem) (engine.Result, error) {
	if p.newcomers != nil {
		// The numbers of saturations mean nothing to another problem.
		s.graph = nil
		defer func() { s.graph = nil }()
	}
	if s.graph == nil {
		s.graph = &graph{history: newHistory(p.reduced.vars)}
	}
	w := s.graph.newWalk(p)
	if err := w.run(ctx); err != nil {
		return engine.Result{}, err
	}
	verdict, moves, err := p.verdict(w.goal, w.get)
	stats := engine.Stats{States: len(w.order), Transitions: w.computed}
	return engine.Result{Verdict: verdict, Method: IncrementalName, Moves: moves, Stats: stats, Reuse: explicit.Resumed(w.kept)}, err
}

// stableLayout keeps stored states recognisable as the slice changes: every
// variable has a place, and one that has been tracked stays so. A sole target is
// tracked in full from the start, since that tells no two users apart.
func (s *incremental) stableLayout(p *reduced) *layout {
	if s.layout == nil {
		s.layout = newLayout(p.vars, func(logic.Var) bool { return true })
	}
	if p.soleTarget {
		s.layout.tracked[target].AddAll(s.layout.bits)
	}
	s.layout.track(p)
	return s.layout
}
