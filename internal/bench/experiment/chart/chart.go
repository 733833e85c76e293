// Package chart draws series of points as SVG. It is written by hand because a
// plotting library's start-up work would slow every command of the program.
package chart

import (
	"fmt"
	"html"
	"io"
	"math"
	"strconv"
	"strings"
)

// Chart has a value for each series at each label. When the labels are all
// numbers they are placed by value, and each series is joined by a line.
type Chart struct {
	Title, XLabel, YLabel string
	Labels                []string
	Series                []Series
	Logarithmic           bool
}

// Series has one point for each of the chart's labels.
type Series struct {
	Name   string
	Points []Point
}

// Point is left out unless its value is above 0.
type Point struct {
	Value float64
	Bound bool // the value is only a bound, and is drawn hollow
}

// The page, and the edges of the plot on it.
const (
	width, height            = 760, 400
	left, right, top, bottom = 76, 556, 44, 344
	inset                    = 24 // between the frame and the outermost labels
)

type canvas struct {
	strings.Builder
}

func (c *canvas) text(x, y float64, attributes, text string) {
	fmt.Fprintf(c, `<text x="%.1f" y="%.1f" %s>%s</text>`+"\n", x, y, attributes, html.EscapeString(text))
}

// mark tells series apart by shape as well as colour.
func (c *canvas) mark(series int, x, y float64, hollow bool) {
	shapes := [...]string{"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "m-4-4h8v8h-8z", "m0-5l5 9h-10z", "m0-5l5 5l-5 5l-5-5z", "m0 5l5-9h-10z"}
	fill := colour(series)
	if hollow {
		fill = "white"
	}
	fmt.Fprintf(c, `<path d="M%.1f %.1f%s" fill="%s" stroke="%s" stroke-width="1.5"/>`+"\n", x, y, shapes[series%len(shapes)], fill, colour(series))
}

func colour(series int) string {
	colours := [...]string{"#333333", "#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#0072b2", "#d55e00", "#999933", "#882255", "#8c6d31", "#e6194b"}
	return colours[series%len(colours)]
}

// WriteSVG draws the chart on a white page.
func (ch *Chart) WriteSVG(w io.Writer) error {
	var c canvas
	fmt.Fprintf(&c, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img" font-family="sans-serif" font-size="12">
<title>%s</title>
<rect width="100%%" height="100%%" fill="white"/>
`, width, height, html.EscapeString(ch.Title))
	xs, numeric := positions(ch.Labels)
	y := ch.scale()
	ch.drawAxes(&c, xs, y)
	for i, series := range ch.Series {
		if numeric {
			drawSeries(&c, i, series, xs, y)
		} else {
			spacing := min(11, 0.8*(right-left)/float64(len(xs)*len(ch.Series)))
			drawMarks(&c, i, series, xs, spacing*(float64(i)-float64(len(ch.Series)-1)/2), y)
		}
	}
	ch.drawLegend(&c)
	c.WriteString("</svg>\n")
	_, err := io.WriteString(w, c.String())
	return err
}

func (ch *Chart) drawAxes(c *canvas, xs []float64, y scale) {
	const centred = `text-anchor="middle"`
	c.text(left, top-18, `font-size="14" font-weight="bold"`, ch.Title)
	for _, tick := range y.ticks {
		fmt.Fprintf(c, `<path d="M%d %.1fH%d" stroke="#e2e2e2"/>`+"\n", left, y.place(tick), right)
		c.text(left-7, y.place(tick)+4, `text-anchor="end"`, Number(tick))
	}
	for i, label := range ch.Labels {
		fmt.Fprintf(c, `<path d="M%.1f %dv5" stroke="#777"/>`+"\n", xs[i], bottom)
		c.text(xs[i], bottom+19, centred, label)
	}
	fmt.Fprintf(c, `<path d="M%d %dV%dH%d" fill="none" stroke="#777"/>`+"\n", left, top, bottom, right)
	c.text((left+right)/2, bottom+42, centred, ch.XLabel)
	c.text(-(top+bottom)/2, 18, centred+` transform="rotate(-90)"`, ch.YLabel)
}

func drawSeries(c *canvas, index int, series Series, xs []float64, y scale) {
	var line []string
	for i, point := range series.Points {
		if point.Value > 0 {
			line = append(line, fmt.Sprintf("%.1f,%.1f", xs[i], y.place(point.Value)))
		}
	}
	fmt.Fprintf(c, `<polyline points="%s" fill="none" stroke="%s" stroke-width="1.5"/>`+"\n", strings.Join(line, " "), colour(index))
	drawMarks(c, index, series, xs, 0, y)
}

func drawMarks(c *canvas, index int, series Series, xs []float64, shift float64, y scale) {
	for i, point := range series.Points {
		if point.Value > 0 {
			c.mark(index, xs[i]+shift, y.place(point.Value), point.Bound)
		}
	}
}

func (ch *Chart) drawLegend(c *canvas) {
	const x, lineHeight = right + 22, 20
	y, bounds := float64(top+6), false
	for i, series := range ch.Series {
		c.mark(i, x, y, false)
		c.text(x+12, y+4, "", series.Name)
		y += lineHeight
		for _, point := range series.Points {
			bounds = bounds || point.Bound
		}
	}
	if bounds {
		c.text(x-5, y+12, `fill="#555"`, "hollow: a limit was reached")
	}
}

// Number writes a value to three significant digits, or whole if it has more before the point.
func Number(value float64) string {
	if value >= 100 || value <= 0 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	unit := math.Pow(10, 2-math.Floor(math.Log10(value)))
	return strconv.FormatFloat(math.Round(value*unit)/unit, 'f', -1, 64)
}
