package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/report/export"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// exportForm is a value of --to.
type exportForm string

const (
	toPolicy exportForm = "policy"
	toARBAC  exportForm = "arbac"
	toSMTLIB exportForm = "smtlib"
	toAIGER  exportForm = "aiger"
	toDIMACS exportForm = "dimacs"
	toDOT    exportForm = "dot"
)

type exporter struct {
	input       inputFlags
	form        exportForm
	property    string
	output      string
	certificate string
}

func exportCommand(frontends frontend.Registry) *cobra.Command {
	var e exporter
	cmd := &cobra.Command{
		Use:   "export FILE --to FORM",
		Short: "Write a policy in another form",
		Long: `Write a policy in another form. One that cannot keep the meaning says so and writes nothing.

Forms:
  policy  the .policy language
  arbac   the .arbac format, with one goal
  smtlib  the transition system of one goal, in SMT-LIB 2
  aiger   a binary AIGER circuit whose one output can become 1 exactly when the goal can be reached
  dimacs  a formula that is satisfiable exactly when the goal can be reached, if the order of steps does not matter
  dot     a Graphviz drawing of the roles and rules that bear on the goals

For a form with one goal, choose among several properties with --property, or give --goal.

With --certificate, smtlib is a script with which z3 or cvc5 checks the evidence for all the
properties: it holds just when the answer is unsat. Recorded flags apply as in verify.`,
		Example: `  rolereach export fixtures/bank.arbac --to policy
  rolereach export fixtures/clinic.policy --to dot --property "bob can retrain"
  rolereach export fixtures/clinic.policy --to aiger --goal Doctor,Pharmacist -o clinic.aig`,
		Args: files(frontends, 1, 1),
		RunE: e.run,
	}
	usage.Choice(cmd, &e.form, "to", "the form to write", toPolicy, toARBAC, toSMTLIB, toAIGER, toDIMACS, toDOT)
	cmd.Flags().StringVar(&e.property, "property", "", "keep only the property with this `name`, or this number from 1")
	cmd.Flags().StringVarP(&e.output, "output", "o", "", "write to this `file`, whole or not at all (default standard output)")
	cmd.Flags().StringVar(&e.certificate, "certificate", "", "with --to smtlib, write what the evidence in this `file` must show")
	e.input.register(cmd, frontends)
	return cmd
}

func (e *exporter) run(cmd *cobra.Command, args []string) error {
	if e.form == "" {
		return usage.Error(cmd, fmt.Errorf("say which form to write, such as --to %s", toPolicy))
	}
	if e.form == toAIGER && e.output == "" && terminalWidth(cmd.OutOrStdout()) > 0 {
		return fmt.Errorf("%s is a binary form, so give --output or redirect it", toAIGER)
	}
	if err := cmp.Or(rejectEmpty(cmd, "certificate"), spareInputs(cmd, e.output, args[0], e.certificate)); err != nil {
		return err
	}
	if e.certificate != "" {
		return e.writeObligations(cmd, args[0])
	}
	in, err := e.input.loadSomething(cmd.Context(), cmd, args[0])
	if err != nil {
		return err
	}
	p, err := selectProperty(in, e.property)
	if err != nil {
		return err
	}
	write, err := e.writer(in, p)
	if err != nil {
		return fmt.Errorf("%s: %w", in.Name, err)
	}
	return usage.Write(cmd, e.output, write)
}

func (e *exporter) writeObligations(cmd *cobra.Command, file string) error {
	switch {
	case e.form != toSMTLIB || e.property != "":
		return usage.Error(cmd, errors.New("--certificate goes with --to smtlib, and without --property"))
	case file == usage.Standard && e.certificate == usage.Standard:
		return errStdinTwice
	}
	in, c, err := e.input.loadCertified(cmd.Context(), cmd, file, e.certificate)
	if err != nil {
		return err
	}
	if e.input.adopted {
		fmt.Fprintln(cmd.ErrOrStderr(), "rolereach: the policy states no property, so the certificate's flags apply:", printable.String(c.Overrides.String()))
	}
	var script bytes.Buffer // whole or not at all, since a part of it could pass for a proof
	if err := certificate.WriteSMTLIB(cmd.Context(), &script, in.Policy, c); err != nil {
		return fmt.Errorf("%s: %w", e.certificate, err)
	}
	return usage.Write(cmd, e.output, func(w io.Writer) error {
		_, err := script.WriteTo(w)
		return err
	})
}

func (e *exporter) writer(in *frontend.Document, p *policy.Policy) (func(io.Writer) error, error) {
	switch {
	case e.form == toPolicy:
		return func(w io.Writer) error { return syntax.WritePolicy(w, p) }, nil
	case e.form != toDOT && len(p.Properties) > 1:
		return nil, fmt.Errorf("%s has room for one goal; choose with --property: %s", e.form, listProperties(p))
	case e.form == toARBAC:
		return func(w io.Writer) error { return syntax.WriteARBAC(w, p) }, nil
	case len(p.Properties) == 0:
		return nil, fmt.Errorf("%s needs a goal: state a property in the file, or give --goal", e.form)
	case e.form == toDOT:
		return func(w io.Writer) error { return export.WriteDOT(w, in, p) }, nil
	case e.form == toAIGER:
		return func(w io.Writer) error { return export.WriteAIGER(w, translate.Compile(p, p.Properties[0])) }, nil
	case e.form == toDIMACS:
		return func(w io.Writer) error { return export.WriteDIMACS(w, translate.Compile(p, p.Properties[0])) }, nil
	default:
		return func(w io.Writer) error { return translate.WriteSMTLIB(w, translate.Compile(p, p.Properties[0])) }, nil
	}
}

// selectProperty returns the policy with only the property of that name or number, or as it is for "".
func selectProperty(in *frontend.Document, wanted string) (*policy.Policy, error) {
	if wanted == "" {
		return in.Policy, nil
	}
	if err := (&frontend.Selection{Names: []string{wanted}}).Apply(in); err != nil {
		return nil, err
	}
	property := in.Policy.Properties[0]
	p := *in.Policy.For(property)
	property.Users = nil
	p.Properties = []policy.Property{property}
	return &p, nil
}

func listProperties(p *policy.Policy) string {
	const most = 8
	var names []string
	for i, property := range p.Properties[:min(len(p.Properties), most)] {
		names = append(names, fmt.Sprintf("%d %q", i+1, property.Name))
	}
	if len(p.Properties) > most {
		names = append(names, "and so on")
	}
	return strings.Join(names, ", ")
}
