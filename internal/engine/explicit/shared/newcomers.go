package shared

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// Where any number of users start alike, one of them can stay behind in each profile that
// another passes through. So their steps disable nothing, and the closure takes them all.
// A state then has only the set of profiles that newcomers have reached, which never shrinks.

// maxProfiles bounds the sets of one search. Beyond it, a search with a few
// newcomers takes over, since that can find a short run without seeing every profile.
const maxProfiles = 1 << 16

var errTooManyProfiles = errors.New("newcomers reach too many profiles")

// saturation is a set of profiles that newcomers have reached. It does not change once made.
type saturation struct {
	id       saturationID
	profiles *states.Table[bit]
	met      conditionSet
}

type saturationID int

// saturations numbers the saturations of one problem. The workers of a search share it.
type saturations struct {
	*problem
	// derived, if set, hears how each profile is first reached, and whether it is the first to meet some condition.
	derived  func(parent states.ID, rules []policy.RuleID, witness bool)
	overflow atomic.Bool

	mu         sync.RWMutex
	all        []*saturation
	size       int // the profiles in all
	byProfiles map[string]*saturation
	next       map[extension]*saturation
}

// extension is a saturation, with the conditions that are met while it grows.
type extension struct {
	from saturationID
	met  string
}

func (p *problem) newSaturations(derived func(states.ID, []policy.RuleID, bool)) *saturations {
	s := &saturations{problem: p, derived: derived, byProfiles: map[string]*saturation{}, next: map[extension]*saturation{}}
	start := &saturation{profiles: p.newTable(), met: p.newConditionSet()}
	for _, class := range p.unbounded {
		s.add(start, p.profile(others, p.reduced.classes[class].now), states.None, nil)
	}
	s.intern(start)
	return s
}

// overflowed reports whether a saturation was cut short, so that the search proves nothing.
func (p *problem) overflowed() bool { return p.newcomers != nil && p.newcomers.overflow.Load() }

func (p *problem) interrupted(ctx context.Context) error {
	if p.overflowed() {
		return errTooManyProfiles
	}
	return ctx.Err()
}

// of is the saturation of a state. The target is one user, so its user count is free to hold the number, from 1.
func (s *saturations) of(st state) *saturation {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.all[userCount(entry(st))-1]
}

// saturate takes in the state every step of a newcomer that the conditions in met allow.
// It adds to met those that newcomers then meet, and reports whether there are any.
func (s *saturations) saturate(st state, met conditionSet) bool {
	from := s.of(st)
	s.mu.Lock()
	defer s.mu.Unlock()
	key := extension{from.id, keyOf(met)}
	to := s.next[key]
	if to == nil {
		to = s.intern(s.extend(from, slices.Clone(met)))
		s.next[key] = to
	}
	setUserCount(entry(st), int(to.id)+1)
	grew := !to.met.SubsetOf(met)
	met.Unite(to.met)
	return grew
}

// extend stops early once newcomers meet every condition that they could.
func (s *saturations) extend(from *saturation, met conditionSet) *saturation {
	to := &saturation{profiles: s.newTable(), met: slices.Clone(from.met)}
	for id := range states.ID(from.profiles.Len()) {
		to.profiles.Intern(from.profiles.At(id))
	}
	next := s.newEntry()
	for id := states.ID(0); int(id) < to.profiles.Len() && !s.unboundedCould.SubsetOf(to.met); id++ {
		if s.size+to.profiles.Len() > maxProfiles {
			s.overflow.Store(true)
			return from
		}
		profile := to.profiles.At(id)
		if copy(next, profile); s.closeAndAdd(to, next, met, id, nil) {
			continue // its closure can do all that it can
		}
		for _, st := range s.sides[others].visible {
			if g := st.enabled(profile, met); g != nil {
				copy(next, profile)
				st.take(next)
				s.closeAndAdd(to, next, met, id, []policy.RuleID{g.origin})
			}
		}
	}
	return to
}

// closeAndAdd adds the closure of a profile that the rules have made from its parent. It reports whether the two differ.
func (s *saturations) closeAndAdd(to *saturation, profile entry, met conditionSet, parent states.ID, rules []policy.RuleID) bool {
	for taken := -1; taken < len(rules); {
		taken = len(rules)
		for _, st := range s.sides[others].invisible {
			if g := st.enabled(profile, met); g != nil {
				st.take(profile)
				rules = append(rules, g.origin)
			}
		}
	}
	s.add(to, profile, parent, rules)
	return len(rules) > 0
}

func (s *saturations) add(to *saturation, profile entry, parent states.ID, rules []policy.RuleID) {
	if _, isNew := to.profiles.Intern(profile); !isNew {
		return
	}
	before := to.met.Count()
	if s.addMet(to.met, profile); s.derived != nil {
		s.derived(parent, rules, to.met.Count() > before)
	}
}

func (s *saturations) intern(fresh *saturation) *saturation {
	profiles := make([]entry, fresh.profiles.Len())
	for id := range profiles {
		profiles[id] = fresh.profiles.At(states.ID(id))
	}
	slices.SortFunc(profiles, compareProfiles)
	key := keyOf(slices.Concat(profiles...))
	if s.byProfiles[key] == nil {
		fresh.id = saturationID(len(s.all))
		s.byProfiles[key], s.all, s.size = fresh, append(s.all, fresh), s.size+len(profiles)
	}
	return s.byProfiles[key]
}

func keyOf(words []uint64) string {
	return string(bitset.Set[int32](words).AppendKey(make([]byte, 0, 8*len(words))))
}
