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

const prelude = "(set-option :produce-unsat-assumptions true)\n(set-logic UF)\n(declare-sort " + string(logic.UserSort) + " 0)\n"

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

func (s *smt) Covered(ctx context.Context, c logic.Cube, by []logic.Cube) ([]int, error) {
	state := logic.State(holds)
	q := newQuery(varsOf(append(slices.Clip(by), c)...))
	q.assert(state.Cube(c))
	q.assumptions = logic.Numbered("b", len(by))
	for i, cube := range by {
		fmt.Fprintf(q, "(declare-const %s Bool)\n", q.assumptions[i])
		q.assert(logic.Or(logic.Not(logic.Atom(q.assumptions[i])), logic.Not(state.Cube(cube))))
	}
	if satisfiable, err := s.check(ctx, q); satisfiable || err != nil {
		return nil, err
	}
	if len(q.core) == 0 {
		return nil, fmt.Errorf("the solver %s gave a wrong answer: it takes a cube for a contradiction", s.name)
	}
	return q.core, nil
}

func (s *smt) Initial(ctx context.Context, c logic.Cube, classes []logic.Class) ([]logic.ClassID, error) {
	state, vars := logic.State(holds), varsOf(c)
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
	match := c.Match(classes)
	if satisfiable != (match != nil) {
		return nil, fmt.Errorf("the solver %s gave a wrong answer about the initial state", s.name)
	}
	return match, nil
}

// asSeenBy merges the classes that agree on c's variables, and keeps no more users of each than c has room for.
func asSeenBy(c logic.Cube, classes []logic.Class) []logic.Class {
	vars := varsOf(c)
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
type query struct {
	strings.Builder
	assumptions []logic.Symbol
	core        []int // after unsat: the assumptions that the program blames
}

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

func (s *smt) converse(ctx context.Context, q *query) (satisfiable bool, err error) {
	opening := "(pop 1)\n"
	if s.process == nil {
		if s.process, err = start(s.path, s.args); err != nil {
			return false, fmt.Errorf("could not be started: %w", err)
		}
		opening = prelude
	} else if s.checks%checksPerReset == 0 {
		opening = "(reset)\n" + prelude
	}
	s.checks++
	command := "(check-sat)"
	if len(q.assumptions) > 0 {
		command = fmt.Sprintf("(check-sat-assuming (%s))", strings.Trim(fmt.Sprint(q.assumptions), "[]"))
	}
	answer, err := s.ask(ctx, fmt.Sprintf("%s(push 1)\n%s%s", opening, q, command), "sat or unsat", func(line string) bool { return line == "sat" || line == "unsat" })
	if err == nil && answer == "unsat" && len(q.assumptions) > 0 {
		_, err = s.ask(ctx, "(get-unsat-assumptions)", "which assumptions fail", q.readCore)
	}
	return answer == "sat", err
}

// ask reads a one-line answer. The program echoes a receipt after it, so that stray output cannot pass for the next one.
func (s *smt) ask(ctx context.Context, commands, wanted string, valid func(line string) bool) (string, error) {
	receipt := "done-" + strconv.Itoa(s.checks)
	s.process.send(fmt.Sprintf("%s\n(echo %q)\n", commands, receipt))
	answer, err := s.process.expect(ctx, wanted, valid)
	if err == nil {
		_, err = s.process.expect(ctx, receipt, func(line string) bool { return strings.Trim(line, `"`) == receipt })
	}
	return answer, err
}

// readCore reports whether the line is a list of the query's assumptions.
func (q *query) readCore(line string) bool {
	for name := range strings.FieldsSeq(strings.Trim(line, "()")) {
		q.core = append(q.core, slices.Index(q.assumptions, logic.Symbol(name)))
	}
	return strings.HasPrefix(line, "(") && strings.HasSuffix(line, ")") && !slices.Contains(q.core, -1)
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
