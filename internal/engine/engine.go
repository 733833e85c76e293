// Package engine is the interface that every search method stands behind, and their one result type.
package engine

import (
	"context"
	"fmt"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Name is an engine's name on the command line.
type Name string

// Engine decides whether a model's goal can be reached.
//
// When the context ends, Decide returns promptly with the context's error. An
// engine that gives up for another reason returns an Unknown result with a Reason.
// One that cannot be used on the model returns a [*NotApplicableError].
type Engine interface {
	Decide(ctx context.Context, m *translate.Model) (Result, error)
}

// Incremental is an engine that reuses its work when the model is edited.
type Incremental interface {
	Engine
	// Open holds on to m, and does no search yet.
	Open(m *translate.Model) Session
}

// Session follows one model through its edits.
type Session interface {
	// Changed is called after each edit. It only takes note: several may come before a Decide.
	Changed(delta logic.Delta)
	// Decide answers for the model as it is now. After an error or a time-out the session is still right.
	Decide(ctx context.Context) (Result, error)
	Close() error
}

// Result is an engine's answer with its evidence.
type Result struct {
	Verdict policy.Verdict
	Method  Name   // which method answered, when the engine has several
	Reason  string // why the verdict is Unknown

	// Moves reach the goal, when it is Reachable. They need not be few. A session
	// that returns the very same slice again says that the run has not changed.
	Moves []logic.Move
	// Trace is what [translate.Model.Trace] made of Moves, if the engine has asked it already.
	Trace *policy.Trace

	// Prove states why the goal is Unreachable. It may cost more than the verdict did, and
	// is valid until the model's next edit. It is nil for an engine that keeps no proof.
	Prove Prover

	Stats Stats
	Reuse Reuse
}

// Prover builds a proof on demand.
type Prover func(ctx context.Context) (*evidence.Proof, error)

// Stats measures a search. An engine leaves at 0 what it does not have.
type Stats struct {
	States      int // explicit states or graph nodes
	Transitions int
	Cubes       int // cubes or lemmas
	SolverCalls int
}

// ReuseKind says how an answer drew on earlier work.
type ReuseKind uint8

// The kinds of reuse.
const (
	Scratch     ReuseKind = iota // nothing was reused
	RunReplays                   // the earlier run is still a run
	RunRepaired                  // the earlier run was repaired
	ProofHolds                   // the earlier proof still stands
	Resumed                      // the search went on from what was kept
)

// String gives the kind's name in JSON.
func (k ReuseKind) String() string {
	return [...]string{"none", "run", "repaired-run", "proof", "resumed"}[k]
}

// Reuse says what an answer took from earlier ones.
type Reuse struct {
	Kind ReuseKind
	Kept int // cubes, lemmas or states, for Resumed
}

// NotApplicableError says why an engine cannot be used on a policy.
type NotApplicableError struct {
	Engine Name
	Why    string
}

func (e *NotApplicableError) Error() string {
	return fmt.Sprintf("the %s engine does not apply: %s", e.Engine, e.Why)
}
