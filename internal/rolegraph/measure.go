package rolegraph

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

// Trial is one change to a random graph without cycles.
type Trial struct {
	Roles, Arcs int
	Changed     int // how many arcs are added or deleted at once
	Delete      bool
	Seed        uint64
}

// Timing is the result of a [Trial].
type Timing struct {
	Upkeep    time.Duration // one call of add or del
	Recompute time.Duration // a recursive query that fills an empty closure table
	Pairs     int           // in the closure after the change
}

// ErrDisagree means that upkeep and recomputation gave different closures, which is a bug.
var ErrDisagree = errors.New("upkeep and recomputation give different closures")

// Measure runs a trial in temporary tables: in PostgreSQL when location is a
// postgres:// URL, and otherwise in SQLite. The changed arcs all lead from the
// upper half of the roles to the lower half, which makes them TC-closed.
func Measure(ctx context.Context, location string, trial Trial) (Timing, error) {
	before, changed, err := trial.draw()
	if err != nil {
		return Timing{}, err
	}
	scratch, err := store.OpenScratch(ctx, location)
	if err != nil {
		return Timing{}, err
	}
	defer scratch.Close()
	kept, fresh := graph{scratch.Store}, graph{scratch.Prefixed("fresh_")}
	scratch.Define(slices.Concat(graphTables(""), graphTables("fresh_"), []string{suspectTable})...)
	kept.insertArcs(before)
	fresh.insertArcs(before)
	upkeep, edit := kept.add, fresh.insertArcs
	if trial.Delete {
		upkeep, edit = kept.del, fresh.deleteArcs
	}
	edit(changed)
	roles := make([]roleID, trial.Roles)
	for i := range roles {
		roles[i] = roleID(i)
	}
	var timing Timing
	kept.recompute(roles)
	fresh.Define(`ANALYZE @arc`)
	timing.Recompute = timed(func() { timing.Pairs = fresh.recompute(roles) - trial.Roles })
	scratch.FollowIndexes()
	timing.Upkeep = timed(func() { upkeep(changed) })
	_, differ := store.Value[int](scratch.Store, `SELECT 1
		WHERE EXISTS (SELECT * FROM @closure EXCEPT SELECT * FROM @fresh_closure)
		OR EXISTS (SELECT * FROM @fresh_closure EXCEPT SELECT * FROM @closure)`)
	if differ {
		return Timing{}, ErrDisagree
	}
	return timing, scratch.Err()
}

func timed(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}

// recompute is the baseline, which no update uses. It fills an empty closure and returns its size.
func (g graph) recompute(roles []roleID) int {
	return int(g.Exec(`WITH RECURSIVE reach (senior, junior) AS (
			SELECT id, id FROM `+rolesParameter+` r
			UNION SELECT reach.senior, a.junior FROM reach JOIN @arc a ON a.senior = reach.junior)
		INSERT INTO @closure SELECT senior, junior FROM reach`, store.Set(roles)))
}

// draw gives the arcs before the change, and those that change. Every arc leads to a higher number.
func (t Trial) draw() (before, changed []pair, err error) {
	upper, total := t.Roles/2, t.Arcs+t.Changed
	if t.Delete {
		total = t.Arcs
	}
	if t.Roles < 2 || t.Arcs < 0 || t.Changed < 1 || t.Changed > min(total, upper*(t.Roles-upper)) || total > t.Roles*(t.Roles-1)/2 {
		return nil, nil, fmt.Errorf("cannot change %d of %d arcs among %d roles", t.Changed, t.Arcs, t.Roles)
	}
	random := rand.New(rand.NewPCG(t.Seed, 0))
	var arcs []pair
	for drawn := map[pair]bool{}; len(arcs) < total; {
		a, b := random.IntN(t.Roles), random.IntN(t.Roles)
		arc := pair{roleID(min(a, b)), roleID(max(a, b))}
		crosses := min(a, b) < upper && max(a, b) >= upper
		if a != b && !drawn[arc] && (crosses || len(arcs) >= t.Changed) {
			drawn[arc] = true
			arcs = append(arcs, arc)
		}
	}
	if t.Delete {
		return arcs, arcs[:t.Changed], nil
	}
	return arcs[t.Changed:], arcs[:t.Changed], nil
}
