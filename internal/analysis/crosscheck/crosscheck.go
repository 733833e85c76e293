// Package crosscheck puts the same questions to every engine and compares the answers.
//
//	contender.go  the engines and solvers that take part
//	crosscheck.go asking one of them, and checking its evidence
//	compare.go    what the answers add up to
//	random.go     seeded inputs
//	shrink.go     making a faulty input small
//	summary.go    totals, which text.go and json.go write
package crosscheck

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// Case is a policy with the changes to make to it. Each property is a question at the start and after each step.
type Case struct {
	frontend.Document
	Steps []Step
	drawn bool // it is one of many random ones
}

// Step is one line of a change sequence.
type Step struct {
	Text    string
	Changes []policy.Change
}

// Outcome is what came of one question to one contender.
type Outcome string

// The outcomes. Only the first two are verdicts.
const (
	Reachable     Outcome = "reachable"
	Unreachable   Outcome = "unreachable"
	Unknown       Outcome = "unknown"
	TimedOut      Outcome = "time-out"
	OutOfMemory   Outcome = "out of memory"
	NotApplicable Outcome = "not applicable"
	NotInstalled  Outcome = "not installed"
	Failed        Outcome = "failed" // a crash, or evidence that does not pass its check
)

func outcomes() []Outcome {
	return []Outcome{Reachable, Unreachable, Unknown, TimedOut, OutOfMemory, NotApplicable, NotInstalled, Failed}
}

// Decided reports whether the outcome is a verdict.
func (o Outcome) Decided() bool { return o == Reachable || o == Unreachable }

// OutcomeOf names the verdict of a search that ran under the given context.
func OutcomeOf(limited context.Context, verdict policy.Verdict) Outcome {
	switch {
	case verdict != policy.Unknown || limited.Err() == nil:
		return Outcome(verdict.String())
	case errors.Is(limited.Err(), context.DeadlineExceeded):
		return TimedOut
	}
	return OutOfMemory
}

// Answer is one contender's reply to one question.
type Answer struct {
	Contender *Contender
	Outcome   Outcome
	Reason    string // why there is no verdict
	Checked   bool   // its run was replayed, or its proof passed the certificate checker
	Elapsed   time.Duration
	Stats     engine.Stats
}

// Limit starts a piece of work. The context ends at a deadline, or is cancelled when memory runs out.
type Limit func(context.Context) (context.Context, context.CancelFunc)

// Panel is a list of contenders, and the limit that each has for a whole case.
type Panel struct {
	Contenders []*Contender
	Limit      Limit
	// Asking, if set, is called before each contender starts, and its result when that has finished.
	Asking func(*Contender) (done func())
}

// Run asks the contenders one after another. The questions are in the order of
// steps, then of properties. The only error is the cause of ctx's end.
func (p Panel) Run(ctx context.Context, c *Case) ([]Question, error) {
	questions := questionsOf(c)
	for _, contender := range p.Contenders {
		if contender.OnlyChanges && len(c.Steps) == 0 {
			continue
		}
		for i, answer := range p.ask(ctx, contender, c, len(questions)) {
			answer.Contender = contender
			questions[i].Answers = append(questions[i].Answers, answer)
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
	}
	return questions, nil
}

func (p Panel) ask(ctx context.Context, contender *Contender, c *Case, count int) []Answer {
	if p.Asking != nil {
		defer p.Asking(contender)()
	}
	ctx, stop := p.Limit(ctx)
	defer stop()
	var answers []Answer
	rest := Answer{Outcome: NotInstalled}
	if contender.Missing != nil {
		rest.Reason = contender.Missing.Error()
	} else if err := follow(ctx, contender, c, &answers); err != nil {
		rest = refusal(ctx, err)
	}
	for len(answers) < count {
		answers = append(answers, rest)
	}
	return answers
}

// follow appends the answers of each step, until an error ends the session.
func follow(ctx context.Context, contender *Contender, c *Case, answers *[]Answer) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &evidence.SelfCheckError{Err: fmt.Errorf("crash: %v", cause)}
		}
	}()
	session, err := contender.Open(c)
	if err != nil {
		return err
	}
	defer session.Close()
	for _, step := range append([]Step{{}}, c.Steps...) {
		if err := ctx.Err(); err != nil {
			return err
		}
		for i := range step.Changes {
			if _, err := session.Apply(&step.Changes[i]); err != nil {
				return err
			}
		}
		results, err := session.Check(ctx)
		for i := range c.Policy.Properties {
			if err == nil {
				*answers = append(*answers, judge(ctx, &results[i]))
			} else {
				*answers = append(*answers, answerAlone(ctx, contender, session, i, err))
			}
		}
	}
	return nil
}

// answerAlone keeps a property that an engine refuses from hiding the others, which it may well take.
func answerAlone(ctx context.Context, contender *Contender, session Follower, property int, cause error) Answer {
	answer := refusal(ctx, cause)
	p := *session.Policy()
	if answer.Outcome != NotApplicable || len(p.Properties) == 1 {
		return answer
	}
	p.Properties = p.Properties[property : property+1]
	var answers []Answer
	alone, err := syntax.FromPolicy(&p)
	if err == nil {
		err = follow(ctx, contender, &Case{Document: *alone}, &answers)
	}
	if err != nil {
		return refusal(ctx, err)
	}
	return answers[0]
}

func refusal(ctx context.Context, err error) Answer {
	if refused, found := errors.AsType[*engine.NotApplicableError](err); found {
		return Answer{Outcome: NotApplicable, Reason: refused.Why}
	}
	if failed, found := errors.AsType[*evidence.SelfCheckError](err); found {
		return Answer{Outcome: Failed, Reason: failed.Err.Error()}
	}
	if ctx.Err() != nil {
		return Answer{Outcome: OutcomeOf(ctx, policy.Unknown), Reason: context.Cause(ctx).Error()}
	}
	return Answer{Outcome: Failed, Reason: err.Error()}
}

// judge checks a result's evidence. A proof that the limit leaves unchecked does not count against its verdict.
func judge(ctx context.Context, r *analysis.Result) Answer {
	answer := Answer{Outcome: OutcomeOf(ctx, r.Verdict), Reason: r.Reason, Elapsed: r.Elapsed, Stats: r.Stats}
	var err error
	switch {
	case r.Verdict == policy.Reachable && r.Trace == nil:
		err = errors.New("there is no run")
	case r.Verdict == policy.Reachable:
		err = r.Policy.Replay(r.Property, r.Trace)
	case r.Proof != nil:
		err = certificate.CheckProof(ctx, r.Policy, r.Property, r.Proof)
		if _, rejected := errors.AsType[*certificate.Rejection](err); err != nil && !rejected {
			return answer
		}
	default:
		return answer
	}
	if answer.Checked = err == nil; err != nil {
		answer.Outcome, answer.Reason = Failed, fmt.Sprintf("it says %s, but its evidence is rejected: %v", r.Verdict, err)
	}
	return answer
}
