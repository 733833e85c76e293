package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/report"
)

// codeOf is the exit code for the error that a command returned.
func codeOf(err error) exit.Code {
	if err == nil {
		return exit.OK
	}
	if _, isBug := errors.AsType[*evidence.SelfCheckError](err); isBug {
		return exit.SelfCheck
	}
	if coded, found := errors.AsType[*exit.Error](err); found {
		return coded.Code
	}
	if _, stopped := errors.AsType[*stoppedError](err); stopped {
		return exit.Unknown
	}
	return exit.BadInput
}

// judge is the exit code for a report's results.
func judge(r *report.Report) exit.Code {
	var tally report.Tally
	tally.Add(r)
	return codeFor(tally.Violated > 0, tally.Unknown > 0)
}

// codeFor puts a violation before a question that is undecided.
func codeFor(violated, undecided bool) exit.Code {
	switch {
	case violated:
		return exit.Violated
	case undecided:
		return exit.Unknown
	}
	return exit.OK
}

// worse is the code that speaks for two outcomes.
func worse(a, b exit.Code) exit.Code {
	order := []exit.Code{exit.OK, exit.Unknown, exit.Violated, exit.BadInput, exit.SelfCheck}
	return order[max(slices.Index(order, a), slices.Index(order, b))]
}

// guarded turns a panic into an error, so that a crash cannot be taken for bad input.
func guarded[T any](work func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = exit.With(exit.SelfCheck, fmt.Errorf("internal error, which is a bug in rolereach: %v", cause))
		}
	}()
	return work()
}
