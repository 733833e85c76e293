package access

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// staff finds one run after which as many administrator conditions as it can manage are met, each by a user who then stays as they are.
func (s *Survey) staff(ctx context.Context) {
	if s.staffing != nil {
		return
	}
	s.walker.Restart()
	s.walker.OnStep = nil
	var vacant []system.AdminID
	for id := range s.relevant.Rules.All() {
		if admin := s.Admins.Of[id]; !s.walker.HasAdmin(admin) && !slices.Contains(vacant, admin) {
			vacant = append(vacant, admin)
		}
	}
	if len(vacant) > 0 {
		mutexes, err := invariant.NewMutexes(ctx, &s.sliced)
		vacant = slices.DeleteFunc(vacant, func(admin system.AdminID) bool {
			return err != nil || mutexes.ExcludesAll(s.Admins.Conditions[admin:admin+1])
		})
	}
	// Whoever is appointed may open the way for somebody who was tried before.
	for again := true; again; {
		again = false
		for cohort := CohortID(0); int(cohort) < len(s.Sample.Cohorts) && len(vacant) > 0 && ctx.Err() == nil; {
			if u, found := s.spare(cohort); found && s.appoint(ctx, u, vacant) {
				vacant, again = slices.DeleteFunc(vacant, s.walker.HasAdmin), true
			} else {
				cohort++
			}
		}
	}
	s.staffing = append([]logic.Step{}, s.walker.Steps...)
}

// spare finds a user of the cohort who has not moved, and whom no administrator condition depends on.
// The first comes last, since they stand for their class.
func (s *Survey) spare(cohort CohortID) (policy.UserID, bool) {
	members := s.Sample.members[cohort]
	nth := len(members) - 1
	if nth == 0 && s.Sample.isNewcomer(members[0]) {
		nth = 1 + len(s.walker.Steps)
	}
	for ; nth >= 0; nth-- {
		if u := s.Sample.user(participant{cohort, nth}); !slices.ContainsFunc(s.walker.Steps, func(step logic.Step) bool { return step.User == u }) {
			return u, nth > 0 || !s.isIndispensable(u)
		}
	}
	return Absent, false
}

func (s *Survey) isIndispensable(u policy.UserID) bool {
	for admin := range system.AdminID(len(s.Admins.Conditions)) {
		if s.walker.HasAdmin(admin) && !s.walker.HasOtherAdmin(admin, u) {
			return true
		}
	}
	return false
}

// appoint looks for a run by which the user meets one of the conditions, and has the walker make it.
func (s *Survey) appoint(ctx context.Context, u policy.UserID, vacant []system.AdminID) bool {
	conditions := make([]logic.Conjunction, len(vacant))
	for i, admin := range vacant {
		conditions[i] = s.Admins.Conditions[admin]
	}
	s.take(s.plan(ctx, s.walker.AtStart(u), conditions).Steps, u)
	return slices.ContainsFunc(vacant, s.walker.HasAdmin)
}
