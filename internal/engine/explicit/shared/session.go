package shared

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/explicit"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

type incremental struct{ reductions Reductions }

// NewIncremental returns the engine that keeps the forward search's graph and
// updates it after each change. It uses one core. It reads spare-users as static-users,
// since a bound that is part of every stored state would go stale with nearly every change.
func NewIncremental(reductions Reductions) engine.Incremental {
	if reductions.has(spareUsers) {
		reductions.toggled ^= spareUsers | staticUsers
	}
	return incremental{reductions}
}

func (e incremental) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	return e.Open(m).Decide(ctx)
}

func (e incremental) Open(m *translate.Model) engine.Session {
	return &session{model: m, reductions: e.reductions}
}

type session struct {
	model      *translate.Model
	reductions Reductions
	layout     *layout
	graph      *graph

	last engine.Result // Unknown once a change may have overturned it
	// relevant is what the goal depends on, whichever rules are dead. It is set while last is Unreachable.
	relevant system.LitSet
}

func (s *session) Changed(delta logic.Delta) {
	if delta.Rebuilt {
		s.layout, s.graph = nil, nil
	}
	if delta.Rebuilt || delta.Regrouped || s.mayOverturn(delta) {
		s.last = engine.Result{}
	}
}

func (s *session) mayOverturn(delta logic.Delta) bool {
	if s.last.Verdict == policy.Unreachable {
		return slices.ContainsFunc(delta.Added, func(id logic.RuleID) bool { return s.relevant.Has(s.model.Rules[id].Effect) })
	}
	return delta.Breaks(s.last.Moves)
}

func (s *session) Decide(ctx context.Context) (engine.Result, error) {
	if err := ctx.Err(); err != nil {
		return engine.Result{}, err
	}
	if last := s.last; last.Verdict != policy.Unknown {
		return engine.Result{Verdict: last.Verdict, Method: IncrementalName, Moves: last.Moves, Reuse: explicit.Repeated(last.Verdict)}, nil
	}
	result, err := decideWith(ctx, s.model, s.reductions, s.stableLayout, func(p *problem) (engine.Result, error) { return s.search(ctx, p) })
	if err != nil {
		return engine.Result{}, err
	}
	if s.last = result; result.Verdict == policy.Unreachable {
		s.relevant = system.NewSlice(&s.model.System, s.model.Achievers, s.model.Goals).Lits
	}
	return result, nil
}

// search counts in its statistics every state that it reaches, but only the transitions that it has to compute.
func (s *session) search(ctx context.Context, p *problem) (engine.Result, error) {
	if p.newcomers != nil {
		// The numbers of saturations mean nothing to another problem.
		s.graph = nil
		defer func() { s.graph = nil }()
	}
	if s.graph == nil {
		s.graph = &graph{history: newHistory(s.model.Vars)}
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
func (s *session) stableLayout(p *reduced) *layout {
	if s.layout == nil {
		s.layout = newLayout(p.vars, func(logic.Var) bool { return true })
	}
	if p.soleTarget {
		s.layout.tracked[target].AddAll(s.layout.bits)
	}
	s.layout.track(p)
	return s.layout
}

func (s *session) Close() error {
	s.layout, s.graph = nil, nil
	return nil
}
