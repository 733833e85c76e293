package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"slices"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/symbolic"
	"github.com/rolereach/rolereach/solver"
)

// Options chooses an engine and says how to run it. The zero value is the default.
type Options struct {
	Engine      engine.Name
	Solver      string // embedded, z3 or cvc5
	Jobs        int    // 0 uses every core; 1 gives the same answer on every run
	Reductions  string // of the forward engine, as on the command line
	Strategy    string // how the forward engine's workers share their work
	Prove       bool   // fill in Result.Proof
	Unchecked   bool   // proofs are not put to the certificate checker, unless Prove is on
	FromScratch bool   // a Session reuses nothing
	Runs        Runs
	// MaxSolverCalls, unless it is 0, is how often iasasp may call its solver for one answer.
	MaxSolverCalls int

	translated *translated // see [Options.For]
}

// Validate reports a choice that does not exist, or a solver that the engine needs and that is not installed.
func (o Options) Validate() error {
	_, engineErr := o.engine()
	_, solverErr := solver.Find(o.Solver)
	if errors.Is(solverErr, exec.ErrNotFound) {
		solverErr = nil // an engine that needs it has said so
	}
	_, forwardErr := buildForward(o)
	return cmp.Or(engineErr, solverErr, forwardErr)
}

// Name is the engine that the options choose. Left to choose with z3 or cvc5, auto takes the engine that uses them.
func (o Options) Name() engine.Name {
	switch {
	case o.Engine != "" && o.Engine != autoName:
		return o.Engine
	case o.Solver != "" && o.Solver != "embedded":
		return symbolic.Name
	}
	return autoName
}

func (o Options) checks() bool { return o.Prove || !o.Unchecked }

func (o Options) jobs() int {
	if o.Jobs > 0 {
		return o.Jobs
	}
	return runtime.GOMAXPROCS(0)
}

func (o Options) engine() (engine.Engine, error) {
	engines, name := Engines(), o.Name()
	i := slices.IndexFunc(engines, func(e EngineInfo) bool { return e.Name == name })
	if i < 0 {
		return nil, fmt.Errorf("there is no engine called %q", name)
	}
	return engines[i].build(o)
}
