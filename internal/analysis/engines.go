package analysis

import (
	"context"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/auto"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/engine/explicit/separate"
	"github.com/rolereach/rolereach/internal/engine/explicit/shared"
	"github.com/rolereach/rolereach/internal/engine/symbolic"
	"github.com/rolereach/rolereach/solver"
	"github.com/rolereach/rolereach/translate"
)

const autoName engine.Name = "auto"

// EngineInfo describes an engine for help texts and for comparing engines.
type EngineInfo struct {
	Name                         engine.Name
	Summary                      string
	EvolveOnly                   bool // it is a way of following changes
	UsesSolver                   bool
	UsesReductions, UsesStrategy bool
	Proves                       bool // it can state why a goal is unreachable
	build                        func(Options) (engine.Engine, error)
}

// Engines lists the engines, the default first.
func Engines() []EngineInfo {
	engines := []EngineInfo{
		{Name: autoName, Summary: "reduces the policy, then races the symbolic loop against other methods", Proves: true, build: buildAuto},
		{Name: symbolic.Name, Summary: "backward reachability with invariants and candidate lemmas", UsesSolver: true, Proves: true, build: buildAuto},
		{Name: "iasasp", Summary: "backward reachability as its paper has it, with every check put to the solver", UsesSolver: true, Proves: true, build: buildIASASP},
		{Name: "forward", Summary: "explicit forward search with reductions", UsesReductions: true, UsesStrategy: true, build: buildForward},
		{Name: "backward-graph", Summary: "explicit two-stage backward search; needs separate administration", build: fixed(separate.BackwardGraph())},
		{Name: "exhaustive", Summary: "every state, with no reduction", build: fixed(exhaustive.Engine{})},
	}
	for _, method := range auto.Methods() {
		engines = append(engines, EngineInfo{Name: method.Name, Summary: method.Summary, Proves: method.Proves, build: fixed(method)})
	}
	return append(engines,
		EngineInfo{Name: "incfwd1", Summary: "searches forward again when a change may matter", EvolveOnly: true, build: fixed(separate.IncFwd1())},
		EngineInfo{Name: "incfwd2", Summary: "updates the forward graph after each change", EvolveOnly: true, build: fixed(separate.IncFwd2())},
		EngineInfo{Name: "lazyinc", Summary: "updates the forward graph only when it must", EvolveOnly: true, build: fixed(separate.LazyInc())},
		EngineInfo{Name: "incback", Summary: "updates the backward graph after each change", EvolveOnly: true, build: fixed(separate.IncBack())},
		EngineInfo{Name: "incfwdwsa", Summary: "updates the forward graph, without separate administration", EvolveOnly: true, UsesReductions: true, build: buildIncFwdWSA},
	)
}

func fixed(e engine.Engine) func(Options) (engine.Engine, error) {
	return func(Options) (engine.Engine, error) { return e, nil }
}

func buildAuto(o Options) (engine.Engine, error) {
	newSolver, err := solver.Find(o.Solver)
	return auto.Engine{Jobs: o.jobs(), Solver: newSolver, Symbolic: o.Name() == symbolic.Name, Unproved: !o.checks()}, err
}

func buildIASASP(o Options) (engine.Engine, error) {
	newSolver, err := solver.Find(o.Solver)
	return symbolic.Engine{Plain: true, MaxCalls: o.MaxSolverCalls, Solver: newSolver}, err
}

func buildIncFwdWSA(o Options) (engine.Engine, error) {
	reductions, err := shared.ParseReductions(o.Reductions)
	return shared.NewIncremental(reductions), err
}

func buildForward(o Options) (engine.Engine, error) {
	reductions, err := shared.ParseReductions(o.Reductions)
	if err != nil {
		return nil, err
	}
	strategy, err := shared.ParseStrategy(o.Strategy)
	if err != nil {
		return nil, err
	}
	general := shared.New(shared.Options{Reductions: reductions, Strategy: strategy, Jobs: o.jobs()})
	if o.Reductions != "" || o.Strategy != "" || o.Jobs > 1 {
		return general, nil
	}
	return forward{general}, nil
}

// forward uses the one-user algorithm where administration is separate, and the general one elsewhere.
type forward struct {
	general engine.Engine
}

func (f forward) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	if separate.Applies(m) {
		return separate.Forward().Decide(ctx, m)
	}
	return f.general.Decide(ctx, m)
}
