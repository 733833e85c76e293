package syntax

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// maxWarnings is per topic, so that many repeated rules cannot hide one misspelt role.
const maxWarnings = 5

// topic is a kind of warning, worded to follow "and 3 more about".
type topic string

const (
	repeatedRules topic = "repeated rules"
	brokenPairs   topic = "users who break an exclusive pair"
	doubtfulNames topic = "names that look like keywords"
	missingParts  topic = "missing parts"
	combinedGoals topic = "repeated goals"
)

type warnings struct {
	list   []source.Warning
	counts map[topic]int
}

// add words the message only if it will be shown.
func (w *warnings) add(about topic, at policy.Position, message func() string) {
	if w.counts == nil {
		w.counts = map[topic]int{}
	}
	if w.counts[about]++; w.counts[about] <= maxWarnings {
		w.list = append(w.list, source.Warning{Position: at, Message: message()})
	}
}

func (w *warnings) addf(about topic, at policy.Position, format string, args ...any) {
	w.add(about, at, func() string { return fmt.Sprintf(format, args...) })
}

// take returns the warnings in the order of the file, then a count of those left out, and starts afresh.
func (w *warnings) take(file string) []source.Warning {
	list := w.list
	slices.SortStableFunc(list, func(a, b source.Warning) int { return cmp.Compare(a.Position.Line, b.Position.Line) })
	for _, about := range slices.Sorted(maps.Keys(w.counts)) {
		if more := w.counts[about] - maxWarnings; more > 0 {
			list = append(list, source.Warning{Position: policy.Position{File: file}, Message: fmt.Sprintf("and %d more about %s", more, about)})
		}
	}
	*w = warnings{}
	return list
}
