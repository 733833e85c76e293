package generate

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// Rules drawn independently seldom form a long chain, so their verdict seldom depends on any one
// feature. A planted policy is made the other way round: first a run, and then for each step a
// rule that allows it and that asks for the effect of the step before. See mutate.go for the rest.

// features says what a planted policy uses. Negation, compound administrator
// conditions, revocation with preconditions and named subjects are drawn rule by rule.
type features struct {
	hierarchy, exclusive, permissions, direct bool
	disjunction, largeDisjunction             bool
	sharedAdmin, trusted, alone               bool
	newcomers, equalUsers                     bool
}

func (g rng) features() features {
	f := features{
		hierarchy: g.chance(.25), exclusive: g.chance(.3), permissions: g.chance(.2), direct: g.chance(.2),
		disjunction: g.chance(.25), largeDisjunction: g.chance(.15), sharedAdmin: g.chance(.85), trusted: g.chance(.2), alone: g.chance(.1),
	}
	several := f.sharedAdmin && !f.alone
	f.newcomers, f.equalUsers = several && g.chance(.15), several && g.chance(.3)
	return f
}

// participant is a user or a newcomer of the planted run.
type participant struct {
	subject policy.Subject
	marker  policy.RoleID // no rule changes it, and only those who start alike share it
	held    roles         // the changing roles, as the run goes on
	acts    bool
}

// plantedStep flips one role of a participant.
type plantedStep struct {
	who  *participant
	role policy.RoleID
}

func (p *participant) holds(role policy.RoleID) bool { return slices.Contains(p.held, role) }

func (s plantedStep) take() {
	if s.who.holds(s.role) {
		s.who.held = without(s.who.held, s.role)
	} else {
		s.who.held = append(slices.Clip(s.who.held), s.role)
	}
}

func (p *participant) isLike(other participant) bool {
	return p.marker == other.marker && len(p.held) == len(other.held) && len(without(p.held, other.held...)) == 0
}

// planter builds a policy whose goal is reachable.
type planter struct {
	*builder
	features
	changing     roles              // the roles that rules give and take, which come first
	tests        []policy.Condition // by changing role: true of exactly those who hold it
	participants []*participant
	run          []plantedStep
	past         []participant // as they were before each step so far
	together     rolePairs     // the pairs that the run needs somebody to be a member of at once
}

func (g rng) plant() *planter {
	p := &planter{builder: g.newBuilder(), features: g.features(), together: rolePairs{}}
	length := 4 + p.IntN(7)
	if p.newcomers {
		length = 3 + p.IntN(3) // exhaustive search adds a newcomer for each administrator condition
	}
	p.changing = p.roles("r", min(length, p.oneOf(4, 5, 6, 7)))
	p.addParticipants()
	for _, role := range p.changing {
		p.tests = append(p.tests, p.testFor(role))
	}
	p.drawRun(length)
	p.addRules()
	if p.trusted {
		p.addTrusted()
	}
	p.shuffleRules()
	return p
}

func (p *planter) addParticipants() {
	kinds := p.oneOf(2, 2, 3)
	if p.newcomers || p.equalUsers {
		kinds = 2
	}
	for kind := range kinds {
		marker, held := p.role(fmt.Sprint("kind", kind)), p.sample(p.changing, p.oneOf(0, 0, 1, 1, 2))
		start, copies := append(roles{marker}, held...), 1
		if kind == 0 && p.equalUsers {
			copies = 2
		}
		if kind == 0 && p.newcomers {
			p.policy.Newcomers = []policy.Newcomer{{Roles: start}}
		}
		for range copies {
			subject := policy.Subject{Scope: policy.OneNewcomer}
			if kind > 0 || !p.newcomers {
				subject = p.user(fmt.Sprint("u", len(p.policy.Users)), start...)
			}
			p.participants = append(p.participants, &participant{subject: subject, marker: marker, held: held})
		}
	}
}

// testFor chooses how conditions ask for a role, and declares what that needs.
func (p *planter) testFor(role policy.RoleID) policy.Condition {
	name, seen := p.policy.Roles[role], role
	if p.direct && p.chance(.4) {
		// Somebody is a member all along, so that only direct() tells.
		senior, user := p.role("above_"+name), &p.policy.Users[p.IntN(len(p.policy.Users))]
		p.policy.Hierarchy, user.Roles = append(p.policy.Hierarchy, policy.Seniority{Senior: senior, Junior: role}), append(user.Roles, senior)
		for _, other := range p.changing {
			p.together.add(role, other)
		}
		return policy.Direct(role)
	}
	for depth := 0; p.hierarchy && depth < 2 && p.chance(.5); depth++ {
		junior := p.role("below_" + p.policy.Roles[seen])
		p.policy.Hierarchy, seen = append(p.policy.Hierarchy, policy.Seniority{Senior: seen, Junior: junior}), junior
	}
	if p.permissions && p.chance(.5) {
		p.policy.Permissions = append(p.policy.Permissions, policy.Permission{Name: "may_" + name, Roles: roles{seen, p.role("beside_" + name)}})
		return policy.Permitted(policy.PermissionID(len(p.policy.Permissions) - 1))
	}
	return policy.Member(seen)
}

func (p *planter) take(step plantedStep) {
	for _, who := range p.participants {
		p.past = append(p.past, *who)
	}
	step.take()
}

// drawRun leaves the participants as they start.
func (p *planter) drawRun(length int) {
	var used roles
	for _, who := range p.participants {
		used = append(used, who.held...)
	}
	last := plantedStep{p.participants[0], -1}
	for tries := 0; len(p.run) < length && tries < attempts; tries++ {
		step := plantedStep{last.who, pick(p.rng, without(p.changing, last.role))}
		if p.sharedAdmin && !p.alone && p.chance(.7) {
			step.who = pick(p.rng, p.participants)
		}
		if held := without(step.who.held, last.role); len(held) > 0 && p.chance(.3) {
			step.role = pick(p.rng, held)
		} else if fresh := without(p.changing, used...); len(fresh) > 0 && p.chance(.9) {
			step.role = pick(p.rng, fresh)
		}
		if p.take(step); slices.ContainsFunc(p.past, step.who.isLike) {
			step.take() // a run that repeats a role set has a short cut
			continue
		}
		for _, other := range step.who.held {
			if step.who.holds(step.role) {
				p.together.add(step.role, other)
			}
		}
		p.run, used, last = append(p.run, step), append(used, step.role), step
	}
	for _, step := range p.run {
		step.take() // every role flips back as often as it flipped
	}
	p.past = nil
}

// addRules takes the run again, and writes a rule for each step and a goal for its end.
func (p *planter) addRules() {
	var awaited []plantedStep // the latest steps, all of one participant, whose effects no rule asks for yet
	for _, step := range p.run {
		rule := policy.Rule{Target: step.role}
		if step.who.holds(step.role) {
			rule.Action = policy.Revoke
		}
		if rule.Action == policy.Revoke && !p.newcomers && len(awaited) == 1 && awaited[0].who == step.who && p.chance(.5) {
			rule.Admin = p.anyAdmin(step.who)
		} else {
			rule.Admin, rule.Pre = p.conditions(step, awaited)
			awaited = nil
		}
		p.add(rule)
		p.take(step)
		awaited = append(awaited, step)
	}
	who := awaited[0].who
	parts := slices.Concat(p.effects(awaited), p.novelty(awaited), p.guards(who, p.oneOf(0, 0, 1, 2)))
	goal := policy.Property{Name: "goal", Alone: p.alone, Kind: policy.Kind(p.IntN(3)), Condition: policy.And(parts...)}
	if p.chance(.75) {
		goal.Subject = who.subject
	}
	if goal.Kind == policy.Always {
		goal.Condition = policy.Not(goal.Condition)
	}
	p.policy.Properties = []policy.Property{goal}
}

// conditions makes a step wait for the awaited ones: by its precondition, an exclusive pair or its administrator.
func (p *planter) conditions(step plantedStep, awaited []plantedStep) (admin, pre policy.Condition) {
	parts := p.guards(step.who, p.oneOf(0, 0, 1, 1, 2))
	if len(awaited) > 0 && (awaited[0].who != step.who || p.sharedAdmin && p.chance(.2)) {
		admin = p.adminLike(awaited[0].who, append(p.effects(awaited), p.novelty(awaited)...))
	} else {
		admin = p.anyAdmin(step.who)
		parts = append(parts, p.novelty(awaited)...)
		parts = append(parts, p.effects(slices.DeleteFunc(awaited, func(before plantedStep) bool { return p.exclude(step, before.role) }))...)
	}
	if p.chance(.3) {
		p.exclude(step, pick(p.rng, p.changing))
	}
	if p.newcomers || p.chance(.8) {
		parts = append(parts, policy.Member(step.who.marker))
	}
	return admin, policy.And(parts...)
}

// exclude makes the role that a step assigns exclusive with another, if the run allows that.
func (p *planter) exclude(step plantedStep, other policy.RoleID) bool {
	if !p.exclusive || other == step.role || step.who.holds(step.role) || slices.Contains(p.together[step.role], other) {
		return false
	}
	p.policy.Exclusive = append(p.policy.Exclusive, policy.ExclusivePair{A: step.role, B: other})
	p.together.add(step.role, other) // so that it is declared once
	return true
}

// anyAdmin is a condition that somebody who may act on the user meets now.
func (p *planter) anyAdmin(user *participant) policy.Condition {
	admin := pick(p.rng, p.participants)
	switch {
	case p.alone:
		admin = user
	case !p.sharedAdmin:
		admin = p.participants[1]
	}
	if admin.acts = true; p.newcomers || p.chance(.2) {
		return policy.True()
	}
	if !p.sharedAdmin || p.chance(.2) {
		return policy.Member(admin.marker)
	}
	return p.adminLike(admin, p.guards(admin, 1))
}

// adminLike adds to what is asked of an administrator.
func (p *planter) adminLike(admin *participant, parts []policy.Condition) policy.Condition {
	admin.acts = true
	if p.chance(.2) {
		parts = append(parts, policy.Member(admin.marker))
	}
	return policy.And(append(parts, p.guards(admin, p.oneOf(0, 0, 1))...)...)
}

// literal is true of the participant now.
func (p *planter) literal(who *participant, role policy.RoleID) policy.Condition {
	if who.holds(role) {
		return p.tests[role]
	}
	return policy.Not(p.tests[role])
}

// guards are true of the participant now. They are about roles that the run changes, so they fix the order of its steps.
func (p *planter) guards(who *participant, n int) (literals []policy.Condition) {
	for range n {
		literals = append(literals, p.literal(who, pick(p.rng, p.run).role))
	}
	return literals
}

// effects asks for what the steps brought about, perhaps among alternatives that are false now.
func (p *planter) effects(steps []plantedStep) (parts []policy.Condition) {
	for _, step := range steps {
		effect := p.literal(step.who, step.role)
		decoy := func() policy.Condition { return policy.Not(policy.And(p.guards(step.who, 2)...)) }
		contrary := func() policy.Condition {
			return policy.And(policy.Not(p.guards(step.who, 1)[0]), policy.Not(p.guards(step.who, 1)[0]))
		}
		switch {
		case p.largeDisjunction && p.chance(.4):
			effect = policy.And(policy.Or(effect, contrary(), contrary()), policy.Or(p.guards(step.who, 1)[0], decoy()),
				policy.Or(p.guards(step.who, 1)[0], decoy()), policy.Or(p.guards(step.who, 1)[0], decoy()))
		case p.disjunction && p.chance(.4):
			effect = policy.Or(effect, contrary())
		}
		parts = append(parts, effect)
	}
	return parts
}

// novelty is what else to ask, beside the effects of the steps, so that nobody met it all earlier in the run.
func (p *planter) novelty(steps []plantedStep) (parts []policy.Condition) {
	if len(steps) == 0 {
		return nil
	}
	who, alike := steps[0].who, slices.Clone(p.past)
	tellsApart := func(role policy.RoleID) bool {
		before := len(alike)
		alike = slices.DeleteFunc(alike, func(other participant) bool { return other.holds(role) != who.holds(role) })
		return len(alike) < before
	}
	for _, step := range steps {
		tellsApart(step.role)
	}
	for _, role := range shuffled(p.rng, p.changing) {
		if tellsApart(role) {
			parts = append(parts, p.literal(who, role))
		}
	}
	if len(alike) > 0 {
		parts = append(parts, policy.Member(who.marker))
	}
	return parts
}

// addTrusted trusts those who need not act, and adds a user who could cut the run short if they did.
func (p *planter) addTrusted() {
	for _, who := range p.participants {
		if who.subject.Scope == policy.OneUser && !who.acts {
			p.policy.Users[who.subject.User].Trusted = true
		}
	}
	p.policy.Users[p.user("trustee", pick(p.rng, p.run).role).User].Trusted = true
}
