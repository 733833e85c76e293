package solver

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

const prelude = "(set-logic UF)\n(declare-sort " + string(logic.UserSort) + " 0)\n"

// checksPerReset keeps the time of a check flat: cvc5 slows down with all that it has ever been told, popped or not.
const checksPerReset = 32

// smt puts each check to one long-lived program, between a push and a pop.
type smt struct {
	name, path string
	args       []string
	patience   time.Duration

	process *process // nil before the first check and after a failure
	checks  int
}

func predicate(v logic.Var) logic.Symbol { return logic.Symbol("p" + strconv.Itoa(int(v))) }

func holds(v logic.Var, user logic.Symbol) logic.Formula { return logic.Atom(predicate(v), user) }

func (s *smt) Covered(ctx context.Context, c logic.Cube, by []logic.Cube) (bool, error) {
	state := logic.State(holds)
	q := newQuery(logic.Vars(append(slices.Clip(by), c)...))
	q.assert(state.Cube(c))
	for _, cube := range by {
		q.assert(logic.Not(state.Cube(cube)))
	}
	satisfiable, err := s.check(ctx, q)
	return err == nil && !satisfiable, err
}

func (s *smt) Initial(ctx context.Context, c logic.Cube, classes []logic.Class) ([]logic.ClassID, error) {
	state, vars := logic.State(holds), logic.Vars(c)
	q, few := newQuery(vars), asSeenBy(c, classes)
	name := func(u policy.UserID) logic.Symbol { return logic.Symbol("u" + strconv.Itoa(int(u))) }
	for _, class := range few {
		for _, u := range class.Users {
			fmt.Fprintf(q, "(declare-const %s %s)\n", name(u), logic.UserSort)
		}
	}
	q.assert(logic.Initial(few, name, func(class *logic.Class, user logic.Symbol) logic.Formula {
		lits := make([]logic.Lit, len(vars))
		for i, v := range vars {
			if lits[i] = v.Pos(); !class.Has(v.Pos()) {
				lits[i] = v.Neg()
			}
		}
		return state.Satisfies(user, lits...)
	}))
	q.assert(state.Cube(c))
	satisfiable, err := s.check(ctx, q)
	if err != nil {
		return nil, err
	}
	// A run needs real users. Finding them also checks the answer.
	seats := c.Seat(classes)
	if satisfiable != (seats != nil) {
		return nil, fmt.Errorf("the solver %s gave a wrong answer about the initial state", s.name)
	}
	return seats, nil
}

// asSeenBy merges the classes that agree on c's variables, and keeps no more users of each than c has room for.
func asSeenBy(c logic.Cube, classes []logic.Class) []logic.Class {
	vars := logic.Vars(c)
	var merged system.ClassBuilder
	for _, class := range classes {
		class.Held = slices.DeleteFunc(slices.Clone(vars), func(v logic.Var) bool { return !class.Has(v.Pos()) })
		merged.Add(class)
	}
	for i := range merged.Classes {
		class := &merged.Classes[i]
		class.Users = class.Users[:min(len(class.Users), len(c))]
	}
	return merged.Classes
}

// query is the declarations and assertions of one check.
type query struct{ strings.Builder }

func newQuery(vars []logic.Var) *query {
	q := &query{}
	for _, v := range vars {
		fmt.Fprintf(q, "(declare-fun %s (%s) Bool)\n", predicate(v), logic.UserSort)
	}
	return q
}

func (q *query) assert(f logic.Formula) { fmt.Fprintf(q, "(assert %v)\n", f) }

// check ends the program after any failure, since what it would say next cannot be trusted.
func (s *smt) check(ctx context.Context, q *query) (satisfiable bool, err error) {
	if err := ctx.Err(); err != nil {
		return false, err
	}
	limited, cancel := context.WithTimeout(ctx, s.patience)
	defer cancel()
	if satisfiable, err = s.converse(limited, q); err == nil {
		return satisfiable, nil
	}
	s.stop()
	switch {
	case ctx.Err() != nil:
		return false, ctx.Err()
	case errors.Is(err, context.DeadlineExceeded):
		return false, fmt.Errorf("the solver %s gave no answer in %v", s.name, s.patience)
	}
	return false, fmt.Errorf("the solver %s %w", s.name, err)
}

// converse has the program echo a receipt after its answer, so that stray output cannot pass for the next one.
func (s *smt) converse(ctx context.Context, q *query) (satisfiable bool, err error) {
	opening := ""
	if s.process == nil {
		if s.process, err = start(s.path, s.args); err != nil {
			return false, fmt.Errorf("could not be started: %w", err)
		}
		opening = prelude
	} else if s.checks%checksPerReset == 0 {
		opening = "(reset)\n" + prelude
	}
	s.checks++
	receipt := "done-" + strconv.Itoa(s.checks)
	s.process.send(fmt.Sprintf("%s(push 1)\n%s(check-sat)\n(pop 1)\n(echo %q)\n", opening, q, receipt))
	answer, err := s.process.expect(ctx, "sat", "unsat")
	if err == nil {
		_, err = s.process.expect(ctx, receipt, strconv.Quote(receipt))
	}
	return answer == "sat", err
}

func (s *smt) stop() {
	if s.process != nil {
		s.process.stop()
		s.process = nil
	}
}

func (s *smt) Close() error {
	s.stop()
	return nil
}
