package shortest

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
)

// FindForward is the breadth-first search alone, which small systems never get to. It is Unknown where that does not apply.
func (f *Finder) FindForward(meter *method.Meter, bound int) (method.Answer, error) {
	if !system.Independent(&f.system.System) {
		return method.Answer{}, nil
	}
	return f.searchForward(meter, Anybody, bound)
}
