package postgres

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/policy"
)

// largeDump has 3,000 login roles in three groups each, and 2,000 groups that
// are members of each other. An open one has a way from some groups to a superuser.
func largeDump(version Version, open bool) string {
	const users, groups = 3000, 2000
	random := rand.New(rand.NewPCG(1, 2))
	var dump strings.Builder
	dump.WriteString("CREATE USER postgres SUPERUSER; CREATE ROLE dba SUPERUSER; CREATE ROLE oncall; GRANT dba TO oncall;\n")
	create := func(name, login string, memberships, among int) {
		fmt.Fprintf(&dump, "CREATE ROLE %s;\nALTER ROLE %[1]s WITH NOSUPERUSER INHERIT NOCREATEROLE NOCREATEDB %s NOREPLICATION NOBYPASSRLS;\n", name, login)
		for range min(memberships, among) {
			options := randomOptions(random, version, random.IntN(10) == 0)
			fmt.Fprintf(&dump, "GRANT group%d TO %s%s GRANTED BY postgres;\n", random.IntN(among), name, options)
		}
	}
	for i := range groups {
		create(fmt.Sprint("group", i), "NOLOGIN", 2, i)
	}
	for i := range users {
		create(fmt.Sprint("user", i), "LOGIN", 3, groups)
	}
	dump.WriteString("GRANT pg_read_server_files TO group40 WITH ADMIN OPTION;\n")
	if open && version.hasGrantOptions() {
		dump.WriteString("GRANT oncall TO group20 WITH ADMIN OPTION, INHERIT FALSE, SET FALSE;\n")
	} else if open {
		dump.WriteString("ALTER ROLE group20 CREATEROLE;\n")
	}
	return framed(dump.String())
}

// BenchmarkImportAndCheck goes from the text of a dump of 5,000 roles to the verdicts of its policy, and of one more goal.
func BenchmarkImportAndCheck(b *testing.B) {
	for _, version := range []Version{oldest, newest} {
		for _, want := range []policy.Verdict{policy.Unreachable, policy.Reachable} {
			dump := largeDump(version, want == policy.Reachable)
			b.Run(fmt.Sprintf("v%d/%s", version, want), func(b *testing.B) {
				for b.Loop() {
					p := parse(b, importDump(b, version, dump))
					p.Properties = append(p.Properties, about(p, "user7", goal(p, "group1000")))
					results, err := analysis.Check(b.Context(), p, analysis.Options{})
					require.NoError(b, err)
					require.Equal(b, want, results[0].Verdict)
					for _, result := range results {
						require.NotEqual(b, policy.Unknown, result.Verdict)
					}
				}
			})
		}
	}
}
