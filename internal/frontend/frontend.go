// Package frontend is the interface that every kind of input stands behind.
//
// A [Frontend] recognises an [Input] and loads it as a [Document]: a policy of users and
// roles, with the [Language] in which to speak of it. Package registry lists the front ends.
// They import no analysis, report or engine for role policies, and the commands know them by this package alone.
package frontend

import (
	"context"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/source"
)

// Frontend reads one kind of input.
type Frontend interface {
	// Describe says what the front end adds to the command line.
	Describe() Description
	// Recognises reports whether the input is of this kind. One that goes by the name need not read it.
	Recognises(in *Input) bool
	// Load gives a valid policy with the overrides applied. It may be called again with others.
	Load(ctx context.Context, in *Input, overrides Overrides) (*Document, error)
}

// Description is a front end's part of the command line.
type Description struct {
	Formats    []string // values of --input-format
	Extensions []string // of the files in a folder that are for it
	Scripts    []Script
}

// Script is a flag that shows each run as commands for the real system.
type Script struct {
	Flag, Usage string
	Needs       string // the input that it is for, in words that follow "needs"
}

// Overrides are the flags that change the question asked of a policy. Each front end reads them in its own terms.
type Overrides struct {
	Goal       []string // names or conditions that nobody may meet together; replaces the properties
	User       string   // whom the properties are about
	Trust      []string // users who never act
	Newcomers  bool     // any number of users with no roles may join
	AdminRoles []string // the only administrative roles that act

	Properties []*Input // files of properties to add
	Lenient    bool     // an exception, or else a property, of those files that names what the policy lacks is left out
}

// SplitGoal reads names with commas between them, as in CSV. Text that is not that is kept whole, to be read as a condition.
func SplitGoal(text string) []string {
	parts, err := csv.NewReader(strings.NewReader(text)).Read()
	if err != nil && text != "" || strings.Contains(strings.TrimSpace(text), "\n") {
		return []string{text}
	}
	return parts
}

// GoalText joins the parts of the goal as a list of conditions, each name as spell writes it.
// A flag's value is split at every comma, so some parts may be pieces of one condition.
func (o Overrides) GoalText(spell func(name string) (condition string, known bool)) string {
	parts := slices.Clone(o.Goal)
	for i, part := range parts {
		if condition, known := spell(part); known {
			parts[i] = condition
		}
	}
	return strings.Join(parts, ",")
}

// Registry lists front ends, the most general first. An input goes to the last that recognises it.
type Registry []Frontend

// Describe joins the descriptions of all the front ends.
func (r Registry) Describe() (all Description) {
	for _, f := range r {
		own := f.Describe()
		all.Formats, all.Scripts = append(all.Formats, own.Formats...), append(all.Scripts, own.Scripts...)
		all.Extensions = append(all.Extensions, own.Extensions...)
	}
	return all
}

// RecognisesName reports whether a front end takes an input for its name alone, as it might a server's address.
func (r Registry) RecognisesName(name string) bool {
	return r.find(&Input{Name: name}) != nil
}

func (r Registry) find(in *Input) Frontend {
	for _, f := range slices.Backward(r) {
		if f.Recognises(in) {
			return f
		}
	}
	return nil
}

// Load gives the input to the front end that recognises it. An input may be loaded again with other overrides.
func (r Registry) Load(ctx context.Context, in *Input, overrides Overrides) (*Document, error) {
	if in.Format != "" && !slices.Contains(r.Describe().Formats, in.Format) {
		return nil, fmt.Errorf("unknown input format %q; the formats are %v", in.Format, r.Describe().Formats)
	}
	f := r.find(in)
	if f == nil {
		return nil, in.unrecognised()
	}
	var warnings []source.Warning
	for _, added := range overrides.Properties {
		if _, readable := added.Text(); !readable {
			return nil, added.unrecognised()
		}
		warnings = append(warnings, added.warnings...)
	}
	doc, err := f.Load(ctx, in, overrides)
	if err != nil {
		return nil, err
	}
	doc.Text, doc.Warnings = in.text, slices.Concat(in.warnings, warnings, doc.Warnings)
	return doc, nil
}
