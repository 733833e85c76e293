package cli

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac/notation"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/policy"
)

// generated is what the forms of generate share.
type generated struct {
	seed   uint64
	output string
}

func (g *generated) register(cmd *cobra.Command) {
	cmd.Flags().Uint64Var(&g.seed, "seed", 1, "the same `number` always gives the same bytes")
	cmd.Flags().StringVarP(&g.output, "output", "o", "", "write to this `file`, whole or not at all (default standard output)")
}

type policyGenerator struct {
	generated
	parameters generate.Parameters
	rules      int
	family     string
	arguments  map[string]int
	form       exportForm
}

func generateCommand(frontends frontend.Registry) *cobra.Command {
	g := policyGenerator{parameters: generate.Defaults()}
	cmd := &cobra.Command{
		Use:   "generate",
		Short: "Write a seeded policy or change sequence",
		Long: `Write a random policy with one property. With no flags it has the 313 can_assign and 64
can_revoke rules of the iASASP benchmarks. Sizes that are not given follow --roles and --rules.

--family writes a policy of a named kind instead, whose parameters --set changes:` + familyHelp(),
		Example: `  rolereach generate --roles 20 --rules 80 --mixed 0.3 --users 5 --seed 7
  rolereach generate --family bank --set branches=3,broken=1 --to arbac`,
		Args: cobra.NoArgs,
		RunE: g.run,
	}
	g.register(cmd)
	flags, p := cmd.Flags(), &g.parameters
	flags.IntVar(&p.Roles, "roles", p.Roles, "`N` roles, the administrative ones included")
	flags.IntVar(&p.AdminRoles, "admin-roles", 0, "`N` administrative roles (default a fifth of the roles)")
	flags.IntVar(&g.rules, "rules", 0, "`N` rules, about a sixth of them can_revoke (default 377 for 40 roles)")
	flags.IntVar(&p.CanAssign, "can-assign", 0, "exactly `N` can_assign rules")
	flags.IntVar(&p.CanRevoke, "can-revoke", 0, "exactly `N` can_revoke rules")
	flags.Float64Var(&p.Mixed, "mixed", p.Mixed, "the `share` of regular roles that rules need both held and absent")
	flags.Float64Var(&p.Irrevocable, "irrevocable", p.Irrevocable, "the least `share` of regular roles that no rule revokes")
	flags.IntVar(&p.Positive, "positive", p.Positive, "a precondition needs at most `N` roles held")
	flags.IntVar(&p.Negative, "negative", p.Negative, "a precondition needs at most `N` roles absent")
	flags.IntVar(&p.Users, "users", p.Users, "`N` users; the goal is about the last")
	flags.IntVar(&p.InitialRoles, "initial-roles", p.InitialRoles, "a user starts with at most `N` regular roles")
	flags.IntVar(&p.GoalSize, "goal-size", p.GoalSize, "the goal has `N` roles")
	flags.BoolVar(&p.SharedAdmin, "shared-admin", false, "let rules give and take administrative roles")
	flags.BoolVar(&p.Conflict, "unreachable", false, "make two roles of the goal exclude each other")
	flags.StringVar(&g.family, "family", "", "write a policy of the family with this `name`")
	flags.StringToIntVar(&g.arguments, "set", nil, "the family's parameters, as a `list` of NAME=N")
	usage.Choice(cmd, &g.form, "to", "the form to write (default by the output's name, or policy)", toPolicy, toARBAC)
	cmd.AddCommand(generateChangesCommand(frontends), generateAttributesCommand())
	return cmd
}

func familyHelp() string {
	var text strings.Builder
	for _, family := range generate.Families() {
		fmt.Fprintf(&text, "\n  %-11s %s", family.Name, family.Summary)
		for _, p := range family.Parameters {
			fmt.Fprintf(&text, "\n  %-11s   %s=%d: %s", "", p.Name, p.Default, p.Summary)
		}
	}
	return text.String()
}

// onlyFlags refuses a flag that would have no effect in the given mode.
func onlyFlags(cmd *cobra.Command, mode string, allowed ...string) (err error) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains(allowed, flag.Name) {
			err = fmt.Errorf("--%s does not go with %s", flag.Name, mode)
		}
	})
	return err
}

func (g *policyGenerator) run(cmd *cobra.Command, _ []string) error {
	p, err := g.draw(cmd)
	if err != nil {
		return usage.Error(cmd, err)
	}
	write := syntax.WritePolicy
	if g.form == toARBAC || g.form == "" && strings.EqualFold(filepath.Ext(g.output), ".arbac") {
		write = syntax.WriteARBAC
	}
	return usage.Write(cmd, g.output, func(w io.Writer) error { return write(w, p) })
}

func (g *policyGenerator) draw(cmd *cobra.Command) (*policy.Policy, error) {
	given := cmd.Flags().Changed
	switch {
	case g.form == "" && strings.EqualFold(filepath.Ext(g.output), ".abac"):
		return nil, errors.New("an .abac file is written by generate abac")
	case given("family"):
		if err := onlyFlags(cmd, "--family, whose parameters --set takes", "family", "set", "seed", "output", "to"); err != nil {
			return nil, err
		}
		return generate.Named(g.family, g.seed, g.arguments)
	case given("set"):
		return nil, errors.New("--set goes with --family")
	case given("rules") && (given("can-assign") || given("can-revoke")):
		return nil, errors.New("give either --rules, or --can-assign and --can-revoke")
	case g.rules < 0:
		return nil, errors.New("--rules cannot be negative")
	}
	g.parameters.Seed = g.seed
	return generate.Random(g.fitted(given))
}

// fitted keeps the sizes that were not given in the proportions of the defaults, as far as the others allow.
func (g *policyGenerator) fitted(given func(flag string) bool) generate.Parameters {
	p, usual := g.parameters, generate.Defaults()
	usualRules := usual.CanAssign + usual.CanRevoke
	if given("rules") && !given("roles") {
		p.Roles = max(6, min(p.Roles, g.rules/3))
	}
	if !given("admin-roles") {
		p.AdminRoles = max(1, p.Roles*usual.AdminRoles/usual.Roles)
	}
	if !given("goal-size") {
		p.GoalSize = max(1, min(p.GoalSize, p.Roles-p.AdminRoles))
	}
	rules := g.rules
	if !given("rules") {
		// Few regular roles allow few different rules.
		regular := p.Roles - p.AdminRoles
		rules = min(p.Roles*usualRules/usual.Roles, p.Roles*p.Roles/2, p.AdminRoles*(1+regular*(regular-1)))
	}
	if !given("can-revoke") {
		p.CanRevoke = max(0, min(rules*usual.CanRevoke/usualRules, p.MostCanRevoke()))
	}
	if !given("can-assign") {
		p.CanAssign = max(0, rules-p.CanRevoke)
	}
	return p
}

func generateChangesCommand(frontends frontend.Registry) *cobra.Command {
	var g generated
	var input inputFlags
	var parameters generate.ChangeParameters
	var kinds []string
	cmd := &cobra.Command{
		Use:   "changes FILE",
		Short: "Write a sequence of changes to a policy",
		Long: `Write random changes to a policy of roles, one a line, for evolve and crosscheck. Each
really changes the policy, and later ones undo enough to keep it near the original.`,
		Example: `  rolereach generate changes fixtures/clinic.policy --count 5 --relevant`,
		Args:    files(frontends, 1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			in, err := input.load(cmd.Context(), cmd, args[0])
			if err != nil {
				return err
			}
			for _, kind := range kinds {
				parameters.Kinds = append(parameters.Kinds, generate.ChangeKind(kind))
			}
			parameters.Seed = g.seed
			return writeChanges(cmd, in, parameters, g.output)
		},
	}
	g.register(cmd)
	input.register(cmd, frontends)
	cmd.Flags().IntVar(&parameters.Count, "count", 20, "write `N` changes")
	cmd.Flags().StringSliceVar(&kinds, "kinds", nil, fmt.Sprintf("a `list` from %v (default those that change rules)", generate.ChangeKinds()))
	cmd.Flags().BoolVar(&parameters.Relevant, "relevant", false, "change only what a goal depends on")
	return cmd
}

func writeChanges(cmd *cobra.Command, in *frontend.Document, parameters generate.ChangeParameters, output string) error {
	changes, err := generate.Changes(in.Policy, parameters)
	if err != nil {
		return fmt.Errorf("%s: %w", in.Name, err)
	}
	var text strings.Builder
	parse := in.Language.ChangeParser(in.Policy, in.Name)
	for i := range changes {
		line := syntax.ChangeText(in.Policy, &changes[i])
		if _, _, err := parse(i+1, line); err != nil {
			return fmt.Errorf("%s: changes can be generated only for a policy of roles; for attributes use generate abac --changes", in.Name)
		}
		fmt.Fprintln(&text, line)
	}
	return usage.Write(cmd, output, func(w io.Writer) error { _, err := io.WriteString(w, text.String()); return err })
}

func generateAttributesCommand() *cobra.Command {
	const mostChanges = 100_000
	var g generated
	var changes int
	p := workload.Defaults(workload.General)
	cmd := &cobra.Command{
		Use:   "abac",
		Short: "Write an attribute policy",
		Long: `Write an .abac policy with one user and one query. The defaults are the largest sizes in
the paper on attribute reachability. Each family but general is the class of one planner.`,
		Example: `  rolereach generate abac --family no-negation --groups 20 --seed 3`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if changes < 0 || changes > mostChanges {
				return usage.Error(cmd, fmt.Errorf("--changes must be from 0 to %d", mostChanges))
			}
			p.Seed = g.seed
			drawn, err := workload.Generate(p)
			if err != nil {
				return usage.Error(cmd, err)
			}
			return usage.Write(cmd, g.output, func(w io.Writer) error {
				if !cmd.Flags().Changed("changes") {
					return notation.Write(w, drawn)
				}
				for _, change := range workload.Changes(drawn, changes, g.seed) {
					if _, err := fmt.Fprintln(w, notation.ChangeText(drawn, &change)); err != nil {
						return err
					}
				}
				return nil
			})
		},
	}
	g.register(cmd)
	registerWorkload(cmd, &p)
	cmd.Flags().IntVar(&changes, "changes", 0, "write `N` changes to the policy, and not the policy")
	return cmd
}

func registerWorkload(cmd *cobra.Command, p *workload.Parameters) {
	usage.Choice(cmd, &p.Family, "family", "the kind of rules", workload.Families()...)
	usage.Choice(cmd, &p.Outcome, "outcome", "whether the query has a plan, has none, or may have", workload.Outcomes()...)
	flags := cmd.Flags()
	flags.IntVar(&p.Attributes, "attributes", p.Attributes, "`N` attributes")
	flags.IntVar(&p.Scope, "scope", p.Scope, "`N` values of each attribute")
	flags.IntVar(&p.Groups, "groups", p.Groups, "`N` groups")
	flags.IntVar(&p.Wanted, "wanted", p.Wanted, "the query asks for `N` values that the user lacks")
	flags.IntVar(&p.Positive, "positive", p.Positive, "`N` tests in a rule's condition")
	flags.IntVar(&p.Negative, "negative", p.Negative, "`N` negated tests in a rule's condition")
	flags.BoolVar(&p.Relaxed, "relaxed", false, "let the query allow other values too")
}
