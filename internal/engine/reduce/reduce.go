// Package reduce shrinks a system in linear passes that keep its verdict:
//
//	reduce.go     rules that the goal does not depend on, and the order of the passes
//	dead.go       rules that can never fire, and literals that are always true
//	admins.go     administrator conditions that always hold, and users who cannot matter
//	dominated.go  rules that another makes redundant
//	compact.go    unused variables, and classes that have become equal
//
// Moves need no map back, because rules keep their Origin and classes their
// users. Steps and proofs do: see lift.go.
package reduce

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// Reduced is a smaller system with the same verdict as its parent.
type Reduced struct {
	logic.System
	// Parent maps each variable to the parent's, in increasing order.
	Parent []logic.Var

	parent     *logic.System
	byEffect   *system.RuleIndex // of the parent
	parentRule []logic.RuleID    // by rule
	relevant   system.Slice      // the latest slice, whose literals are the parent's
	diedIn     []round           // by the parent's literal
	focus      round             // from this round on, only the subject's users were kept
	subject    logic.Conjunction // what tells those users from the rest
}

// round counts the repetitions of the passes from 1. 0 means never.
type round int32

// Each round can enable a little more, and stopping early is always right. To
// keep the whole linear, a large system gets another round only while it shrinks by a share.
const (
	maxRounds   = 8
	largeSystem = 2000
	worthwhile  = 16
)

// Reduce leaves s as it is. The result shares memory with s, and is valid until s is edited.
func Reduce(s *logic.System) *Reduced {
	r := &Reduced{System: *s, parent: s, byEffect: system.ByEffect(s), diedIn: make([]round, s.Lits())}
	r.Goals = slices.Clone(s.Goals)
	r.relevant = system.NewSlice(s, r.byEffect.Of, s.Goals)
	r.Rules = system.Select(r.relevant, nil, s.Rules)
	r.parentRule = slices.AppendSeq(make([]logic.RuleID, 0, len(r.Rules)), r.relevant.Rules.All())
	for n := round(1); n <= maxRounds; n++ {
		before := len(r.Rules)
		changed := r.dropLastingAdmins()
		changed = r.focusOnSubject(n) || changed
		changed = r.markDead(n) || changed
		byEffect := system.ByEffect(&r.System)
		changed = r.markDominated(byEffect) || changed
		if !changed {
			break
		}
		if r.slice(byEffect); before > largeSystem && before-len(r.Rules) < before/worthwhile && system.Independent(&r.System) {
			break
		}
	}
	r.compact()
	return r
}

// slice drops the rules that are irrelevant, or that a pass has marked as deleted.
func (r *Reduced) slice(byEffect *system.RuleIndex) {
	r.relevant = system.NewSlice(&r.System, byEffect.Of, r.Goals)
	r.Rules, r.parentRule = system.Select(r.relevant, r.Rules[:0], r.Rules), system.Select(r.relevant, r.parentRule[:0], r.parentRule)
}
