// Package syntax reads and writes policies and their changes.
//
// Every format is scanned by package lex and gathered by one reader (reader.go),
// which numbers the names, enforces the limits and keeps the first error. The
// .policy language is defined by a participle grammar (grammar.go); its bulk
// statements take a faster path (bulk.go), which a test holds equal to it. The
// public formats are read by hand: arbac.go, sectioned.go and asasp.go. [Frontend] offers them all to the commands.
package syntax

import (
	"fmt"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// Format is a way of writing a policy down.
type Format string

// The formats. [Detect] recognises FormatABAC, but [Parse] does not read it.
const (
	FormatPolicy    Format = "policy"
	FormatARBAC     Format = "arbac"
	FormatSectioned Format = "sectioned"
	FormatASASP     Format = "asasp"
	FormatABAC      Format = "abac"
)

// Formats lists every format.
func Formats() []Format {
	return []Format{FormatPolicy, FormatARBAC, FormatSectioned, FormatASASP, FormatABAC}
}

// Document is a policy as it was read.
type Document struct {
	Policy   *policy.Policy
	Format   Format
	Warnings []source.Warning
	Repeats  frontend.Repeats

	lines frontend.Lines
	// outsideAdmins is set when the rules name no administrators, so that the one user stands in for them.
	outsideAdmins bool
}

// Parse reads text from [source.Read]. An empty format is detected. The name is
// for positions. Bad input gives a [*source.Error].
func Parse(name, text string, format Format) (*Document, error) {
	if format == "" {
		format = Detect(text)
	}
	r := newReader(name, format)
	switch format {
	case FormatPolicy:
		r.start(text, 1, lex.Lines)
		(&policyReader{reader: r}).read()
	case FormatARBAC:
		r.start(text, 1, lex.Free)
		(&arbacReader{reader: r}).read()
	case FormatSectioned:
		r.start(text, 1, lex.Free)
		r.readSectioned()
	case FormatASASP:
		r.start(text, 1, lex.Lines)
		(&asaspReader{reader: r}).read()
	case FormatABAC:
		return nil, source.Errorf(policy.Position{File: name}, "this is an attribute policy (.abac), and a role policy is needed here")
	default:
		return nil, fmt.Errorf("unknown input format %q; the formats are %v", format, Formats())
	}
	return r.finish()
}
