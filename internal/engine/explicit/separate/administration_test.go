package separate

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func TestWhichPoliciesAreAccepted(t *testing.T) {
	anyone := func(s sketch) { s.Properties[0].Subject = policy.Subject{Scope: policy.Anyone} }
	byBoss := func(s sketch) { s.Rules[0].Admin = s.condition("Boss") }
	for name, c := range map[string]struct {
		sketch sketch
		adjust func(sketch)
		want   policy.Verdict // Unknown for a refusal
	}{
		"an administrator who need not move": {newSketch("", "g !Admin", "> g", "revoke Admin"), func(sketch) {}, policy.Reachable},
		"a goal about anyone":                {newSketch("a", "g", "a > g", "revoke Admin"), anyone, policy.Reachable},
		"an administrator who may step down": {newSketch("", "g", "a !Admin > g", "Admin > a", "revoke Admin"), anyone, policy.Unknown},
		"two who may step down":              {newSketch("Admin", "g", "a !Admin > g", "Admin > a", "revoke Admin"), anyone, policy.Reachable},
		"a rule that nobody may ever use":    {newSketch("", "g", "> g"), byBoss, policy.Unreachable},
		"an administrator yet to be made":    {newSketch("", "g", "> g", "> Boss"), byBoss, policy.Unknown},
		"the same, for an irrelevant rule":   {newSketch("", "g", "> other", "> Boss", "> g"), byBoss, policy.Reachable},
		"a trusted administrator":            {newSketch("", "g", "> g"), func(s sketch) { s.Users[0].Trusted = true }, policy.Unreachable},
		"a user acting alone": {newSketch("Admin", "g", "> g", "> Boss"), func(s sketch) {
			byBoss(s)
			s.Properties[0].Alone = true
		}, policy.Reachable},
		"an administrator through one of many seniors": {newSketch("", "g", "> g", "> s1"), func(s sketch) {
			byBoss(s)
			for i := range 200 {
				s.Hierarchy = append(s.Hierarchy, policy.Seniority{Senior: s.role(fmt.Sprint("s", i)), Junior: s.role("Boss")})
			}
			s.Users[0].Roles = append(s.Users[0].Roles, s.role("s0"))
		}, policy.Reachable},
	} {
		t.Run(name, func(t *testing.T) {
			c.adjust(c.sketch)
			require.Equal(t, c.want != policy.Unknown, Applies(translate.Compile(c.sketch.Policy, c.sketch.Properties[0])))
			if c.want == policy.Unknown {
				return
			}
			for _, e := range incrementals() {
				require.Equal(t, c.want, evolve(t, e, c.sketch.Policy).decide().Verdict)
			}
		})
	}
}

func TestAChangeMayBreakAndMendSeparateAdministration(t *testing.T) {
	for name, e := range incrementals() {
		s := newSketch("", "g", "> g")
		s.Rules[0].Admin = s.condition("Boss")
		v := evolve(t, e, s.Policy)
		require.Equal(t, policy.Unreachable, v.decide().Verdict)

		_, err := v.change(s.add("> Boss")).Session.Decide(t.Context())
		require.Equal(t, &engine.NotApplicableError{
			Engine: engine.Name(name),
			Why:    "it needs separate administration, but the goal depends on can_assign(Boss, true, g), and rules can change whether anyone meets Boss",
		}, err)

		appoint := policy.Change{Edit: policy.AddAssignment, User: 0, Role: s.role("Boss")}
		require.Equal(t, policy.Reachable, v.change(appoint).decide().Verdict)
	}
}
