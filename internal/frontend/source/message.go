// Package source turns files as people save them into clean UTF-8 text, and
// gives every reader one way to point at a place in that text.
package source

import (
	"fmt"

	"github.com/rolereach/rolereach/policy"
)

// Error is bad input at a known place.
type Error struct {
	Position policy.Position
	Message  string
}

// Errorf returns an [Error].
func Errorf(at policy.Position, format string, args ...any) error {
	return &Error{Position: at, Message: fmt.Sprintf(format, args...)}
}

// Error gives "file:line:column: message".
func (e *Error) Error() string { return located(e.Position, e.Message) }

// Warning is input that was accepted, but may not mean what its author thinks.
type Warning struct {
	Position policy.Position
	Message  string
}

// String gives "file:line:column: warning: message".
func (w Warning) String() string { return located(w.Position, "warning: "+w.Message) }

func located(at policy.Position, message string) string {
	if place := at.String(); place != "" {
		return place + ": " + message
	}
	return message
}
