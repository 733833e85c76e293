package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/proof/certificate"
)

var errStdinTwice = errors.New("standard input (-) can be read only once")

// inputFlags say how to read a policy, and what to ask of it.
type inputFlags struct {
	frontend.Overrides
	Format, Encoding string
	frontends        frontend.Registry
	stdinName        string
	propertyFiles    []string

	// recorded is a certificate's flags. They are adopted only when no other is
	// given and the policy states no property, so they never change what it asks.
	recorded certificate.Overrides
	adopted  bool
}

// register adds all the flags.
func (f *inputFlags) register(cmd *cobra.Command, frontends frontend.Registry) {
	f.registerReading(cmd, frontends)
	cmd.Flags().Var((*goalFlag)(&f.Goal), "goal", "replace the file's properties with one: nobody ever meets this `condition`, or holds these roles together")
	cmd.Flags().StringVar(&f.User, "user", "", "the goal is about the user with this `name`")
}

// registerReading leaves out the flags that state a goal.
func (f *inputFlags) registerReading(cmd *cobra.Command, frontends frontend.Registry) {
	f.frontends = frontends
	flags := cmd.Flags()
	flags.StringArrayVar(&f.propertyFiles, "properties", nil, "add the properties in this `file`; may be repeated")
	flags.StringVar(&f.stdinName, "stdin-name", "", "the `path` by which reports call standard input")
	flags.StringSliceVar(&f.Trust, "trust", nil, "these `users` never act as administrators")
	flags.StringSliceVar(&f.AdminRoles, "admin-roles", nil, "in an .abac file, only these administrative `roles` act")
	flags.BoolVar(&f.Newcomers, "newcomers", false, "any number of users with no roles may join")
	usage.Choice(cmd, &f.Format, "input-format", "the policy's format, when it should not be detected", frontends.Describe().Formats...)
	flags.StringVar(&f.Encoding, "encoding", "", "the `name` of the input's text encoding, such as shift_jis (default detected)")
}

func registerSelection(cmd *cobra.Command, only *frontend.Selection) {
	cmd.Flags().StringArrayVar(&only.Names, "property", nil, "look only at the property with this `name`, or this number from 1; may be repeated")
}

// load reads a policy and prints its warnings. When ctx ends first, the error is a [*stoppedError].
func (f *inputFlags) load(ctx context.Context, cmd *cobra.Command, name string) (*frontend.Document, error) {
	if err := rejectEmpty(cmd, "goal", "user", "admin-roles", "properties", "stdin-name"); err != nil {
		return nil, err
	}
	if ctx.Err() != nil {
		return nil, &stoppedError{context.Cause(ctx)}
	}
	stopProgress := func() {}
	if name != usage.Standard { // where somebody may be typing
		stopProgress = showProgress(cmd, "reading "+name)
	}
	in, err := promptly(ctx, 0, func() (*frontend.Document, error) { return f.read(ctx, cmd, name) })
	stopProgress()
	if err != nil && ctx.Err() != nil {
		return nil, &stoppedError{context.Cause(ctx)}
	} else if err != nil {
		return nil, err
	}
	warn(cmd, in.Warnings...)
	return in, nil
}

// loadQuestions is load for a command that has nothing to do without a property.
func (f *inputFlags) loadQuestions(ctx context.Context, cmd *cobra.Command, name string) (*frontend.Document, error) {
	in, err := f.load(ctx, cmd, name)
	if err == nil && len(in.Policy.Properties) == 0 {
		return nil, fmt.Errorf("%s: there is nothing to check: state a property in the file, or give --goal or --properties", in.Name)
	}
	return in, err
}

// loadSomething is load for a command that needs no property, so that an empty file does not pass for a policy.
func (f *inputFlags) loadSomething(ctx context.Context, cmd *cobra.Command, name string) (*frontend.Document, error) {
	in, err := f.load(ctx, cmd, name)
	if err == nil && len(in.Policy.Roles)+len(in.Policy.Users)+len(in.Policy.Properties) == 0 {
		return nil, fmt.Errorf("%s: there is no policy in it: it declares no role and no user", in.Name)
	}
	return in, err
}

// rejectEmpty keeps an unset shell variable from silently changing the question.
func rejectEmpty(cmd *cobra.Command, names ...string) error {
	for _, name := range names {
		if flag := cmd.Flag(name); flag != nil && flag.Changed && (flag.Value.String() == "" || flag.Value.String() == "[]") {
			return fmt.Errorf("--%s is empty", name)
		}
	}
	return nil
}

func (f *inputFlags) read(ctx context.Context, cmd *cobra.Command, name string) (*frontend.Document, error) {
	ctx, done := context.WithCancel(ctx)
	defer done()
	in := f.input(ctx, cmd, name)
	f.openProperties(cmd)
	doc, err := f.frontends.Load(ctx, in, f.Overrides)
	if err != nil || len(doc.Policy.Properties) > 0 || f.flags().String() != "" || len(f.recorded.Goal) == 0 {
		return doc, err
	}
	r := f.recorded
	recorded := frontend.Overrides{Goal: r.Goal, User: r.User, Trust: r.Trust, Newcomers: r.Newcomers, AdminRoles: r.AdminRoles}
	if doc, err = f.frontends.Load(ctx, in, recorded); err != nil {
		return nil, &misfitError{err}
	}
	f.Overrides, f.adopted = recorded, true
	return doc, nil
}

// flags are the overrides, as a certificate records them.
func (f *inputFlags) flags() certificate.Overrides {
	return certificate.Overrides{Goal: f.Goal, User: f.User, Trust: f.Trust, Newcomers: f.Newcomers, AdminRoles: f.AdminRoles}
}

// misfitError says that a certificate's flags do not fit the policy.
type misfitError struct {
	err error
}

func (e *misfitError) Error() string {
	return "the certificate's flags do not fit " + e.err.Error()
}

// shown is the name that reports give to a FILE.
func (f *inputFlags) shown(name string) string {
	if name == usage.Standard {
		return cmp.Or(f.stdinName, name)
	}
	return name
}

// openProperties makes one input of each file of properties, which then serves every policy.
func (f *inputFlags) openProperties(cmd *cobra.Command) {
	for _, name := range f.propertyFiles[len(f.Properties):] {
		f.Properties = append(f.Properties, f.input(cmd.Context(), cmd, name))
	}
}

// goalFlag may be repeated, for more parts.
type goalFlag []string

func (g *goalFlag) Set(text string) error {
	*g = append(*g, frontend.SplitGoal(text)...)
	return nil
}

func (g *goalFlag) String() string { return strings.Join(*g, ",") }

func (*goalFlag) Type() string { return "condition" }

// input closes its file when ctx ends, so that reading that was given up goes no further.
func (f *inputFlags) input(ctx context.Context, cmd *cobra.Command, name string) *frontend.Input {
	return &frontend.Input{Name: f.shown(name), Format: f.Format, Encoding: f.Encoding, Open: func() (io.Reader, error) {
		file, err := usage.Open(cmd, name)
		if err == nil {
			context.AfterFunc(ctx, func() { file.Close() })
		}
		return file, err
	}}
}
