package translate_test

import (
	"errors"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func eachSolver(t *testing.T, test func(t *testing.T, ask func(*translate.Model) string)) {
	for name, args := range map[string][]string{"z3": {"-in"}, "cvc5": {"--lang=smt2", "--finite-model-find"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := testenv.Program(t, name)
			test(t, func(m *translate.Model) string {
				var script strings.Builder
				require.NoError(t, translate.WriteSMTLIB(&script, m))
				solver := exec.CommandContext(t.Context(), path, args...)
				solver.Stdin = strings.NewReader(script.String())
				output, err := solver.CombinedOutput()
				require.NoError(t, err, "%s\n%s", output, &script)
				return strings.TrimSpace(string(output))
			})
		})
	}
}

// ladder takes one step for each name to reach its goal.
func ladder(names ...string) *translate.Model {
	p, pre := &policy.Policy{Roles: names}, policy.True()
	for i, name := range names {
		p.Users = append(p.Users, policy.User{Name: name})
		p.Rules = append(p.Rules, policy.Rule{Admin: policy.True(), Pre: pre, Target: policy.RoleID(i)})
		pre = policy.Member(policy.RoleID(i))
	}
	return translate.Compile(p, policy.Property{Name: names[0], Condition: pre})
}

func TestScriptAsksAboutShortRunsWhateverTheNames(t *testing.T) {
	eachSolver(t, func(t *testing.T, ask func(*translate.Model) string) {
		require.Equal(t, "sat", ask(ladder("\n(assert false)\r(assert false)", "a|b", "a%7Cb", `Ärztin 医生\`)))
		require.Equal(t, "unsat", ask(ladder("and", "holds", "subject", "; \"x", "\xff\x00")))
	})
}

func TestScriptAgreesWithExhaustiveSearch(t *testing.T) {
	eachSolver(t, func(t *testing.T, ask func(*translate.Model) string) {
		tally := map[string]int{}
		for seed := range uint64(10) {
			p := generate.Small(generate.Rich, seed)
			m := translate.Compile(p, p.Properties[0])
			want, err := exhaustive.Search(t.Context(), p, p.Properties[0])
			require.NoError(t, err)
			answer := ask(m)
			tally[answer]++
			if want.Verdict == policy.Unreachable {
				require.Equal(t, "unsat", answer, "seed %d", seed)
			} else if len(want.Moves) <= translate.Horizon && int(m.FirstHelper()) == m.Vars {
				require.Equal(t, "sat", answer, "seed %d", seed)
			}
		}
		require.Len(t, tally, 2)
	})
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space") }

func TestWriteErrorIsReported(t *testing.T) {
	require.EqualError(t, translate.WriteSMTLIB(fullDisk{}, ladder("a")), "no space")
}
