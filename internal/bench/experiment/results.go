package experiment

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/bench/experiment/chart"
)

// observation is a measurement with the trial that made it.
type observation struct {
	*trial
	measurement
}

// results are in the order of the trials, which is that of the rows and columns.
type results []observation

func (r *Record) results() (all results) {
	for i := range r.trials {
		for _, m := range r.done[i] {
			all = append(all, observation{&r.trials[i], m})
		}
	}
	return all
}

// axes gives the rows and columns of a group's table.
func (rs results) axes(group string) (settings, methods []string) {
	for _, o := range rs {
		if o.group == group && !slices.Contains(settings, o.setting) {
			settings = append(settings, o.setting)
		}
		if o.group == group && !slices.Contains(methods, o.Method) {
			methods = append(methods, o.Method)
		}
	}
	return settings, methods
}

// cell is the measurements that one figure is the mean of.
type cell []measurement

// anyChange is a setting that takes every kind of change together.
const anyChange = "any change"

func (rs results) cell(group, setting, method string) (c cell) {
	for _, o := range rs {
		if o.group == group && o.Method == method && (o.setting == setting || setting == anyChange && o.setting != firstAnswer) {
			c = append(c, o.measurement)
		}
	}
	return c
}

// figure is a number in a table, or nothing when its value is 0.
type figure struct {
	value      float64
	bound      string // "≥ " or "≤ ", when it rests on unfinished measurements
	unfinished int
}

func (f figure) String() string {
	text := "-"
	if f.value > 0 {
		text = f.bound + chart.Number(f.value)
	}
	if f.unfinished > 0 {
		text += fmt.Sprintf(" (%d unfinished)", f.unfinished)
	}
	return text
}

func (c cell) mean(of func(*measurement) float64) (f figure) {
	for i := range c {
		f.value += of(&c[i]) / float64(len(c))
		if !c[i].complete() {
			f.bound, f.unfinished = "≥ ", f.unfinished+1
		}
	}
	return f
}

func (c cell) milliseconds() figure {
	return c.mean(func(m *measurement) float64 { return 1000 * m.Seconds })
}

// divide is a ratio of mean times. It says nothing when both are only bounds.
func divide(slow, fast cell) figure {
	above, below := slow.milliseconds(), fast.milliseconds()
	f := figure{bound: above.bound, unfinished: above.unfinished + below.unfinished}
	if below.unfinished > 0 {
		f.bound = "≤ "
	}
	if below.value > 0 && (above.unfinished == 0 || below.unfinished == 0) {
		f.value = above.value / below.value
	}
	return f
}

// quantity is what a table and its plot show of a cell. first is the cell of the row's first method.
type quantity struct {
	name, unit string
	of         func(c, first cell) figure
}

var (
	meanTime  = quantity{"time", "mean time (ms)", func(c, _ cell) figure { return c.milliseconds() }}
	speedUp   = quantity{"speed-up", "speed-up over " + oneWorker, func(c, first cell) figure { return divide(first, c) }}
	perChange = quantity{"time", "mean time per change (ms)", func(c, _ cell) figure {
		return c.mean(func(m *measurement) float64 { return 1000 * m.Seconds / float64(max(1, m.Changes)) })
	}}
)

// size is left out when a search did not finish, since its size is then not known.
func size(name string, count func(*measurement) int) quantity {
	return quantity{name, "mean " + name, func(c, _ cell) figure {
		f := c.mean(func(m *measurement) float64 { return float64(count(m)) })
		if f.unfinished > 0 {
			f.value = 0
		}
		return f
	}}
}
