package chart

import (
	"math"
	"slices"
	"strconv"
)

// scale is the vertical axis, which runs from its first tick to its last.
type scale struct {
	ticks       []float64
	logarithmic bool
}

func (ch *Chart) scale() scale {
	least, most := math.Inf(1), 0.0
	for _, series := range ch.Series {
		for _, point := range series.Points {
			if point.Value > 0 {
				least, most = min(least, point.Value), max(most, point.Value)
			}
		}
	}
	if most == 0 {
		return scale{ticks: []float64{0, 1}}
	}
	s := scale{logarithmic: ch.Logarithmic}
	if s.logarithmic {
		for power := math.Floor(math.Log10(least)); power <= math.Floor(math.Log10(most))+1; power++ {
			s.ticks = append(s.ticks, math.Pow(10, power))
		}
		return s
	}
	step := roundStep(most / 6)
	for i := range int(most/step) + 2 {
		s.ticks = append(s.ticks, float64(i)*step)
	}
	return s
}

// roundStep is the least of 1, 2 and 5 times a power of ten that is no less than step.
func roundStep(step float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(step)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= step {
			return factor * unit
		}
	}
	return 10 * unit
}

func (s scale) place(value float64) float64 {
	return bottom - (bottom-top)*share(value, s.ticks[0], s.ticks[len(s.ticks)-1], s.logarithmic)
}

// share says how far value is on the way from least to most.
func share(value, least, most float64, logarithmic bool) float64 {
	if logarithmic {
		return math.Log(value/least) / math.Log(most/least)
	}
	return (value - least) / (most - least)
}

// positions places labels along the horizontal axis: words evenly, and numbers by value, on a log scale if they span a decade.
func positions(labels []string) (xs []float64, numeric bool) {
	values := make([]float64, len(labels))
	for i, label := range labels {
		n, _ := strconv.Atoi(label) // 0 for a word
		values[i] = float64(n)
		xs = append(xs, left+(right-left)*(float64(i)+0.5)/float64(len(labels)))
	}
	if len(labels) < 2 || slices.Min(values) <= 0 {
		return xs, false
	}
	least, most := slices.Min(values), slices.Max(values)
	for i, value := range values {
		xs[i] = left + inset + (right-left-2*inset)*share(value, least, most, most > 10*least)
	}
	return xs, true
}
