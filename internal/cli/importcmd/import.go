// Package importcmd is the import command and its subcommands.
package importcmd

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend/postgres"
)

// New returns the import command. Its errors are for the caller to print.
func New() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "import",
		Short:   "Make a policy from a real system's roles",
		Long:    "Make a .policy file from a real system's roles, so that every other command applies to them.",
		Example: "  rolereach import postgres --dump fixtures/company-15.sql --server-version 15",
		Args:    cobra.ArbitraryArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return misuse(cmd, "choose what to import: postgres") },
	}
	cmd.AddCommand(postgresCommand())
	cmd.SetFlagErrorFunc(flagError)
	return cmd
}

// mayHoldPassword tells both of the ways to write a server's address.
func mayHoldPassword(text string) bool {
	return strings.Contains(text, "://") || strings.Contains(strings.ToLower(text), "password")
}

// flagError keeps back a message that quotes an address, as that for -url=URL does.
func flagError(cmd *cobra.Command, err error) error {
	if mayHoldPassword(err.Error()) {
		return misuse(cmd, "a flag is not understood; a server's address and password go with --url URL")
	}
	return usage.Error(cmd, err)
}

// misuse never repeats an argument, which may be a URL with a password.
func misuse(cmd *cobra.Command, advice string) error {
	return usage.Error(cmd, errors.New(advice))
}

type postgresImport struct {
	dump, url, version, encoding, output string
	trustSuperusers                      bool
}

func postgresCommand() *cobra.Command {
	var p postgresImport
	cmd := &cobra.Command{
		Use:   "postgres (--dump FILE | --url URL)",
		Short: "Make a policy from a PostgreSQL cluster's roles",
		Long: `Make a policy from the roles of a PostgreSQL cluster, of version 15 to 18. Each login
role is a user and each role a role, under their own names. The policy's properties
say that nobody can, acting alone, become a superuser or reach the server's files or
programs. Passwords and their hashes are never written.`,
		Example: `  rolereach import postgres --dump fixtures/company-15.sql --server-version 15
  rolereach import postgres --dump fixtures/company-17.sql --server-version 17 --trust-superusers=false`,
		Args: p.validate,
		RunE: p.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&p.dump, "dump", "", "read this `file` from pg_dumpall --roles-only; - is standard input")
	flags.StringVar(&p.url, "url", "", "read the server at this postgres:// `URL`; the PG* variables give what it leaves out")
	flags.StringVar(&p.version, "server-version", "", "the `version` of the server that the dump is from, such as 15")
	flags.StringVar(&p.encoding, "encoding", "", "the `name` of the dump's text encoding, such as shift_jis (default detected)")
	flags.StringVarP(&p.output, "output", "o", "", "write to this `file` (default standard output)")
	flags.BoolVar(&p.trustSuperusers, "trust-superusers", true, "superusers who can log in never act as administrators")
	return cmd
}

func (p *postgresImport) validate(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) > 0, (p.dump == "") == (p.url == ""):
		return misuse(cmd, "give either --dump FILE or --url URL")
	case p.url != "" && (p.version != "" || p.encoding != ""):
		return misuse(cmd, "--server-version and --encoding go with --dump, since a server tells its own")
	}
	return nil
}

func (p *postgresImport) run(cmd *cobra.Command, _ []string) error {
	cluster, err := p.read(cmd)
	if err != nil {
		return err
	}
	return usage.Write(cmd, p.output, func(w io.Writer) error {
		return cluster.WritePolicy(w, postgres.PolicyOptions{SuperusersAct: !p.trustSuperusers})
	})
}

func (p *postgresImport) read(cmd *cobra.Command) (_ *postgres.Cluster, err error) {
	if p.url != "" {
		return postgres.ReadServer(cmd.Context(), p.url)
	}
	options := postgres.DumpOptions{Encoding: p.encoding}
	if p.version != "" {
		if options.Version, err = postgres.ParseVersion(p.version); err != nil {
			return nil, fmt.Errorf("--server-version: %w", err)
		}
	}
	in, err := usage.Open(cmd, p.dump)
	if err != nil && mayHoldPassword(p.dump) && strings.ContainsAny(p.dump, ":=") {
		return nil, misuse(cmd, "--dump takes a file; a server's address goes with --url")
	} else if err != nil {
		return nil, err
	}
	defer in.Close()
	cluster, warnings, err := postgres.ReadDump(p.dump, in, options)
	usage.Warn(cmd, warnings)
	return cluster, err
}
