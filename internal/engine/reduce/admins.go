package reduce

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// dropLastingAdmins strikes out each administrator condition that somebody
// satisfies at the start and that no kept rule can take from them.
func (r *Reduced) dropLastingAdmins() bool {
	if system.Independent(&r.System) {
		return false
	}
	admins := system.NewAdmins(&r.System)
	lasting := admins.Lasting(&r.System)
	for i, id := range admins.Of {
		if id != system.NoAdmin && lasting[id] {
			r.Rules[i].Admin = nil
		}
	}
	return slices.Contains(lasting, true)
}

// focusOnSubject drops the users that the goal is not about, once nobody needs an administrator.
func (r *Reduced) focusOnSubject(now round) bool {
	if r.focus != 0 || len(r.Goals) == 0 || !system.Independent(&r.System) {
		return false
	}
	subject := system.Subject(r.Goals, r.byEffect)
	kept := slices.DeleteFunc(slices.Clone(r.Classes), func(c logic.Class) bool { return !c.Satisfies(subject) })
	if len(kept) == len(r.Classes) || len(kept) == 0 {
		return false
	}
	r.Classes, r.focus, r.subject = kept, now, subject
	return true
}
