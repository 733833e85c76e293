// Package load reads a policy in any language, for the command line and the library alike.
package load

import (
	"context"
	"io"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/lint"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/policy"
)

// Options say how to read a policy and what to ask of it. An empty Format or Encoding is detected.
type Options struct {
	Format   syntax.Format
	Encoding string
	syntax.Overrides
	AdminRoles []string // of an attribute policy: the only ones that act

	// Recorded is a certificate's overrides. They apply only when no other is
	// given and the policy states no property, so they never change what it asks.
	Recorded certificate.Overrides
}

func (o Options) overrides() certificate.Overrides {
	return certificate.Overrides{Goal: o.Goal, User: o.User, Trust: o.Trust, Newcomers: o.Newcomers, AdminRoles: o.AdminRoles}
}

// RecordedError says that [Options.Recorded] does not fit the policy.
type RecordedError struct {
	Err error
}

func (e *RecordedError) Error() string { return "the certificate's flags do not fit " + e.Err.Error() }

// Input is a valid policy, with the options applied.
type Input struct {
	Name     string
	Policy   *policy.Policy
	Language Language
	Warnings []source.Warning
	Repeats  syntax.Repeats

	Overrides certificate.Overrides // that were applied
	Adopted   bool                  // they are [Options.Recorded]
}

// Read reads all of r. The name is for messages.
func Read(name string, r io.Reader, options Options) (*Input, error) {
	text, warnings, err := source.Read(name, r, options.Encoding)
	if err != nil {
		return nil, err
	}
	if options.Format == "" {
		options.Format = syntax.Detect(text)
	}
	parse := parseRoles
	if options.Format == syntax.FormatABAC {
		parse = parseAttributes
	}
	in, err := parse(name, text, options)
	if err != nil {
		return nil, explainDump(name, text, err)
	}
	if len(in.Policy.Properties) == 0 && options.overrides().String() == "" && len(options.Recorded.Goal) > 0 {
		r := options.Recorded
		options.Overrides, options.AdminRoles = syntax.Overrides{Goal: r.Goal, User: r.User, Trust: r.Trust, Newcomers: r.Newcomers}, r.AdminRoles
		if in, err = parse(name, text, options); err != nil {
			return nil, &RecordedError{err}
		}
		in.Adopted = true
	}
	in.Overrides = options.overrides()
	in.Warnings = slices.Concat(warnings, cutName(name, text), in.Warnings)
	return in, nil
}

func parseRoles(name, text string, options Options) (*Input, error) {
	if len(options.AdminRoles) > 0 {
		return nil, source.Errorf(policy.Position{File: name}, "--admin-roles is for attribute policies; here --trust says who never acts")
	}
	document, err := syntax.Parse(name, text, options.Format)
	if err != nil {
		return nil, err
	}
	if err := document.Override(options.Overrides); err != nil {
		return nil, err
	}
	return &Input{Name: name, Policy: document.Policy, Language: &roles{document: *document}, Warnings: document.Warnings, Repeats: document.Repeats}, nil
}

// Lint lints the policy in the terms of its language.
func (in *Input) Lint(ctx context.Context, options analysis.Options) (*lint.Report, error) {
	if language, isAttributes := in.Language.(attributes); isAttributes {
		return language.Lint(ctx, options)
	}
	return lint.Check(ctx, in.Policy, options)
}

// Model takes a policy that was built and not read. Its changes are read as those of a .policy file.
func Model(p *policy.Policy) (*Input, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return &Input{Name: p.File, Policy: p, Language: &roles{document: syntax.Document{Format: syntax.FormatPolicy}}}, nil
}
