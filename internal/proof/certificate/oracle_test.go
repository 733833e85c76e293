package certificate_test

import (
	"slices"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// This file gives proofs their meaning by brute force, and shares no code with the checker.

// snapshot is one user in one state, with a bit for each role.
type snapshot struct {
	held, everHeld, everLacked uint8
	subject, trusted           bool
}

type state []snapshot

func (s snapshot) holds(r policy.RoleID) bool { return s.held>>r&1 != 0 }

func (s snapshot) has(f evidence.Fact) bool {
	return [...]bool{s.holds(f.Role), s.everHeld>>f.Role&1 != 0, s.everLacked>>f.Role&1 != 0, s.subject, s.trusted}[f.Kind] != f.Negated
}

func (s snapshot) satisfies(conjunction evidence.Conjunction) bool {
	return !slices.ContainsFunc(conjunction, func(f evidence.Fact) bool { return !s.has(f) })
}

func (s state) satisfies(cube evidence.Cube) bool { return s.satisfiesWithout(cube, 0) }

func (s state) satisfiesWithout(cube evidence.Cube, taken uint) bool {
	for u := range s {
		if len(cube) > 0 && taken>>u&1 == 0 && s[u].satisfies(cube[0]) && s.satisfiesWithout(cube[1:], taken|1<<u) {
			return true
		}
	}
	return len(cube) == 0
}

type world struct {
	policy   *policy.Policy
	property policy.Property
	meaning  *policy.Meaning
	history  uint8 // the roles whose past is tracked
}

func newWorld(p *policy.Policy, history uint8) *world {
	return &world{p.For(p.Properties[0]), p.Properties[0], policy.NewMeaning(p), history}
}

func (w *world) remember(s snapshot) snapshot {
	s.everHeld |= s.held & w.history
	s.everLacked |= ^s.held & w.history
	return s
}

// start has three newcomers of each kind.
func (w *world) start() state {
	var s state
	subject := w.property.Subject
	add := func(roles []policy.RoleID, concerned, trusted bool) {
		user := snapshot{subject: concerned, trusted: trusted}
		for _, r := range roles {
			user.held |= 1 << r
		}
		s = append(s, w.remember(user))
	}
	for u, user := range w.policy.Users {
		add(user.Roles, !slices.Contains(w.property.Except, policy.UserID(u)) && subject.Scope == policy.Anyone || subject.Scope == policy.OneUser && int(subject.User) == u, user.Trusted)
	}
	for n, kind := range w.policy.Newcomers {
		for range 3 {
			add(kind.Roles, subject.Scope == policy.Anyone || subject.Scope == policy.OneNewcomer && int(subject.Newcomer) == n, false)
		}
	}
	return s
}

func (w *world) next(s state) []state {
	var states []state
	for i := range w.policy.Rules {
		rule := &w.policy.Rules[i]
		acts := func(a snapshot) bool { return !a.trusted && w.meaning.Meets(a.holds, rule.Admin) }
		for u, user := range s {
			if user.holds(rule.Target) == (rule.Action == policy.Revoke) && w.meaning.Admits(user.holds, rule) &&
				(acts(user) || !w.property.Alone && slices.ContainsFunc(s, acts)) {
				user.held ^= 1 << rule.Target
				after := slices.Clone(s)
				after[u] = w.remember(user)
				states = append(states, after)
			}
		}
	}
	return states
}

// reachable lists the reachable states, or gives nil when there are too many for a quick test.
func (w *world) reachable() []state {
	type key [4]snapshot
	states, seen := []state{w.start()}, map[key]bool{}
	for i := 0; i < len(states); i++ {
		for _, after := range w.next(states[i]) {
			var k key
			if copy(k[:], after); !seen[k] {
				seen[k], states = true, append(states, after)
			}
		}
		if len(states) > 1500 {
			return nil
		}
	}
	return states
}

func (w *world) isGoal(s state) bool {
	return slices.ContainsFunc(s, func(u snapshot) bool { return u.subject && w.meaning.Meets(u.holds, w.property.Goal()) })
}

func anySatisfies(states []state, cube evidence.Cube) bool {
	return slices.ContainsFunc(states, func(s state) bool { return s.satisfies(cube) })
}

func (w *world) randomFact(s *generate.Source) evidence.Fact {
	f := evidence.Fact{Role: policy.RoleID(s.IntN(len(w.policy.Roles))), Negated: s.IntN(3) == 0}
	switch {
	case s.IntN(10) == 0:
		f.Kind, f.Role = evidence.Subject+evidence.FactKind(s.IntN(2)), 0
	case w.history>>f.Role&1 != 0:
		f.Kind = evidence.FactKind(s.IntN(3))
	}
	return f
}

func (w *world) randomCube(s *generate.Source) evidence.Cube {
	cube := make(evidence.Cube, []int{1, 1, 1, 1, 2, 2, 2, 3, 4}[s.IntN(9)])
	for i := range cube {
		for range []int{0, 1, 1, 1, 1, 2, 2, 3}[s.IntN(8)] {
			cube[i] = append(cube[i], w.randomFact(s))
		}
	}
	return cube
}

// guess gives small cubes that none of the states satisfies. Often they are closed.
func (w *world) guess(s *generate.Source, states []state) evidence.Invariant {
	var invariant evidence.Invariant
	try := func(cube evidence.Cube) {
		if !anySatisfies(states, cube) {
			invariant = append(invariant, cube)
		}
	}
	for a := range policy.RoleID(2 * len(w.policy.Roles)) {
		first := evidence.Fact{Role: a / 2, Negated: a%2 == 1}
		if !anySatisfies(states, evidence.Cube{{first}}) {
			try(evidence.Cube{{first}})
			continue
		}
		try(evidence.Cube{{first, {Kind: evidence.Subject}}})
		for b := range a &^ 1 {
			try(evidence.Cube{{first, {Role: b / 2, Negated: b%2 == 1}}})
		}
	}
	for range 10 {
		try(w.randomCube(s))
	}
	return invariant
}

// mutate makes one small change to a copy of the invariant.
func (w *world) mutate(s *generate.Source, invariant evidence.Invariant) evidence.Invariant {
	if len(invariant) == 0 || s.IntN(3) == 0 {
		return append(slices.Clip(invariant), w.randomCube(s))
	}
	invariant = slices.Clone(invariant)
	i := s.IntN(len(invariant))
	cube := slices.Clone(invariant[i])
	switch n := s.IntN(len(cube)); {
	case s.IntN(3) == 0 || len(cube[n]) == 0:
		return slices.Delete(invariant, i, i+1)
	case s.IntN(2) == 0:
		cube[n] = cube[n][1:]
	default:
		cube[n] = append(evidence.Conjunction{w.randomFact(s)}, cube[n][1:]...)
	}
	invariant[i] = cube
	return invariant
}

// trial is a proof that may be false, with every state that its policy can reach.
type trial struct {
	*world
	proof  *evidence.Proof
	states []state
}

// invariantTrials gives, for one random policy, a plausible invariant and mutants of it.
// Half of the time the goal is one that nobody satisfies, so that the steps decide.
func invariantTrials(shape generate.Shape, seed uint64) []trial {
	s := generate.NewSource(shape, seed)
	p := s.Policy()
	if seed%2 == 0 {
		p.Properties[0].Kind, p.Properties[0].Condition = policy.Never, policy.False()
	}
	w := newWorld(p, 1<<s.IntN(len(p.Roles)))
	states := w.reachable()
	if states == nil {
		return nil
	}
	invariant := w.guess(s, states)
	trials := []trial{{w, &evidence.Proof{Invariant: invariant}, states}}
	for range 4 {
		trials = append(trials,
			trial{w, &evidence.Proof{Invariant: w.mutate(s, invariant)}, states},
			trial{w, &evidence.Proof{Invariant: w.mutate(s, nil)}, states})
	}
	// These are true for a while, and so fail only by a step.
	return append(trials, trial{w, &evidence.Proof{Invariant: w.guess(s, states[:1+s.IntN(len(states))])}, states})
}
