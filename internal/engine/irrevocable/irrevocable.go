// Package irrevocable decides, with a SAT solver, problems in which no
// step can be undone. There a run is just an order on the changes that its last state shows.
//
// The solver proposes a last state that satisfies a goal and no lemma. Undoing its
// changes one by one either arrives at the start, which gives a run, or yields a
// closed lemma against that state. The lemmas begin with "each change had a rule".
//
// A variable that can change both ways is read as "has ever changed", which
// allows more: "unreachable" still stands, and a run is only abstract. Package causal looks for real ones.
//
// Several users are searched as one, who has the variables of them all.
//
//	irrevocable.go  the loop
//	relax.go        the one-way form of a system
//	support.go      the lemmas known beforehand
//	regress.go      from a last state to a run or a lemma
//	unfounded.go    the lemmas against changes that support each other
//	members.go      which users matter
//	product.go      those users as one
//	symmetry.go     the order of users who start alike
package irrevocable

import (
	"context"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/sat"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/causal"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Name is the method's name as an engine.
const Name engine.Name = "sat"

// Search decides a system with few users who matter, if no step can be undone, and otherwise where it can.
func Search(meter *method.Meter, s *logic.System) (method.Answer, error) {
	if err := meter.Spend(method.Work(200 * len(s.Rules))); err != nil {
		return method.Answer{}, err
	}
	if !system.Independent(s) {
		return searchSeveral(meter, s, maxCopies)
	}
	return relax(s).solve(meter, s)
}

// lessSuited is how many times less work the search gets that is less suited to the system.
const lessSuited = 8

// solve decides s, of which r is the one-way form.
func (r *oneWay) solve(meter *method.Meter, s *logic.System) (method.Answer, error) {
	lastStates := func(meter *method.Meter) (method.Answer, error) { return r.searchLastStates(meter, s) }
	links := func(meter *method.Meter) (method.Answer, error) {
		answer, err := causal.Search(meter, s, s.Classes[0].User(0))
		answer.By = Name
		return answer, err
	}
	switch {
	case len(s.Classes) != 1:
		return lastStates(meter)
	case r.exact:
		return method.Race(meter, 1, lastStates, method.Sparingly(lessSuited, links))
	}
	return method.Race(meter, 1, links, method.Sparingly(lessSuited, lastStates))
}

// searchLastStates looks for a real run, where its own is abstract, among the changes that the abstract one leaves.
func (r *oneWay) searchLastStates(meter *method.Meter, s *logic.System) (method.Answer, error) {
	search := newSearch(r, true)
	answer, err := search.run(meter)
	if err != nil || answer.Verdict != policy.Reachable || r.exact {
		return answer, err
	}
	followed, err := method.Within(meter, 20*method.Work(len(s.Rules)+100)*method.Work(s.Vars+100), func(meter *method.Meter) (method.Answer, error) {
		return causal.Search(meter, r.narrow(s, answer.Steps), search.user)
	})
	if err != nil || followed.Verdict != policy.Reachable {
		return method.Answer{}, err
	}
	answer.Steps = followed.Steps
	return answer, nil
}

type search struct {
	*oneWay
	solver   *sat.Solver
	byEffect *system.RuleIndex
	holders  *system.Holders
	costs    []invariant.Cost

	relaxation *invariant.Relaxation
	given      system.LitSet // what takes no step, for some class

	lemmas     []logic.Cube
	containing [][]logic.Conjunction // the lemmas, under each of their literals
	// shortcuts lets the solver have clauses that are no lemmas, and tookShortcut says that it has.
	shortcuts, tookShortcut bool
	clause                  []sat.Lit
	user                    policy.UserID // whose run has been found
}

func newSearch(r *oneWay, shortcuts bool) *search {
	s := &search{
		oneWay: r, solver: sat.New(), byEffect: system.ByEffect(&r.System), holders: system.NewHolders(&r.System), relaxation: invariant.NewRelaxation(&r.System),
		containing: make([][]logic.Conjunction, r.Lits()), shortcuts: shortcuts,
	}
	s.costs, s.given = s.relaxation.Costs(), invariant.AtStart(&r.System, r.Classes)
	for _, change := range r.changes {
		s.solver.NewVar()
		s.given.Add(change.Not())
	}
	s.requireOneOf(nil, r.Goals)
	for _, c := range r.unordered {
		s.forbid(c)
	}
	for _, change := range r.changes {
		s.learnSupport(change)
		s.learnMutexes(change)
	}
	return s
}

// literal maps "has changed" to true, so that the solver's first guesses change little.
func (s *search) literal(l logic.Lit) sat.Lit {
	return sat.Var(l.Var()).Is(s.changes[l.Var()] == l)
}

func (s *search) requireOneOf(unless []sat.Lit, conjunctions []logic.Conjunction) {
	for _, conjunction := range conjunctions {
		chosen := s.solver.NewVar()
		unless = append(unless, chosen.Pos())
		for _, l := range conjunction {
			s.solver.Add(chosen.Neg(), s.literal(l))
		}
	}
	s.solver.Add(unless...)
}

func (s *search) learn(lemma logic.Conjunction) {
	s.lemmas = append(s.lemmas, logic.Cube{lemma})
	for _, l := range lemma {
		s.containing[l] = append(s.containing[l], lemma)
	}
	s.forbid(lemma)
}

func (s *search) forbid(c []logic.Lit) {
	s.clause = s.clause[:0]
	for _, l := range c {
		s.clause = append(s.clause, s.literal(l).Not())
	}
	s.solver.Add(s.clause...)
}

func (s *search) run(meter *method.Meter) (method.Answer, error) {
	answer := method.Answer{By: Name}
	for answer.Verdict == policy.Unknown {
		status, err := s.solver.Solve(meter)
		if err != nil {
			return method.Answer{}, err
		}
		answer.Stats.SolverCalls++
		if status == sat.Unsat {
			answer.Verdict, answer.Prove = policy.Unreachable, s.prove
			break
		}
		if err := meter.Spend(method.Work(10*len(s.Rules) + 30*s.Vars)); err != nil {
			return method.Answer{}, err
		}
		r := s.newRegression(meter)
		if r.learnLoop() {
			continue
		}
		if _, err := r.regress(); err != nil {
			return method.Answer{}, err
		}
		if r.arrived {
			answer.Verdict, answer.Steps = policy.Reachable, r.steps
		}
	}
	answer.Stats.Cubes = len(s.lemmas)
	return answer, nil
}

// prove searches again if the lemmas alone may not exclude the goals.
func (s *search) prove(ctx context.Context) (*system.Proof, error) {
	if !s.tookShortcut {
		return &system.Proof{Lemmas: slices.Clip(s.lemmas), Remembered: s.remembered}, nil
	}
	again, err := newSearch(s.oneWay, false).run(method.NewMeter(ctx))
	if err != nil {
		return nil, err
	}
	if again.Verdict != policy.Unreachable {
		return nil, &evidence.SelfCheckError{Err: errors.New("a second search does not confirm the first")}
	}
	return again.Prove(ctx)
}
