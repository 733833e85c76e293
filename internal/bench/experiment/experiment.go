// Package experiment repeats the measurements of the papers that rolereach builds on.
//
// A suite is a fixed list of trials. A trial gives one input to each of several
// methods, and is the unit that is recorded, resumed and shared out among shards.
//
//	experiment.go  suites, trials and running them
//	record.go      the finished trials on disk
//	follow.go      timing engines, and comparing their verdicts
//	benchmark.go   a policy under changes, as trials
//	results.go     means and ratios, which report.go writes out
//
// Each other file is a suite.
package experiment

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/rolereach/rolereach/internal/analysis/crosscheck"
	"github.com/rolereach/rolereach/policy"
)

// Suite is a named experiment.
type Suite struct {
	Name, Summary string
	Timeout       time.Duration // the usual limit on one measurement
	Flag          string        // of the setting that only this suite takes: policy, jobs, db or none

	trials func(*Settings) []trial
	report func(*report)
}

// Suites lists every suite.
func Suites() []Suite {
	return []Suite{{
		Name: "iasasp", Summary: "B1 to B6 of the iASASP paper: symbolic against explicit incremental analysis",
		Timeout: 5 * time.Second, Flag: "policy", trials: iasaspTrials, report: iasaspReport,
	}, {
		Name: "evolving", Summary: "Tables 1 to 3 of the paper on evolving ARBAC: the explicit incremental algorithms",
		Timeout: 10 * time.Second, trials: evolvingTrials, report: evolvingReport,
	}, {
		Name: "reductions", Summary: "each reduction of the forward search alone, none and all, for 50 to 845 users",
		Timeout: 500 * time.Millisecond, trials: reductionTrials, report: reductionsReport,
	}, {
		Name: "parallel", Summary: "the four strategies of the parallel forward search, for 50 to 845 users",
		Timeout: 30 * time.Second, Flag: "jobs", trials: parallelTrials, report: parallelReport,
	}, {
		Name: "attributes", Summary: "the sweeps of Section 9 of the paper on attribute reachability, and policies beyond its planners",
		Timeout: 30 * time.Second, trials: attributeTrials, report: attributesReport,
	}, {
		Name: "rolegraph", Summary: "upkeep of a role graph's closure against a recursive query, at 100 and 10,000 roles",
		Timeout: 2 * time.Minute, Flag: "db", trials: roleGraphTrials, report: roleGraphReport,
	}}
}

// Settings say how to run a suite. Trials made under different settings are never mixed.
type Settings struct {
	Version  string // of the program
	Seed     uint64
	Quick    bool           // small inputs and few of them, whose times mean little
	Policy   *policy.Policy // replaces a suite's own; may be nil
	Workers  int
	Database string // a postgres:// URL, or empty for SQLite

	Limit  crosscheck.Limit // on each measurement
	Limits string           // the same in words
}

// scaled chooses by the scale of the run.
func scaled[T any](s *Settings, full, quick T) T {
	if s.Quick {
		return quick
	}
	return full
}

// seedFor gives each use its own seed, so that a trial does not depend on which others have run.
func (s *Settings) seedFor(use string, instance int) uint64 {
	hash := fnv.New64a()
	fmt.Fprintln(hash, use, instance)
	return rand.NewPCG(s.Seed, hash.Sum64()).Uint64()
}

// place is a row of a table.
type place struct {
	group, setting string
}

type trial struct {
	place
	instance int
	// run gives nothing when the policy has no such input.
	run func(context.Context) ([]measurement, error)
}

func (t *trial) name() string {
	return fmt.Sprintf("%s, %s, instance %d", t.group, t.setting, t.instance+1)
}

// repeat makes the trials of one row.
func repeat(at place, count int, run func(ctx context.Context, instance int) ([]measurement, error)) []trial {
	trials := make([]trial, count)
	for i := range trials {
		trials[i] = trial{at, i, func(ctx context.Context) ([]measurement, error) { return run(ctx, i) }}
	}
	return trials
}

// finished is the outcome of work that has no verdict.
const finished crosscheck.Outcome = "finished"

// measurement is what one method did in one trial. If it did not finish, Seconds is a lower bound.
type measurement struct {
	Method      string             `json:"method"`
	Outcome     crosscheck.Outcome `json:"outcome"`
	Seconds     float64            `json:"seconds"`
	Changes     int                `json:"changes,omitempty"`
	States      int                `json:"states,omitempty"`
	Transitions int                `json:"transitions,omitempty"`
	Cubes       int                `json:"cubes,omitempty"`
}

func (m *measurement) complete() bool { return m.Outcome.Decided() || m.Outcome == finished }

// Shard is one of Count equal parts of a suite. The zero value is the whole. A *Shard is a command-line flag's value.
type Shard struct {
	Index, Count int
}

// Set reads i/n. Shard n is shard 0, so that job arrays may count from either 0 or 1.
func (s *Shard) Set(text string) error {
	i, n, _ := strings.Cut(text, "/")
	index, badIndex := strconv.Atoi(i)
	count, badCount := strconv.Atoi(n)
	if badIndex != nil || badCount != nil || count < 1 || index < 0 || index > count {
		return errors.New("write i/n, such as 2/8, with i from 1 to n or from 0 to n-1")
	}
	*s = Shard{index, count}
	return nil
}

func (s *Shard) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

// Type names the flag's value in help texts.
func (*Shard) Type() string { return "i/n" }

func (s *Shard) has(trial int) bool { return s.Count == 0 || trial%s.Count == s.Index%s.Count }

// Run makes the shard's trials that are not yet recorded, one at a time, and
// calls progress before each. A trial that the end of ctx cuts short is not recorded.
func (r *Record) Run(ctx context.Context, shard Shard, progress func(done, total int, next string)) error {
	// A shard that gets no trials still leaves a folder to merge.
	if err := os.MkdirAll(filepath.Join(r.folder, trialsFolder), 0o777); err != nil {
		return err
	}
	var todo []int
	total := 0
	for i := range r.trials {
		if shard.has(i) {
			if total++; !r.has(i) {
				todo = append(todo, i)
			}
		}
	}
	for n, i := range todo {
		t := &r.trials[i]
		progress(total-len(todo)+n, total, t.name())
		measurements, err := t.run(ctx)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		} else if err != nil {
			return fmt.Errorf("%s, %s: %w", r.suite.Name, t.name(), err)
		}
		if err := r.save(i, measurements); err != nil {
			return err
		}
	}
	return r.read(r.folder) // other shards may have finished meanwhile
}
