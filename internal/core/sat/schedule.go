package sat

import (
	"context"
	"math"
	"math/bits"
)

const (
	stableDecay, focusedDecay = 0.975, 0.95 // of the variables' activity, at each conflict
	stableShare               = 3           // the stable mode lasts so many times as long as the focused one
	stableRestart             = 512         // conflicts, times a term of Luby's sequence
	walkShare                 = 8           // the search gets so many times the work of the local search
)

// conflicts counts conflicts, effort counts work, and round counts the reductions of the learnt clauses.
type (
	conflicts int64
	effort    int64
	round     int32
)

// defaultInterval is how many conflicts pass before anything is done between restarts. Most problems end sooner.
const defaultInterval conflicts = 500

// schedule alternates two modes. The focused one restarts whenever its recent clauses are worse
// than usual. The stable one restarts seldom, and steers towards the longest trail without a conflict.
type schedule struct {
	interval, now conflicts
	effort        effort
	round         round

	stable            bool
	recentGlue, usual float64 // moving averages
	target            []truth // by variable: that trail
	targetSize        int

	modes, restarts, walks int // so far; restarts counts the stable mode's
	walkedAt               effort

	restartAt, switchAt, reduceAt, walkAt, eliminateAt conflicts
}

func newSchedule(interval conflicts) schedule {
	return schedule{interval: interval, restartAt: 50, switchAt: interval, reduceAt: 2 * interval, walkAt: interval, eliminateAt: interval}
}

// luby is term i, from 1, of the sequence 1 1 2 1 1 2 4 ...
func luby(i int) conflicts {
	for {
		half := 1 << (bits.Len(uint(i)) - 1)
		if i == 2*half-1 {
			return conflicts(half)
		}
		i -= half - 1
	}
}

func (s *schedule) decay() float64 {
	if s.stable {
		return stableDecay
	}
	return focusedDecay
}

func (s *schedule) noteConflict(g glue) {
	s.now++
	s.recentGlue += (float64(g) - s.recentGlue) / float64(min(s.now, 32))
	s.usual += (float64(g) - s.usual) / float64(min(s.now, 8192))
}

func (s *Solver) noteTarget(trail []Lit) {
	if !s.stable || len(trail) <= s.targetSize {
		return
	}
	s.target = append(s.target, make([]truth, len(s.vars)-len(s.target))...)
	for _, l := range trail {
		s.target[l.Var()] = s.values[l.Var().Pos()]
	}
	s.targetSize = len(trail)
}

func (s *schedule) shouldRestart() bool {
	return s.now >= min(s.switchAt, s.reduceAt) || s.now >= s.restartAt && (s.stable || s.recentGlue > 1.1*s.usual)
}

// maintain does what is due at a restart.
func (s *Solver) maintain(ctx context.Context, assumptions []Lit) error {
	if s.now >= s.switchAt {
		s.stable, s.modes = !s.stable, s.modes+1
		length := s.interval * conflicts(s.modes)
		if s.stable {
			length *= stableShare
		}
		s.switchAt = s.now + length
	}
	if s.restartAt = s.now + 2; s.stable {
		s.restarts++
		s.restartAt = s.now + stableRestart*luby(s.restarts)
	}
	if s.now >= s.reduceAt {
		s.reduce()
		s.round++
		s.reduceAt = s.now + s.interval + conflicts(20*math.Sqrt(float64(s.now)))
	}
	if s.theory != nil {
		return nil // the rest knows only of clauses
	}
	if s.now >= s.eliminateAt {
		s.eliminateAt = 4 * s.now
		s.eliminate(assumptions)
	}
	if s.now >= s.walkAt && !s.refuted {
		s.walks++
		s.walkAt, s.target, s.targetSize = s.now+s.interval*conflicts(s.walks), s.target[:0], 0
		budget := (s.effort - s.walkedAt) / walkShare
		defer func() { s.walkedAt = s.effort }()
		return s.walk(ctx, assumptions, budget)
	}
	return nil
}
