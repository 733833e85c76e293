package diff

import (
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// CauseKind is a sort of thing that one version has and the other lacks.
type CauseKind string

// The kinds of cause.
const (
	RuleCause       CauseKind = "rule"       // Text is the rule
	HierarchyCause  CauseKind = "hierarchy"  // Role is senior to Other
	ExclusiveCause  CauseKind = "exclusive"  // Role and Other
	PermissionCause CauseKind = "permission" // Role has the permission Text
	AssignmentCause CauseKind = "assignment" // the person Text starts with Role
	TrustCause      CauseKind = "trust"      // the person Text is trusted
	PersonCause     CauseKind = "user"       // the person Text exists
	GoalCause       CauseKind = "definition" // the goal Text exists
)

// Cause is a difference between the versions, without which a run would not be one.
type Cause struct {
	Kind        CauseKind
	Added       bool // the new version has it; or else the old one
	Text        string
	Role, Other string // worded for people
	// Self says that the person is the one who obtains the goal, and Newcomer that they are a kind of newcomer.
	Self, Newcomer bool
	Common         bool // the assignment is everybody's
	Position       policy.Position
}

// isLike leaves out the place, which for a starting role differs from person to person.
func (c Cause) isLike(other Cause) bool {
	c.Position = other.Position
	return c == other
}

// lockstep replays a run of one side on both, whether or not the other allows it, to see where the two diverge.
type lockstep struct {
	here, there view
	rules       map[policy.RuleID]policy.RuleID // here's rules as they are there, or absent; filled on demand
	byTarget    map[policy.RoleID][]policy.RuleID

	trace *policy.Trace
	found []Cause
}

type view struct {
	*side
	*policy.Meaning
	isNew bool
	held  map[policy.UserID]map[policy.RoleID]bool // by the trace's user
}

func newLockstep(both *alignment, here, there *side) *lockstep {
	viewOf := func(s *side) view { return view{side: s, Meaning: policy.NewMeaning(s.policy), isNew: s == both.after} }
	c := &lockstep{here: viewOf(here), there: viewOf(there), rules: map[policy.RuleID]policy.RuleID{}, byTarget: map[policy.RoleID][]policy.RuleID{}}
	for id, rule := range there.policy.Rules {
		c.byTarget[rule.Target] = append(c.byTarget[rule.Target], policy.RuleID(id))
	}
	return c
}

func (v *view) holding(u policy.UserID) policy.Holding {
	held := v.held[u]
	return func(r policy.RoleID) bool { return held[r] }
}

// person is who a user of a trace is.
func (s *side) person(t *policy.Trace, u policy.UserID) personID {
	if nth := int(u) - len(s.policy.Users); nth >= 0 {
		return s.people[len(s.policy.Users)+int(t.Joined[nth])]
	}
	return s.people[u]
}

// place is where the version first states a fact, if that is known.
func (v *view) place(fact frontend.Fact) (at policy.Position) {
	if lines := v.written.Lines.Of(fact); len(lines) > 0 {
		at = policy.Position{File: v.policy.File, Line: lines[0]}
	}
	return at
}

func (v *view) assignment(r policy.RoleID) Cause {
	cause := Cause{Kind: AssignmentCause, Role: policy.Quote(v.policy.Roles[r])}
	if translation := v.written.Translation; translation != nil {
		cause.Role, cause.Common = translation.Assignment(v.policy.Roles[r])
	}
	return cause
}

func (v *view) roleText(r policy.RoleID) string { return v.assignment(r).Role }

func (v *view) ruleText(id policy.RuleID) string {
	return v.written.Language.Rule(v.written.Policy, &v.written.Policy.Rules[id])
}

// counterpartRule goes by the words as well, because a language may translate the same words differently in the two versions.
func (c *lockstep) counterpartRule(id policy.RuleID) policy.RuleID {
	if rule, known := c.rules[id]; known {
		return rule
	}
	rule := &c.here.policy.Rules[id]
	candidates, key := c.byTarget[rule.Target], rule.Key()
	i := slices.IndexFunc(candidates, func(other policy.RuleID) bool { return c.there.policy.Rules[other].Key() == key })
	if i < 0 {
		text := c.here.ruleText(id)
		i = slices.IndexFunc(candidates, func(other policy.RuleID) bool { return c.there.ruleText(other) == text })
	}
	if c.rules[id] = absent; i >= 0 {
		c.rules[id] = candidates[i]
	}
	return c.rules[id]
}

func (c *lockstep) note(in *view, cause Cause) {
	if cause.Added = in.isNew; !slices.Contains(c.found, cause) {
		c.found = append(c.found, cause)
	}
}

// notePerson leaves out the name of the one who obtains the goal, so that people in the same situation have the same causes.
// role names the one that a cause is about, if any.
func (c *lockstep) notePerson(in *view, u policy.UserID, cause Cause, role string) {
	own := c.here.users[c.here.person(c.trace, u)]
	fact := frontend.Fact{Kind: frontend.OfUser, Name: c.here.start(own).Name, Role: role}
	if cause.Self = u == c.trace.Witness; !cause.Self {
		cause.Text, cause.Newcomer = fact.Name, c.here.isNewcomer(own)
	}
	switch {
	case cause.Common:
		fact.Kind, fact.Name = frontend.OfEverybody, ""
	case cause.Kind == TrustCause:
		fact.Kind = frontend.OfTrustedUser
	case c.here.isNewcomer(own):
		fact.Kind = frontend.OfNewcomers
	}
	cause.Position = in.place(fact)
	c.note(in, cause)
}

func (c *lockstep) noteAssignment(in *view, u policy.UserID, r policy.RoleID) {
	c.notePerson(in, u, in.assignment(r), in.policy.Roles[r])
}

// counterpart is the trace's user as they are there, or absent.
func (c *lockstep) counterpart(u policy.UserID) policy.UserID {
	return c.there.users[c.here.person(c.trace, u)]
}

// enter sets up a user of the trace on both sides. One who exists only here starts there as they do here.
func (c *lockstep) enter(u policy.UserID) {
	if c.here.held[u] != nil {
		return
	}
	mine := c.here.policy.Person(c.trace, u).Roles
	theirs := mine
	if counterpart := c.counterpart(u); counterpart == absent {
		c.notePerson(&c.here, u, Cause{Kind: PersonCause}, "")
	} else {
		theirs = c.there.start(counterpart).Roles
	}
	set := func(roles []policy.RoleID) map[policy.RoleID]bool {
		held := make(map[policy.RoleID]bool, len(roles))
		for _, r := range roles {
			held[r] = true
		}
		return held
	}
	c.here.held[u], c.there.held[u] = set(mine), set(theirs)
}

// causesOfAccess needs nothing more to explain what a person who exists only here can obtain.
func (c *lockstep) causesOfAccess(trace *policy.Trace, g access.GoalID) []Cause {
	if c.trace, c.found = trace, nil; c.counterpart(trace.Witness) == absent {
		c.notePerson(&c.here, trace.Witness, Cause{Kind: PersonCause}, "")
		return c.found
	}
	if c.there.goals[g] != absent {
		return c.causes(trace, c.here.goal(g), c.there.goal(g))
	}
	c.causes(trace, policy.True(), policy.True())
	goal := c.here.written.Goals[c.here.goals[g]]
	declared := frontend.Fact{Kind: frontend.OfRole, Name: goal.Name}
	if goal.Kind == frontend.Permission {
		declared.Kind = frontend.OfPermission
	}
	c.note(&c.here, Cause{Kind: GoalCause, Text: goal.Text(), Position: c.here.place(declared)})
	return c.found
}

// causes lists what keeps a run here from being a run there. The goal is given as each side has it.
func (c *lockstep) causes(trace *policy.Trace, goalHere, goalThere policy.Condition) []Cause {
	c.trace, c.found = trace, nil
	c.here.held, c.there.held = map[policy.UserID]map[policy.RoleID]bool{}, map[policy.UserID]map[policy.RoleID]bool{}
	c.enter(trace.Witness)
	for _, step := range trace.Steps {
		c.take(step)
	}
	c.compare(trace.Witness, goalHere, goalThere)
	return c.found
}

func (c *lockstep) take(step policy.Step) {
	c.enter(step.Admin)
	c.enter(step.User)
	rule := &c.here.policy.Rules[step.Rule]
	other := rule
	if id := c.counterpartRule(step.Rule); id != absent {
		other = &c.there.policy.Rules[id]
	} else {
		c.note(&c.here, Cause{Kind: RuleCause, Text: c.here.ruleText(step.Rule), Position: rule.Position})
	}
	if counterpart := c.counterpart(step.Admin); counterpart != absent && c.there.start(counterpart).Trusted {
		c.notePerson(&c.there, step.Admin, Cause{Kind: TrustCause}, "")
	}
	c.compare(step.Admin, rule.Admin, other.Admin)
	c.compare(step.User, rule.Pre, other.Pre)
	if rule.Action == policy.Assign && !c.there.Meets(c.there.holding(step.User), c.there.ExclusionGuard(rule.Target)) {
		c.explainExclusion(step.User, rule.Target)
	}
	c.here.held[step.User][rule.Target], c.there.held[step.User][rule.Target] = rule.Action == policy.Assign, rule.Action == policy.Assign
}
