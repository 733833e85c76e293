package access

import (
	"context"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// exclusion claims that some classes can obtain none of some goals.
type exclusion struct {
	batch
	invariant evidence.Invariant // true of their people
}

// exclude refutes what needs two literals that nobody, or nobody of a class, satisfies together.
func (s *Survey) exclude(ctx context.Context, options analysis.Options) error {
	classes := withPending(s.Classes)
	if len(classes) == 0 {
		return nil
	}
	mutexes, err := invariant.NewMutexes(ctx, &s.sliced)
	if err != nil {
		return err
	}
	alone, neverMet := s.abstractAdmins(mutexes)
	general, err := s.exclusionBy(ctx, &s.sliced, mutexes, classes, neverMet)
	if err == nil {
		err = s.accept(ctx, options, general.invariant, exclusion{batch: general.batch})
	}
	if classes = withPending(classes); err != nil || s.cheaperByGoal(classes) {
		return err
	}
	particular := make([]exclusion, len(classes))
	for i, c := range classes {
		alone.Classes = []logic.Class{*s.ClassOf(c.user)}
		if err := mutexes.Recompute(ctx, alone); err != nil {
			return err
		}
		if particular[i], err = s.exclusionBy(ctx, alone, mutexes, classes[i:i+1], nil); err != nil {
			return err
		}
	}
	return s.accept(ctx, options, general.invariant, particular...)
}

// abstractAdmins is the system for one user who has every administrator. It has no class yet.
// It leaves out the rules that the mutexes show never to fire, and lists the condition that they exclude of each.
func (s *Survey) abstractAdmins(mutexes *invariant.Mutexes) (alone *logic.System, excluded []logic.Conjunction) {
	alone = &logic.System{Vars: s.sliced.Vars}
	for _, rule := range s.sliced.Rules {
		if _, noAdmin := mutexes.Excludes(rule.Admin); noAdmin {
			excluded = append(excluded, rule.Admin)
		} else if _, noUser := mutexes.Excludes(rule.Pre); noUser {
			excluded = append(excluded, rule.Pre)
		} else {
			alone.Rules = append(alone.Rules, logic.Rule{Pre: rule.Pre, Effect: rule.Effect})
		}
	}
	return alone, excluded
}

// exclusionBy claims the pending goals that the mutexes of a system exclude. The invariant excludes the given conjunctions too.
func (s *Survey) exclusionBy(ctx context.Context, in *logic.System, mutexes *invariant.Mutexes, classes []*Class, excluded []logic.Conjunction) (exclusion, error) {
	var goals []GoalID
	for g := range s.pending(classes...).All() {
		if mutexes.ExcludesAll(s.Terms[g]) {
			goals, excluded = append(goals, g), append(excluded, s.Terms[g]...)
		}
	}
	lemmas, err := invariant.Close(ctx, in, excluded, mutexes.Excludes)
	return exclusion{batch{classes, goals}, engine.Evidence(s.Compiled.Model, &system.Proof{Lemmas: lemmas}).Invariant}, err
}

// accept puts the claims to the certificate checker as one proof, with an invariant about everybody, and then refutes their goals.
func (s *Survey) accept(ctx context.Context, options analysis.Options, common evidence.Invariant, claims ...exclusion) error {
	if claims = slices.DeleteFunc(claims, func(claim exclusion) bool { return len(claim.goals) == 0 }); len(claims) == 0 {
		return nil
	}
	// As one disjunction, the goals would go to the checker's SAT solver; probes pass its quick test.
	// A probe needs somebody to act. Where nobody may, only the start counts, and no pending goal holds there.
	var probes []probing.Probe
	var groups [][]*Class
	proof := &evidence.Proof{Invariant: slices.Clip(common)}
	for i, claim := range claims {
		mark := policy.RoleID(len(s.base.Roles) + i)
		groups = append(groups, claim.classes)
		for _, g := range claim.goals {
			probes = append(probes, probing.Probe{User: policy.And(policy.Direct(mark), s.conditions[g])})
		}
		for _, cube := range claim.invariant {
			proof.Invariant = append(proof.Invariant, evidence.Cube{append(cube[0], evidence.Fact{Role: mark})})
		}
	}
	p, fired := probing.Pose(s.marked(s.base, groups...), probes)
	fired.Alone = s.alone
	proof.Invariant = append(proof.Invariant, evidence.Cube{{{Role: fired.Condition.Role()}}})
	err := certificate.CheckProof(ctx, p, fired, proof)
	if rejection, rejected := errors.AsType[*certificate.Rejection](err); rejected {
		return bug("the proof by mutexes fails the " + string(rejection.Obligation) + " obligation: " + rejection.Reason)
	} else if err != nil {
		return err
	}
	for _, claim := range claims {
		s.refute(claim.batch)
	}
	return nil
}

// smallSystem is the most literals for which a pass over the rules for each class costs next to nothing.
const smallSystem = 256

// cheaperByGoal reports whether many classes ask for few goals in a large system, so that it is cheaper to go goal by goal than class by class.
func (s *Survey) cheaperByGoal(classes []*Class) bool {
	return s.sliced.Lits() > smallSystem && len(classes) > 2*s.pending(classes...).Count()
}
