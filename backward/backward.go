// Package backward decides whether the goal of a [logic.System] is reachable, by backward
// reachability over decorated cubes, and decides it again after each edit. These are
// BR, iBR and Filter of the paper that introduced iASASP.
//
// By default a pre-image is replaced, where that seems right, by a more general lemma:
// a part of it that an invariant excludes, or a candidate, which no state that is known
// to be reachable satisfies (as in Cubicle's BRAB). Lemmas are searched from like any cube,
// so a wrong one is found out, and no verdict rests on how they are chosen.
//
//	search.go      the loop: BR and iBR
//	nodes.go       the set B, what each cube of it covers, and Filter
//	fixpoint.go    the fix-point check
//	invariants.go  lemmas from mutexes and from the number of users
//	candidates.go  lemmas from known states, and their refutation
//	actions.go     rules in decorations, and the abstraction of administrators
//	frontier.go    the exact cubes still to be looked at, best first
//	estimate.go    their order
//	update.go      edits: SolveEvolving
//	validate.go    what a system must be like
package backward

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/solver"
)

// Options choose the procedure. The zero value is the best for most systems.
type Options struct {
	// Solver decides the checks that subsumption and lemmas leave open, which are few
	// unless Plain is set. The caller closes it. Nil is [solver.Embedded].
	Solver solver.Solver
	// Plain is the paper's procedure with nothing added: no lemma, no abstraction, no
	// subsumption and no heuristic order. Every check goes to the solver.
	Plain bool
	// Instance takes known states from a group of up to 12 users who administer each other, so
	// that candidates can speak of several users. It suits few users whose administrative
	// roles come and go. Where the group is too small, the verdict is Unknown.
	Instance bool
}

// Result is an answer, with what it took.
type Result struct {
	Verdict policy.Verdict
	Run     []logic.Step // to the goal, when that is Reachable; some steps may change nothing

	Cubes       int // in B
	NewCubes    int // put into B for this answer, whether or not they stayed
	States      int // known to be reachable
	Reused      int // cubes and states that this answer began with
	SolverCalls int
}

// Search is one search, which follows its system through edits. It is not safe for concurrent use.
type Search struct {
	system  *logic.System
	options Options
	search  *search // nil before the first question, and after the system is rebuilt
	hints   []logic.Cube

	revision logic.Revision // of the system, as far as search has been told
	proved   bool           // Solve has just returned Unreachable

	need    int // the most that one answer has added to the search
	settled int // its size at the last answer
}

// Exact cubes from searches in different directions pile up over many edits. A search
// is dropped once it holds so many times the most that one answer has needed.
const (
	maxGrowth = 8
	minNeed   = 512
)

// New holds on to s, and does no work yet.
func New(s *logic.System, options Options) *Search {
	if options.Solver == nil {
		options.Solver = solver.Embedded()
	}
	return &Search{system: s, options: options, revision: s.Revision}
}

// Apply takes note of the system's latest edit, in time that does not depend on the size of the search: the
// work waits until it can alter an answer. If [logic.System.Revision] shows that an edit
// was missed, or that its delta comes late, the search starts afresh.
func (s *Search) Apply(delta logic.Delta) {
	s.revision, s.proved = s.revision+1, false
	if delta.Rebuilt || delta.Revision != s.revision || delta.Revision != s.system.Revision {
		*s = *New(s.system, s.options)
	} else if s.search != nil {
		s.search.note(delta)
	}
}

// Suggest offers cubes of one user, such as those of an earlier invariant, to be tried as candidates before new ones are
// made. They need not be true, and replace any that were suggested before. Other cubes are ignored, as all are with Plain.
func (s *Search) Suggest(cubes []logic.Cube) { s.hints = slices.Clone(cubes) }

// Solve answers for the system as it is now, going on from wherever the search last stopped. It refuses a
// malformed system. An error from the context or the solver loses nothing: Solve may be called again.
func (s *Search) Solve(ctx context.Context) (Result, error) {
	if s.proved = false; s.revision != s.system.Revision {
		*s = *New(s.system, s.options)
	}
	if s.search == nil || s.settled > maxGrowth*max(s.need, minNeed) {
		if err := validate(s.system); err != nil {
			return Result{}, err
		}
		s.search, s.settled = newSearch(s.system, s.options), 0
	}
	if s.hints != nil {
		s.search.suggest(s.hints)
		s.hints = nil
	}
	result, err := s.search.solve(ctx)
	if err == nil {
		s.need, s.settled = max(s.need, s.search.size-s.settled), s.search.size
		s.proved = result.Verdict == policy.Unreachable
	}
	return result, err
}

// Invariant is the proof of an Unreachable that [Search.Solve] has just returned. The initial state
// satisfies none of the cubes, no step leads from outside them into one, and together they cover the goals.
// They must not be changed. After any other answer, or an edit, it is nil.
func (s *Search) Invariant() []logic.Cube {
	if !s.proved || s.revision != s.system.Revision {
		return nil
	}
	return s.search.cubes()
}

func (s *search) cubes() []logic.Cube {
	cubes := make([]logic.Cube, len(s.nodes))
	for i, n := range s.nodes {
		cubes[i] = n.cube
	}
	return cubes
}
