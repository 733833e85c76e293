package experiment

import (
	"context"
	"errors"
	"strconv"

	"github.com/rolereach/rolereach/internal/analysis/crosscheck"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/rolegraph"
	"github.com/rolereach/rolereach/policy"
)

func roleGraphTrials(s *Settings) (trials []trial) {
	add := func(at place, count int, graph rolegraph.Trial) {
		trials = append(trials, repeat(at, count, func(ctx context.Context, instance int) ([]measurement, error) {
			graph.Seed = s.seedFor(at.group, instance)
			return s.measureGraph(ctx, graph)
		})...)
	}
	for _, verb := range []string{"add", "delete"} {
		roles, arcs := scaled(s, 100, 20), scaled(s, 500, 50)
		for percent := 10; percent <= 50; percent += 10 {
			add(place{verb, strconv.Itoa(percent)}, scaled(s, 10, 1), rolegraph.Trial{Roles: roles, Arcs: arcs, Changed: arcs * percent / 100, Delete: verb == "delete"})
		}
		roles = scaled(s, 10_000, 100)
		add(place{"large", verb}, scaled(s, 5, 1), rolegraph.Trial{Roles: roles, Arcs: 2 * roles, Changed: 1, Delete: verb == "delete"})
	}
	return trials
}

func (s *Settings) measureGraph(ctx context.Context, graph rolegraph.Trial) ([]measurement, error) {
	ctx, stop := s.Limit(ctx)
	defer stop()
	timing, err := rolegraph.Measure(ctx, s.Database, graph)
	outcome := finished
	switch {
	case errors.Is(err, rolegraph.ErrDisagree):
		return nil, &evidence.SelfCheckError{Err: err}
	case err != nil && ctx.Err() == nil:
		return nil, err
	case err != nil:
		outcome = crosscheck.OutcomeOf(ctx, policy.Unknown)
	}
	return []measurement{
		{Method: "recompute", Outcome: outcome, Seconds: timing.Recompute.Seconds(), Changes: graph.Changed},
		{Method: "upkeep", Outcome: outcome, Seconds: timing.Upkeep.Seconds(), Changes: graph.Changed},
	}, nil
}

// roleGraphReport bounds the paper's ratios by its times: 49.73 s to recompute at 500 arcs
// and 254 s at 750, 0.06 to 0.10 s to add, and 0.34 to 1.49 s to delete.
func roleGraphReport(r *report) {
	r.besidePaper()
	r.ratio("add 10% of the arcs", "over 490", place{"add", "10"}, "recompute", "upkeep")
	r.ratio("add 50%", "over 2500", place{"add", "50"}, "recompute", "upkeep")
	r.ratio("delete 10%", "about 30 to 150", place{"delete", "10"}, "recompute", "upkeep")
	r.ratio("delete 50%", "-", place{"delete", "50"}, "recompute", "upkeep")
	r.ratio("large graph, add one arc", "-", place{"large", "add"}, "recompute", "upkeep")
	r.ratio("large graph, delete one arc", "-", place{"large", "delete"}, "recompute", "upkeep")
	r.times(view{"add", "Adding arcs to a small graph", "% of the arcs"}, linear)
	r.times(view{"delete", "Deleting arcs from a small graph", "% of the arcs"}, linear)
	r.times(view{"large", "Changing one arc of a large graph", "change"}, logarithmic)
}
