package shared

import (
	"testing"

	"github.com/rolereach/rolereach/internal/enginetest"
)

func TestIncrementalAgreesAtEveryStep(t *testing.T) {
	for _, reductions := range []Reductions{{}, only(0)} {
		enginetest.Suite{Seeds: 6 * *effort, Steps: 20}.AgreesAtEveryStep(t, NewIncremental(reductions))
	}
}
