package crosscheck

import (
	"context"
	"errors"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/policy"
)

// Contender is an engine with one choice of options.
type Contender struct {
	Name        string // what follows --engine on the command line
	Engine      engine.Name
	OnlyChanges bool  // it is left out of a case without changes
	Missing     error // why it cannot run on this machine
	Open        func(*Case) (Follower, error)
}

// Follower is what a contender opens on a case: an [analysis.Session], or a stand-in for one.
type Follower interface {
	Policy() *policy.Policy
	Apply(change *policy.Change) (bool, error)
	Check(ctx context.Context) ([]analysis.Result, error)
	Close() error
}

// Contenders lists every engine, with each solver, and with the options that run different code.
func Contenders() []*Contender {
	var all []*Contender
	for _, e := range analysis.Engines() {
		add := func(flags string, options analysis.Options) {
			options.Engine = e.Name
			all = append(all, &Contender{string(e.Name) + flags, e.Name, e.EvolveOnly, options.Validate(), opener(options)})
		}
		add("", analysis.Options{Prove: true})
		switch {
		case e.UsesSolver:
			add(" --solver z3", analysis.Options{Solver: "z3", Prove: true})
			add(" --solver cvc5", analysis.Options{Solver: "cvc5", Prove: true})
		case e.Name == "auto":
			add(" --jobs 1 --unchecked", analysis.Options{Jobs: 1, Unchecked: true}) // asking for a proof would pass over the methods that keep none
		case e.Name == "forward":
			add(" --jobs 2", analysis.Options{Jobs: 2})
		}
	}
	return all
}

// The paper's plain procedure takes minutes on a few random cases in a hundred, so on those its work is bounded.
const (
	maxEmbeddedCalls = 300
	maxProcessCalls  = 16
)

// opener takes the way of evolve when there are changes, and that of check when there are none.
func opener(options analysis.Options) func(*Case) (Follower, error) {
	return func(c *Case) (Follower, error) {
		options := options
		if c.drawn && options.Solver == "" {
			options.MaxSolverCalls = maxEmbeddedCalls
		} else if c.drawn {
			options.MaxSolverCalls = maxProcessCalls
		}
		if len(c.Steps) == 0 {
			return unchanging{c, options}, nil
		}
		return analysis.NewSession(c.Policy, options.For(&c.Document))
	}
}

type unchanging struct {
	input   *Case
	options analysis.Options
}

func (u unchanging) Check(ctx context.Context) ([]analysis.Result, error) {
	return analysis.Check(ctx, u.input.Policy, u.options.For(&u.input.Document))
}

func (u unchanging) Policy() *policy.Policy           { return u.input.Policy }
func (unchanging) Apply(*policy.Change) (bool, error) { return false, errors.ErrUnsupported }
func (unchanging) Close() error                       { return nil }
