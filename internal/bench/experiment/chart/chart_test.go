package chart

import (
	"encoding/xml"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNumber(t *testing.T) {
	for value, want := range map[float64]string{0: "0", 0.00123456: "0.00123", 0.3: "0.3", 12.345: "12.3", 99.99: "100", 12345.6: "12346"} {
		require.Equal(t, want, Number(value))
	}
}

func TestScalesCoverTheValues(t *testing.T) {
	ch := Chart{Series: []Series{{Points: []Point{{Value: 0.5}, {}, {Value: 42}}}}}
	require.Equal(t, []float64{0, 10, 20, 30, 40, 50}, ch.scale().ticks)
	ch.Logarithmic = true
	require.Equal(t, []float64{0.1, 1, 10, 100}, ch.scale().ticks)
	require.InDelta(t, bottom-(bottom-top)/3, ch.scale().place(1), 1e-9)
}

func TestTextStaysText(t *testing.T) {
	const text = `<b>&"`
	var svg strings.Builder
	ch := Chart{text, text, text, []string{text}, []Series{{text, []Point{{}}}}, true}
	require.NoError(t, ch.WriteSVG(&svg))
	var read struct {
		Texts []string `xml:"text"`
	}
	require.NoError(t, xml.Unmarshal([]byte(svg.String()), &read))
	require.ElementsMatch(t, []string{"0", "1", text, text, text, text, text}, read.Texts)
}
