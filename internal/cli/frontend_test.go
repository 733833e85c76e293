package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/registry"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// keyring is a front end for names such as "keyring:hall>lab,lab>vault", which are no files. A visitor
// has the key to the hall, each pair is a room with the key to another, and the vault must stay shut.
type keyring struct{ frontend.Roles }

const keyringScheme = "keyring:"

func (keyring) Describe() frontend.Description {
	return frontend.Description{Scripts: []frontend.Script{{Flag: "directions", Usage: "show the way", Needs: "a keyring"}}}
}

func (keyring) Recognises(in *frontend.Input) bool { return strings.HasPrefix(in.Name, keyringScheme) }

func (k keyring) Load(_ context.Context, in *frontend.Input, _ frontend.Overrides) (*frontend.Document, error) {
	p := &policy.Policy{File: "rooms", Roles: []string{"hall", "lab", "attic", "vault"}, Users: []policy.User{{Name: "visitor", Roles: []policy.RoleID{0}}}}
	p.Properties = []policy.Property{{Name: "shut", Condition: policy.Member(3)}}
	for i, pair := range strings.Split(strings.TrimPrefix(in.Name, keyringScheme), ",") {
		p.Rules = append(p.Rules, keyRule(p, pair, policy.Position{File: p.File, Line: int32(i + 1)}))
	}
	return &frontend.Document{Name: p.File, Policy: p, Language: k, Scripts: map[string]frontend.Wording{"directions": directions{k}}}, p.Validate()
}

func keyRule(p *policy.Policy, pair string, at policy.Position) policy.Rule {
	from, to, _ := strings.Cut(pair, ">")
	return policy.Rule{Pre: policy.Member(policy.RoleID(slices.Index(p.Roles, from))), Target: policy.RoleID(slices.Index(p.Roles, to)), Position: at}
}

func (keyring) ChangeParser(p *policy.Policy, name string) frontend.ChangeParser {
	return func(number int, line string) ([]policy.Change, []source.Warning, error) {
		return []policy.Change{{Edit: policy.AddRule, Rule: keyRule(p, line, policy.Position{File: name, Line: int32(number)})}}, nil, nil
	}
}

func (keyring) Claim(*policy.Policy, policy.Property) string { return "the vault stays shut" }

func (keyring) Caveats(*policy.Policy) []string { return []string{"Windows are outside the model."} }

func (keyring) Rule(p *policy.Policy, rule *policy.Rule) string {
	return p.Roles[rule.Pre.Role()] + ">" + p.Roles[rule.Target]
}

type directions struct{ keyring }

func (d directions) Run(p *policy.Policy, property policy.Property, trace *policy.Trace) *frontend.Run {
	run := d.keyring.Run(p, property, trace)
	for i, step := range run.Steps {
		run.Steps[i].Statements = []string{"go to " + step.Thing}
	}
	return run
}

func TestAFrontEndCostsOneLineInTheRegistry(t *testing.T) {
	const safe, unsafe = keyringScheme + "hall>lab,attic>vault", keyringScheme + "hall>lab,attic>vault,lab>attic"
	for _, test := range []struct {
		args []string
		code exit.Code
		want []string
	}{
		{[]string{"check", safe}, exit.OK, []string{"the vault stays shut", "Windows are outside the model."}},
		{[]string{"check", safe, "--format", "json"}, exit.OK, []string{`"file":"rooms"`, `"checked":true`}},
		{[]string{"check", unsafe, "--directions"}, exit.Violated, []string{"visitor gives vault to themselves", "go to attic"}},
		{[]string{"check", unsafe, "--format", "sarif"}, exit.Violated, []string{`"uri":"rooms"`, `"startLine":3`}},
		{[]string{"check", unsafe, "--sql"}, exit.BadInput, []string{"rooms: --sql needs a policy from"}},
		{[]string{"check", bank, "--directions"}, exit.BadInput, []string{"--directions needs a keyring"}},
		{[]string{"evolve", safe, "-"}, exit.Violated, []string{"step 1: hall>attic", "visitor gives vault to themselves"}},
		{[]string{"diff", safe, unsafe}, exit.Violated, []string{"added rule lab>attic, line 3"}},
		{[]string{"repair", unsafe}, exit.OK, []string{"attic>vault"}},
		{[]string{"lint", safe}, exit.Violated, []string{"rooms:2", "can never fire"}},
	} {
		var out strings.Builder
		root := rootCommand(append(registry.All(), keyring{}))
		code := run(t.Context(), root, test.args, strings.NewReader("hall>attic\n"), &out, &out)
		story := fmt.Sprintln(test.args, out.String())
		require.Equal(t, test.code, code, story)
		for _, want := range test.want {
			require.Contains(t, out.String(), want, story)
		}
	}
}
