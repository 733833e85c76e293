package diff

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// template is a run with effects in place of rules, so that other users can try it, on either side.
type template struct {
	witness participant // who obtains the goal
	steps   []templateStep
}

type templateStep struct {
	user   participant
	effect logic.Lit
}

// participant names a user of a run in terms that both sides share.
type participant struct {
	person personID
	nth    int // tells newcomers apart
}

func (s *side) participant(t *policy.Trace, u policy.UserID) participant {
	if nth := int(u) - len(s.policy.Users); nth >= 0 {
		return participant{s.people[len(s.policy.Users)+int(t.Joined[nth])], nth}
	}
	return participant{person: s.people[u]}
}

// templateOf leaves out the steps of probes.
func (s *side) templateOf(t *policy.Trace) template {
	run := template{witness: s.participant(t, t.Witness)}
	for _, step := range t.Steps {
		if int(step.Rule) < len(s.policy.Rules) {
			run.steps = append(run.steps, templateStep{s.participant(t, step.User), translate.EffectOf(&s.policy.Rules[step.Rule])})
		}
	}
	return run
}

// follow swaps the subject with the template's witness, and skips the steps that no rule allows.
func (s *simulator) follow(run template) {
	subject := participant{person: s.class.people[0]}
	for _, step := range run.steps {
		who := step.user
		switch who {
		case run.witness:
			who = subject
		case subject:
			who = run.witness
		}
		if u := s.users[who.person]; u != absent {
			s.walker.Achieve(u+policy.UserID(who.nth*len(s.policy.Newcomers)), step.effect)
		}
	}
}

// transfer tries a run that the engine found for one class on every class, and searches on from its end.
func (s *simulator) transfer(ctx context.Context, classes []*class, own *class, run template) {
	for _, c := range classes {
		if s.begin(c) {
			s.follow(run)
		}
	}
	s.simulate(ctx, []*class{own}, run, 2)
	if slices.ContainsFunc(run.steps, func(step templateStep) bool { return step.user != run.witness }) {
		s.simulate(ctx, classes, run, 1) // the administrators that it appoints may serve others too
	}
}
