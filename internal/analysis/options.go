package analysis

import (
	"fmt"
	"runtime"
	"slices"

	"github.com/rolereach/rolereach/internal/engine"
)

// Options chooses an engine and says how to run it. The zero value is the default.
type Options struct {
	Engine      engine.Name
	Solver      string // embedded, z3 or cvc5
	Jobs        int    // 0 uses every core; 1 gives the same answer on every run
	Reductions  string // of the forward engine, as on the command line
	Strategy    string // how the forward engine's workers share their work
	Prove       bool   // fill in Result.Proof
	FromScratch bool   // a Session reuses nothing
}

// Validate reports a choice that does not exist, or a solver that is not installed.
func (o Options) Validate() error {
	_, err := o.engine()
	return err
}

func (o Options) name() engine.Name {
	if o.Engine == "" {
		return Engines()[0].Name
	}
	return o.Engine
}

func (o Options) jobs() int {
	if o.Jobs > 0 {
		return o.Jobs
	}
	return runtime.GOMAXPROCS(0)
}

func (o Options) engine() (engine.Engine, error) {
	engines, name := Engines(), o.name()
	i := slices.IndexFunc(engines, func(e EngineInfo) bool { return e.Name == name })
	if i < 0 {
		return nil, fmt.Errorf("there is no engine called %q", name)
	}
	return engines[i].build(o)
}
