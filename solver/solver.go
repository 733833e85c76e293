// Package solver decides the two satisfiability checks of backward reachability, both in BSR logic.
//
//	embedded.go  by instantiation and SAT, in this process
//	smt.go       by z3 or cvc5, as quantified SMT-LIB 2
//	process.go   the child process that runs them
package solver

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"time"

	"github.com/rolereach/rolereach/logic"
)

// Solver answers the checks. An error is the context's, or says why there is no answer;
// the solver can be asked again after either. It is not safe for concurrent use.
type Solver interface {
	// Covered is the fix-point check: whether c ∧ ¬(by[0] ∨ by[1] ∨ ...) is unsatisfiable, for any number of users.
	// If it is, core lists some cubes of by that are enough for that, by index. Otherwise core is nil.
	Covered(ctx context.Context, c logic.Cube, by []logic.Cube) (core []int, err error)
	// Initial is the check of In ∧ c. It gives a class for each variable of c, or nil if that is unsatisfiable.
	Initial(ctx context.Context, c logic.Cube, classes []logic.Class) ([]logic.ClassID, error)
	Close() error
}

// Factory makes a solver. One that needs a process starts it at its first check.
type Factory func() Solver

// patience is how long a program may take over one check before it is taken to hang.
const patience = time.Minute

// Embedded is the solver that runs in this process. It keeps nothing between checks.
func Embedded() Solver { return embedded{} }

// Find returns the solver called embedded, z3 or cvc5. The empty name is embedded.
func Find(name string) (Factory, error) {
	// The program's own limit ends a check that outlives this process, where the system does not.
	limit := strconv.FormatInt(patience.Milliseconds(), 10)
	var args []string
	switch name {
	case "", "embedded":
		return Embedded, nil
	case "z3":
		args = []string{"-in", "-smt2", "-t:" + limit}
	case "cvc5":
		args = []string{"--lang=smt2", "--incremental", "--finite-model-find", "--tlimit-per=" + limit}
	default:
		return nil, fmt.Errorf("there is no solver called %q; the solvers are embedded, z3 and cvc5", name)
	}
	path, err := exec.LookPath(name)
	if err != nil {
		return nil, fmt.Errorf("cannot use the solver %s; install it, or use the embedded one: %w", name, err)
	}
	return func() Solver { return &smt{name: name, path: path, args: args, patience: patience} }, nil
}

// varsOf lists, in increasing order, the variables that the cubes speak of.
func varsOf(cubes ...logic.Cube) []logic.Var {
	var vars []logic.Var
	for _, conjunction := range slices.Concat(cubes...) {
		for _, l := range conjunction {
			vars = append(vars, l.Var())
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}
