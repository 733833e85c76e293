package guided

import (
	"math"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/policy"
)

// shortestRestart is in states.
const shortestRestart = 300

const (
	noise          = 8 // a step's random penalty is below this
	perBlockedStep = 2 // the penalty of a permanent step for each step that it blocks,
	mostBlocked    = 8 // up to so many
)

// restarts says how many states the shortest of the short searches makes.
type restarts struct{ shortest int }

// search returns the search that decided, or the long one when that has passed maxBytes.
//
// Among several users, an early step that cannot be undone may doom a vast region in which the
// estimate still looks good. So short searches that prefer other steps take turns with the long one.
func (r restarts) search(meter *method.Meter, t *task, instances []system.Instance, maxBytes int) (*search, policy.Verdict, error) {
	long := newSearch(meter, t, instances, 1)
	if t.users == 1 {
		verdict, err := long.run(math.MaxInt, maxBytes)
		return long, verdict, err
	}
	// The lengths are Luby's: 1, 1, 2, 1, 1, 2, 4 and so on, by Knuth's reluctant doubling.
	for seed, round, length := uint64(2), 1, 1; ; seed++ {
		verdict, err := long.run(r.shortest*length, maxBytes)
		if err != nil || verdict != policy.Unknown || long.bytes() > maxBytes {
			return long, verdict, err
		}
		short := newSearch(meter, t, instances, seed)
		short.drawPenalties()
		if verdict, err = short.run(r.shortest*length, maxBytes-long.bytes()); err != nil || verdict != policy.Unknown {
			return short, verdict, err
		}
		if round&-round == length {
			round, length = round+1, 1
		} else {
			length *= 2
		}
	}
}

func (s *search) drawPenalties() {
	for id := s.inferences; int(id) < len(s.ops); id++ {
		penalty := s.random.IntN(noise)
		if effect := s.ops[id].effect; s.permanent.Has(effect) {
			penalty += perBlockedStep * min(len(s.readersOf(effect.opposite())), mostBlocked)
		}
		s.blank[id].penalty = cost(penalty)
	}
}
