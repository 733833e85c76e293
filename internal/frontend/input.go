package frontend

import (
	"io"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// Input is what a command was given as its FILE. It is read on demand, since it may be no file at all.
type Input struct {
	Name             string
	Format, Encoding string // that were asked for; empty when they are to be detected
	// Open is called at most once. Whoever supplies it closes what it opens.
	Open func() (io.Reader, error)

	readable bool
	text     string
	warnings []source.Warning
	err      error
}

// FromReader is the input that r holds.
func FromReader(name string, r io.Reader) *Input {
	return &Input{Name: name, Open: func() (io.Reader, error) { return r, nil }}
}

// Text is the whole input as [source.Read] decodes it. It reports false when
// there is none to be had; [Registry.Load] then says why, unless a front end takes the input all the same.
func (in *Input) Text() (string, bool) {
	if open := in.Open; open != nil {
		var r io.Reader
		if r, in.err = open(); in.err == nil {
			in.text, in.warnings, in.err = source.Read(in.Name, r, in.Encoding)
		}
		in.Open, in.readable = nil, in.err == nil
	}
	return in.text, in.readable
}

func (in *Input) unrecognised() error {
	if in.err != nil {
		return in.err
	}
	return source.Errorf(policy.Position{File: in.Name}, "this is in none of the input formats")
}
