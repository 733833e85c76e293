package auto

import "github.com/rolereach/rolereach/internal/engine"

// Favouring is the engine as it is once a method has won a race.
func (e Engine) Favouring(name engine.Name) Engine {
	e.favourite = name
	return e
}
