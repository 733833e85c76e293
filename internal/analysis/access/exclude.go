package access

import (
	"context"
	"errors"
	"slices"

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

// excluder refutes goals by invariants of one user. It must accept its claims in the end, or else withdraw them.
type excluder struct {
	*Survey
	mutexes *invariant.Mutexes
	unaided *logic.System      // for one user who has every administrator; its class varies
	common  evidence.Invariant // true of everybody
	claims  []exclusion
}

// newExcluder refutes what needs two literals that nobody satisfies together. It is nil when nothing is pending.
func (s *Survey) newExcluder(ctx context.Context) (*excluder, error) {
	classes := withPending(s.Classes)
	if len(classes) == 0 {
		return nil, nil
	}
	mutexes, err := invariant.NewMutexes(ctx, &s.sliced)
	if err != nil {
		return nil, err
	}
	unaided, neverMet := s.abstractAdmins(mutexes)
	e := &excluder{Survey: s, mutexes: mutexes, unaided: unaided}
	if err := e.claim(ctx, &s.sliced, mutexes.Excludes, classes, neverMet); err != nil {
		return nil, err
	}
	e.common, e.claims[0].invariant = e.claims[0].invariant, nil
	return e, nil
}

// bySingles refutes, for each class, what needs a literal that it could not satisfy even if no step undid another.
func (e *excluder) bySingles(ctx context.Context) error {
	relaxation := invariant.NewRelaxation(e.unaided)
	for _, c := range withPending(e.Classes) {
		possible := relaxation.From(system.Start(e.unaided, e.ClassOf(c.user)))
		if err := e.claim(ctx, e.unaided, invariant.Singles(possible), []*Class{c}, nil); err != nil {
			return err
		}
	}
	return nil
}

// smallSystem is the most literals for which a table of pairs for each class costs next to nothing.
const smallSystem = 256

// byPairs refutes, for each class, what needs two literals that it never satisfies together, for as long as that pays.
func (e *excluder) byPairs(ctx context.Context) error {
	together := 1
	if len(e.goals) == 1 {
		together = 16 // one table, and one proof, often serves many
	}
	failures := 0
	for classes := range slices.Chunk(withPending(e.Classes), together) {
		if !e.mutexes.HasPairs() || failures >= maxFailures && e.Lits() > smallSystem {
			break
		}
		before := len(e.claims)
		if err := e.byPairsOf(ctx, classes); err != nil {
			return err
		}
		if failures += len(classes); len(e.claims) > before {
			failures = 0
		}
	}
	return nil
}

// byPairsOf takes the classes together, and then each half that has something left.
func (e *excluder) byPairsOf(ctx context.Context, classes []*Class) error {
	e.unaided.Classes = e.unaided.Classes[:0]
	for _, c := range classes {
		e.unaided.Classes = append(e.unaided.Classes, *e.ClassOf(c.user))
	}
	err := e.mutexes.Recompute(ctx, e.unaided)
	if err == nil {
		err = e.claim(ctx, e.unaided, e.mutexes.Excludes, classes, nil)
	}
	if err != nil || len(classes) == 1 || !classes[0].hasPending() {
		return err
	}
	if err := e.byPairsOf(ctx, classes[:len(classes)/2]); err != nil {
		return err
	}
	return e.byPairsOf(ctx, classes[len(classes)/2:])
}

// abstractAdmins is the system for one user who has every administrator. It has no class yet.
// It leaves out the rules that the mutexes show never to fire, and lists the condition that they exclude of each.
func (s *Survey) abstractAdmins(mutexes *invariant.Mutexes) (unaided *logic.System, excluded []logic.Conjunction) {
	unaided = &logic.System{Vars: s.sliced.Vars}
	for _, rule := range s.sliced.Rules {
		if _, noAdmin := mutexes.Excludes(rule.Admin); noAdmin {
			excluded = append(excluded, rule.Admin)
		} else if _, noUser := mutexes.Excludes(rule.Pre); noUser {
			excluded = append(excluded, rule.Pre)
		} else {
			unaided.Rules = append(unaided.Rules, logic.Rule{Pre: rule.Pre, Effect: rule.Effect})
		}
	}
	return unaided, excluded
}

// claim takes out of the search the pending goals that an excluder of a system excludes. The invariant excludes the given conjunctions too.
func (e *excluder) claim(ctx context.Context, in *logic.System, excludes invariant.Excluder, classes []*Class, excluded []logic.Conjunction) error {
	var goals []GoalID
	for g := range e.pending(classes...).All() {
		if !slices.ContainsFunc(e.Terms[g], func(term logic.Conjunction) bool { _, found := excludes(term); return !found }) {
			goals, excluded = append(goals, g), append(excluded, e.Terms[g]...)
		}
	}
	if len(goals) == 0 && len(e.claims) > 0 {
		return nil
	}
	lemmas, err := invariant.Close(ctx, in, excluded, excludes)
	if err != nil {
		return err
	}
	e.claims = append(e.claims, exclusion{batch{classes, goals}, engine.Evidence(e.Compiled.Model, &system.Proof{Lemmas: lemmas}).Invariant})
	e.refute(batch{classes, goals})
	return nil
}

// accept puts the claims to the certificate checker as one proof, with an invariant about everybody.
func (e *excluder) accept(ctx context.Context) error {
	s, common, claims := e.Survey, e.common, e.claims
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
	}
	return err
}

// withdraw makes the claims' goals pending again.
func (e *excluder) withdraw() {
	for _, claim := range e.claims {
		for _, c := range claim.classes {
			for _, g := range claim.goals {
				if c.Refuted.Remove(g); e.enough == policy.Unreachable {
					c.Wanted.Add(g)
				}
			}
		}
	}
}
