// Package rolereach decides whether any sequence of permitted administrative
// actions can ever give a user a set of roles.
//
// [Load] or [Parse] a policy and [Check] it, or hold a [Session] and ask again
// after each change. [Who] and [What] ask who can reach a goal, and what a user can.
// A [Baseline] accepts the violations that are known. Package [policy] has the model, for building one in code.
package rolereach

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/registry"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/policy"
)

// Policy is a valid policy with its properties. It never changes, so goroutines may share it.
type Policy struct {
	document *frontend.Document
	origin   *origin // a pointer, which keeps the type comparable
}

// origin is how a policy was read, so that it can be read again to ask something else.
type origin struct {
	load      func(frontend.Overrides) (*frontend.Document, error)
	overrides frontend.Overrides
	partial   bool // some of the file's properties were left out
}

// ReadOptions are the command line's flags of the same names. The zero value
// detects the format and the encoding, and asks what the file asks.
type ReadOptions struct {
	Format    string // as for --input-format
	Encoding  string
	Goal      []string // replaces the properties with one: nobody ever holds these roles, or meets these conditions, together
	User      string   // the goal is about this user
	Trust     []string // these users never act as administrators
	Newcomers bool     // any number of users with no roles may join

	AdminRoles []string // in an attribute policy, only these administrative roles act

	Properties []string // the paths of files of properties to add
	Property   []string // keeps only the properties with these names
}

// Options choose how to search. The zero value is the best for most policies.
type Options struct {
	Engine string // as for --engine
	Solver string // as for --solver
	Jobs   int    // 0 uses every core; 1 gives the same results on every run

	Unchecked bool // as for --unchecked: proofs are not put to the certificate checker
	All       bool // as for --all: see [Result.Violators]
	Shortest  bool // as for --shortest: only the context ends the search for a shorter run
}

// Load reads a policy file in any of the formats. Bad input gives an [*InputError].
func Load(path string, options ReadOptions) (*Policy, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Parse(path, file, options)
}

// Parse is [Load] for a policy that is not in a file. The name is for positions.
func Parse(name string, r io.Reader, options ReadOptions) (*Policy, error) {
	in := frontend.FromReader(name, r)
	in.Format, in.Encoding = options.Format, options.Encoding
	from := &origin{
		partial: len(options.Goal)+len(options.Property) > 0,
		load: func(o frontend.Overrides) (*frontend.Document, error) {
			return registry.All().Load(context.Background(), in, o)
		},
		overrides: frontend.Overrides{Goal: options.Goal, User: options.User, Trust: options.Trust, Newcomers: options.Newcomers, AdminRoles: options.AdminRoles},
	}
	for _, path := range options.Properties {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		added := frontend.FromReader(path, file)
		added.Encoding = options.Encoding
		from.overrides.Properties = append(from.overrides.Properties, added)
	}
	document, err := from.load(from.overrides)
	if err != nil {
		return nil, publicError(err)
	}
	if err := (&frontend.Selection{Names: options.Property}).Apply(document); err != nil {
		return nil, err
	}
	return &Policy{document: document, origin: from}, nil
}

// New validates a policy that was built in code. The model must not be changed afterwards.
func New(model *policy.Policy) (*Policy, error) {
	document, err := syntax.FromPolicy(model)
	if err != nil {
		return nil, err
	}
	load := func(o frontend.Overrides) (*frontend.Document, error) {
		return (&syntax.Document{Policy: model, Format: syntax.FormatPolicy}).Ask(o)
	}
	return &Policy{document: document, origin: &origin{load: load}}, nil
}

// Model is the policy's roles, users, rules and properties. It must not be changed.
func (p *Policy) Model() *policy.Policy { return p.document.Policy }

// Warnings lists what was accepted but may not mean what its author thinks, each as "file:line:column: warning: ...".
func (p *Policy) Warnings() []string { return warningTexts(p.document.Warnings) }

// Check decides each property, in order. When the context ends, those not yet
// decided are [policy.Unknown], which is no error. A policy with no property is one.
func Check(ctx context.Context, p *Policy, options Options) ([]Result, error) {
	r, err := check(ctx, p, options)
	if err != nil {
		return nil, err
	}
	return publicResults(r), nil
}

func check(ctx context.Context, p *Policy, options Options) (*report.Report, error) {
	if len(p.Model().Properties) == 0 {
		return nil, errNothingToCheck
	}
	answers, err := analysis.Check(ctx, p.Model(), options.internal().For(p.document))
	if err != nil {
		return nil, err
	}
	return newReport(ctx, p.document, answers, options)
}

func (o Options) internal() analysis.Options {
	options := analysis.Options{Engine: engine.Name(o.Engine), Solver: o.Solver, Jobs: o.Jobs, Unchecked: o.Unchecked, Runs: analysis.Short}
	if o.Shortest {
		options.Runs = analysis.Shortest
	}
	return options
}

var errNothingToCheck = errors.New("the policy has no property, so there is nothing to check")

// InputError is a fault in the text of a policy or of a change.
type InputError struct {
	Position policy.Position
	Message  string
}

// Error gives "file:line:column: message".
func (e *InputError) Error() string { return (*source.Error)(e).Error() }

func publicError(err error) error {
	if bad, found := errors.AsType[*source.Error](err); found {
		return (*InputError)(bad)
	}
	return err
}

func warningTexts(warnings []source.Warning) []string {
	var texts []string
	for _, warning := range warnings {
		texts = append(texts, warning.String())
	}
	return texts
}
