package syntax

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// bulkPolicy has five rules for each role, and two roles for each user.
func bulkPolicy(roles, users int) *policy.Policy {
	random := rand.New(rand.NewPCG(1, 2))
	role := func() policy.RoleID { return policy.RoleID(random.IntN(roles)) }
	p := &policy.Policy{Properties: []policy.Property{{Name: "goal", Condition: policy.Member(1)}}}
	for r := range policy.RoleID(roles) {
		p.Roles = append(p.Roles, fmt.Sprint("r", r))
		p.Rules = append(p.Rules, policy.Rule{Action: policy.Revoke, Admin: policy.Member(0), Target: r})
		for range 4 {
			pre := policy.And(policy.Member(role()), policy.Not(policy.Member(role())))
			p.Rules = append(p.Rules, policy.Rule{Admin: policy.Member(0), Pre: pre, Target: r})
		}
	}
	for u := range users {
		p.Users = append(p.Users, policy.User{Name: fmt.Sprint("user", u), Roles: []policy.RoleID{role(), role()}})
	}
	return p
}

func written(t testing.TB, write func(io.Writer, *policy.Policy) error, p *policy.Policy) string {
	t.Helper()
	var b strings.Builder
	require.NoError(t, write(&b, p))
	return b.String()
}

func BenchmarkRead(b *testing.B) {
	for _, size := range []struct{ roles, users int }{{10, 3}, {5000, 10}, {40_000, 10}, {300, 100_000}} {
		p := bulkPolicy(size.roles, size.users)
		for _, text := range []string{written(b, WriteARBAC, p), written(b, WritePolicy, p)} {
			b.Run(fmt.Sprintf("%s/roles=%d/users=%d", Detect(text), size.roles, size.users), func(b *testing.B) {
				b.SetBytes(int64(len(text)))
				b.ReportAllocs()
				for b.Loop() {
					clean, _, err := source.Read("f", strings.NewReader(text), "")
					require.NoError(b, err)
					_, err = Parse("f", clean, "")
					require.NoError(b, err)
				}
			})
		}
	}
}

// BenchmarkBulkPath shows why the grammar does not read every statement.
func BenchmarkBulkPath(b *testing.B) {
	text := written(b, WritePolicy, bulkPolicy(1000, 1000))
	for _, grammarOnly := range []bool{false, true} {
		b.Run(fmt.Sprint("grammarOnly=", grammarOnly), func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				_, err := parsePolicy(text, grammarOnly)
				require.NoError(b, err)
			}
		})
	}
}

func parsePolicy(text string, grammarOnly bool) (*Document, error) {
	r := newReader("f", FormatPolicy)
	r.start(text, 1, lex.Lines)
	(&policyReader{reader: r, grammarOnly: grammarOnly}).read()
	return r.finish()
}

func BenchmarkBuildGrammar(b *testing.B) {
	for b.Loop() {
		lex.NewGrammar[statement]("", nil)
	}
}
