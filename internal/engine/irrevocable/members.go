package irrevocable

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// maxCopies is the most members that one class supplies.
const maxCopies = 32

// group is what the users of a class could do with every administrator at hand, and how many of them are members.
type group struct {
	class        *logic.Class
	possible     system.LitSet
	administers  bool // they might meet an administrator condition
	mightWitness bool // or a goal
	size         int
}

// memberSearch chooses the members of a product, for a system with administrator conditions.
type memberSearch struct {
	meter   *method.Meter
	system  *logic.System
	unaided *logic.System // its rules, with every administrator at hand
	admins  system.Admins
	groups  []group
	largest int // the size of the largest class that is taken in whole
}

// searchSeveral first takes as members all who might administer, but for large classes, which count as always
// at hand. That allows more, so it gives proofs. If its run needs those classes, some of their users are taken in as well.
func searchSeveral(meter *method.Meter, s *logic.System, largest int) (method.Answer, error) {
	st := &memberSearch{largest: largest, meter: meter, system: s, unaided: system.Unaided(s, nil), admins: system.NewAdmins(s)}
	if err := st.survey(); err != nil {
		return method.Answer{}, err
	}
	answer, err := st.withOutsiders()
	if err != nil || answer.Verdict == policy.Unreachable || answer.Verdict == policy.Reachable && system.NewWorld(s).Reaches(answer.Steps) {
		return answer, err
	}
	if !slices.ContainsFunc(st.groups, func(g group) bool { return g.administers && g.size < g.class.Size() }) {
		return method.Answer{}, nil
	}
	return st.withCopies()
}

func (s *memberSearch) survey() error {
	relaxation := invariant.NewRelaxation(s.unaided)
	for i := range s.system.Classes {
		if err := s.meter.Spend(method.Work(10 * (len(s.system.Rules) + s.system.Vars))); err != nil {
			return err
		}
		g := group{class: &s.system.Classes[i], possible: relaxation.From(system.Start(s.system, &s.system.Classes[i]))}
		g.administers, g.mightWitness = slices.ContainsFunc(s.admins.Conditions, g.mightMeet), slices.ContainsFunc(s.system.Goals, g.mightMeet)
		s.groups = append(s.groups, g)
	}
	return nil
}

func (g *group) mightMeet(c logic.Conjunction) bool { return g.possible.HasAll(c) }

// enlist gives each group the members that it is asked for, and one if it might meet a goal.
func (s *memberSearch) enlist(administrators func(*logic.Class) int) {
	for i := range s.groups {
		g := &s.groups[i]
		if g.size = 0; g.administers {
			g.size = administrators(g.class)
		}
		if g.mightWitness {
			g.size = max(g.size, 1)
		}
	}
}

func (s *memberSearch) withOutsiders() (method.Answer, error) {
	isSmall := func(c *logic.Class) bool { return c.Size() <= s.largest }
	outsiders, err := s.exclusionsFor(func(g *group) bool { return !g.administers || !isSmall(g.class) })
	if err != nil {
		return method.Answer{}, err
	}
	nonWitnesses, err := s.exclusionsFor(func(g *group) bool { return !g.mightWitness })
	if err != nil {
		return method.Answer{}, err
	}
	if slices.ContainsFunc(s.system.Goals, func(goal logic.Conjunction) bool { return !nonWitnesses.excludes(goal) }) {
		// The table of several classes together can allow what that of none does.
		nonWitnesses.system.Classes = nil
		for i := range s.groups {
			s.groups[i].mightWitness = true
		}
	}
	s.enlist(func(c *logic.Class) int {
		if isSmall(c) {
			return c.Size()
		}
		return 0
	})
	p, err := s.newProduct(func(c logic.Conjunction) bool { return !outsiders.excludes(c) })
	if p == nil {
		return method.Answer{}, err
	}
	answer, err := p.solve(s.meter)
	answer.Prove = answer.Prove.Then(func(ctx context.Context, proof *system.Proof) (_ *system.Proof, err error) {
		if proof.Instance.Administrators, err = outsiders.eligible(ctx, s.admins.Conditions); err != nil {
			return nil, err
		}
		proof.Instance.Witnesses, err = nonWitnesses.eligible(ctx, s.system.Goals)
		return proof, err
	})
	return answer, err
}

// withCopies only finds runs. Those who are left out stay as they start, and may still administer.
func (s *memberSearch) withCopies() (method.Answer, error) {
	for copies := 2; copies <= maxCopies; copies *= 4 {
		s.enlist(func(c *logic.Class) int { return min(copies, c.Size()) })
		p, err := s.newProduct(func(c logic.Conjunction) bool {
			return slices.ContainsFunc(s.groups, func(g group) bool { return g.size < g.class.Size() && g.class.Satisfies(c) })
		})
		if p == nil {
			return method.Answer{}, err
		}
		// Refuting every order among many like users can take far longer than finding a run.
		answer, err := method.Within(s.meter, method.Work(2_000_000+5_000*len(p.Rules)), func(meter *method.Meter) (method.Answer, error) { return p.solve(meter) })
		if err != nil || answer.Verdict != policy.Unreachable {
			return answer, err
		}
	}
	return method.Answer{}, nil
}

// exclusions is what the users of some classes can never satisfy, even with every administrator at hand.
type exclusions struct {
	system  *logic.System
	mutexes *invariant.Mutexes
}

func (s *memberSearch) exclusionsFor(chosen func(*group) bool) (exclusions, error) {
	l := exclusions{system: new(*s.unaided)}
	for i := range s.groups {
		if chosen(&s.groups[i]) {
			l.system.Classes = append(l.system.Classes, *s.groups[i].class)
		}
	}
	var err error
	l.mutexes, err = invariant.NewMutexes(s.meter, l.system)
	return l, err
}

func (l exclusions) excludes(c logic.Conjunction) bool {
	_, excluded := l.mutexes.Excludes(c)
	return excluded || len(l.system.Classes) == 0
}

// eligible is closed conjunctions that none of the users satisfies, and that cover the conditions which are beyond them.
func (l exclusions) eligible(ctx context.Context, conditions []logic.Conjunction) ([]logic.Conjunction, error) {
	if len(l.system.Classes) == 0 {
		return []logic.Conjunction{nil}, nil
	}
	beyond := slices.DeleteFunc(slices.Clone(conditions), func(c logic.Conjunction) bool { return !l.excludes(c) })
	lemmas, err := invariant.Close(ctx, l.system, beyond, l.mutexes.Excludes)
	return slices.Concat(lemmas...), err
}
