package access

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// template is a run with effects in place of rules, so that other users can try it, in either of two versions.
type template struct {
	witness participant // who reaches the goal
	steps   []templateStep
}

type templateStep struct {
	user   participant
	effect logic.Lit
}

// templateOf takes a trace of the sample, and leaves out the steps of probes.
func (m *Model) templateOf(t *policy.Trace) template {
	who := func(u policy.UserID) participant {
		if nth := int(u) - len(m.base.Users); nth >= 0 {
			return participant{m.Sample.places[len(m.base.Users)+int(t.Joined[nth])].cohort, nth}
		}
		return m.Sample.places[u]
	}
	run := template{witness: who(t.Witness)}
	for _, step := range t.Steps {
		if int(step.Rule) < len(m.base.Rules) {
			run.steps = append(run.steps, templateStep{who(step.User), translate.EffectOf(&m.base.Rules[step.Rule])})
		}
	}
	return run
}

// follow has the class's user change places with the template's witness, skips the
// steps that no rule allows, and records the goals that the user reaches on the way.
func (s *Survey) follow(c *Class, t template) {
	s.begin(c, false)
	subject := participant{cohort: c.Cohorts[0]}
	for _, step := range t.steps {
		who := step.user
		switch who {
		case t.witness:
			who = subject
		case subject:
			who = t.witness
		}
		if u := s.Sample.user(who); u != Absent {
			s.walker.Achieve(u, step.effect)
		}
	}
}

// transfer tries on every class a run that the engine found for one, and searches on from its end.
func (s *Survey) transfer(ctx context.Context, own *Class, t template) {
	if !s.prepare() {
		return
	}
	for _, c := range withPending(s.Classes) {
		s.follow(c, t)
	}
	s.walk(ctx, []*Class{own}, 2, func(c *Class) { s.follow(c, t) })
	if slices.ContainsFunc(t.steps, func(step templateStep) bool { return step.user != t.witness }) {
		s.walk(ctx, s.Classes, walksPerFind, func(c *Class) { s.follow(c, t) }) // the administrators that it appoints may serve others too
	}
}
