// Package exit has the command line's exit codes, and the error that carries one.
package exit

// Code is a process's exit status.
type Code int

// The exit codes. An error that carries none means BadInput.
const (
	OK        Code = 0
	Violated  Code = 1 // a property is violated, or the input was judged and rejected
	BadInput  Code = 2
	Unknown   Code = 3
	SelfCheck Code = 4
)

// Error ends a command with a code. Err is nil when the output has said it all.
type Error struct {
	Code Code
	Err  error
}

// With returns an error that ends a command with the code, or nil for OK and no error.
func With(code Code, err error) error {
	if code == OK && err == nil {
		return nil
	}
	return &Error{code, err}
}

func (e *Error) Error() string {
	if e.Err == nil {
		return ""
	}
	return e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }
