package explain_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/proof/explain"
	"github.com/rolereach/rolereach/policy"
)

// explained explains a proof, given as in a certificate, of the policy's first property.
func explained(t *testing.T, text, proof string, wording explain.Wording) string {
	t.Helper()
	doc, err := syntax.Parse("p", text, "")
	require.NoError(t, err)
	c, err := certificate.Read("c", strings.NewReader(`{"version": 1, "claims": [{"property": "it", "verdict": "unreachable", "proof": `+proof+`}]}`))
	require.NoError(t, err)
	o, err := certificate.Resolve(t.Context(), doc.Policy, doc.Policy.Properties[0], c)
	require.NoError(t, err)
	require.Nil(t, o.Rejection)
	lines, err := explain.Proof(t.Context(), doc.Policy, o.Property, o.Proof, wording)
	require.NoError(t, err)
	return "\n" + strings.Join(lines, "\n")
}

func invariant(cubes string) string {
	return `{"kind": "invariant", "invariant": [` + cubes + `]}`
}

const (
	clinic = `roles Boss, Doctor, Desk, Auditor
user ann: Boss
can_assign(Boss, not Desk, Doctor)
can_assign(Boss, not Doctor, Desk)
can_assign(Boss, Doctor and Desk, Auditor)
never "it": anyone has Auditor`
	clinicCubes = `[["lacks Boss", "holds Auditor", "holds Desk"]], [["holds Doctor", "holds Desk"]], [["holds Auditor"]]`
)

func TestFollowsTheRulesBackFromTheGoal(t *testing.T) {
	require.Equal(t, `
The goal needs a user who holds Auditor.
Nobody ever holds Auditor: it is not so at the start, and the only rule that could make it so is blocked:
  can_assign(Boss, Doctor and Desk, Auditor) (line 5) would first need a user who holds both Doctor and Desk
Nobody ever holds both Doctor and Desk: it is not so at the start, and the 2 rules that could make it so are blocked:
  can_assign(Boss, not Desk, Doctor) (line 3) is never allowed where it would do that
  can_assign(Boss, not Doctor, Desk) (line 4) is never allowed where it would do that`,
		explained(t, clinic, invariant(clinicCubes), plain{}))
}

type plain struct{}

func (plain) Role(p *policy.Policy, r policy.RoleID) string   { return policy.Quote(p.Roles[r]) }
func (plain) Rule(p *policy.Policy, rule *policy.Rule) string { return p.RuleText(rule) }

type shouting struct{}

func (shouting) Role(p *policy.Policy, r policy.RoleID) string { return strings.ToUpper(p.Roles[r]) }
func (shouting) Rule(*policy.Policy, *policy.Rule) string      { return "RULE" }

func TestTakesAWording(t *testing.T) {
	require.Contains(t, explained(t, clinic, invariant(clinicCubes), shouting{}), `
The goal needs a user who holds AUDITOR.
Nobody ever holds AUDITOR: it is not so at the start, and the only rule that could make it so is blocked:
  RULE (line 5) would first need a user who holds both DOCTOR and DESK
`)
}

func TestSeesThroughTheHierarchyAndNamesTheSubject(t *testing.T) {
	require.Equal(t, `
The goal needs a state in which bob holds Staff, or a user who has held Doctor.
bob never holds Staff: it is not so at the start, and the only rule that could make it so is blocked:
  can_assign(Boss, true, Staff) (line 6) would first need an untrusted user who holds Boss
There is never a user who has held Doctor: it is not so at the start, and no rule could make it so.
No untrusted user ever holds Boss: it is not so at the start, and no rule could make it so.`,
		explained(t, `roles Boss, Doctor, Staff
hierarchy Doctor > Staff
user ann: Boss, Staff
user bob
trusted ann
can_assign(Boss, true, Staff)
never "it": bob has Staff`, invariant(`[["subject", "holds Staff"]], [["ever-held Doctor"]], [["holds Boss", "not-trusted"]]`), plain{}))
}

func TestNamesOnlyTheExclusivePairThatRefuses(t *testing.T) {
	require.Equal(t, `
The goal needs a user who holds both Surgeon and Desk, or a user who holds both Surgeon and Guest.
Nobody ever holds both Surgeon and Desk: it is not so at the start, and the 2 rules that could make it so are blocked:
  can_assign(true, not Guest, Surgeon) (line 6) is never allowed where it would do that: Desk and Doctor are exclusive (line 4)
  can_assign(true, true, Desk) (line 7) is never allowed where it would do that: Desk and Doctor are exclusive (line 4)
Nobody ever holds both Surgeon and Guest: it is not so at the start, and the only rule that could make it so is blocked:
  can_assign(true, not Guest, Surgeon) (line 6) is never allowed where it would do that`,
		explained(t, `roles Surgeon, Doctor, Desk, Guest, Porter
hierarchy Surgeon > Doctor
exclusive Porter, Surgeon
exclusive Desk, Doctor
user ann
can_assign(true, not Guest, Surgeon)
can_assign(true, true, Desk)
never "it": anyone has Surgeon and (Desk or Guest)`, invariant(`[["holds Surgeon", "holds Desk"]], [["holds Surgeon", "holds Guest"]]`), plain{}))
}

func TestSpeaksOfSeveralUsers(t *testing.T) {
	require.Equal(t, `
The goal needs a user who holds Done.
Nobody ever holds Done: it is not so at the start, and the only rule that could make it so is blocked:
  can_assign(Key, not Key, Done) (line 4) would first need a set of 2 different users
There is never a set of 2 different users: it is not so at the start, and no rule could make it so.`,
		explained(t, `roles Key, Done
user ann
can_assign(true, true, Key)
can_assign(Key, not Key, Done)
never "it": anyone has Done`, invariant(`[["holds Done"]], [[], []]`), plain{}))
}

func TestCountsHeads(t *testing.T) {
	require.Equal(t, `
The goal needs 2 different users, and only 1 is eligible.
It cannot be met until there is a user who holds Chair, and a user who holds Clerk.
Nobody ever leaves such a seat, or fills two.
A seat can go only to somebody who starts as a user who holds Candidate, or a user who holds Chair, or a user who holds Clerk.
Nobody ever holds both Chair and Clerk: it is not so at the start, and the 2 rules that could make it so are blocked:
  can_assign(true, Candidate, Chair) (line 4) is never allowed where it would do that: Chair and Clerk are exclusive (line 2)
  can_assign(true, Candidate, Clerk) (line 5) is never allowed where it would do that: Chair and Clerk are exclusive (line 2)`,
		explained(t, `roles Candidate, Chair, Clerk, Passed
exclusive Chair, Clerk
user ann: Candidate
can_assign(true, Candidate, Chair)
can_assign(true, Candidate, Clerk)
can_assign(Chair, Clerk, Passed)
never "it": anyone has Passed`, `{"kind": "headcount", "invariant": [[["holds Chair", "holds Clerk"]]],
"seats": [{"fact": "holds Chair", "needed": [[["holds Passed"]]]}, {"fact": "holds Clerk", "needed": [[["holds Passed"]]]}],
"eligible": [["holds Candidate"], ["holds Chair"], ["holds Clerk"]]}`, plain{}))
}

func TestAnImpossibleGoalNeedsNoCube(t *testing.T) {
	require.Equal(t, `
Only the steps that users take on themselves count, since the property says alone.
No user can meet the goal, whatever roles they hold.`,
		explained(t, "roles a\nuser u\nnever \"it\": anyone alone has a and not a", invariant(""), plain{}))
}

func TestStaysShortOnALargeProof(t *testing.T) {
	for size, want := range map[policy.RoleID]string{50: "or one of 48 other situations", 1000: "one of the many situations"} {
		p, proof := &policy.Policy{Users: []policy.User{{Name: "u"}}}, &evidence.Proof{}
		var members []policy.Condition
		for r := range size {
			p.Roles, members = append(p.Roles, fmt.Sprint("r", r)), append(members, policy.Member(r))
			p.Rules = append(p.Rules, slices.Repeat([]policy.Rule{{Target: r, Pre: policy.Member((r + 1) % size)}}, 9)...)
			proof.Invariant = append(proof.Invariant, evidence.Cube{{{Role: r}}})
		}
		lines, err := explain.Proof(t.Context(), p, policy.Property{Condition: policy.Or(members...)}, proof, shouting{})
		require.NoError(t, err)
		require.Contains(t, lines[0], want)
		require.Less(t, len(lines), 23)
		require.Contains(t, lines[len(lines)-1], "more situations")
	}
}

func TestNamesTheMembersOfAnInstance(t *testing.T) {
	const panel = `roles Staff, Buyer, Payer, Paid
user ann: Staff
user bob
can_assign(true, Staff and not Payer, Buyer)
can_assign(true, Staff and not Buyer, Payer)
can_assign(Buyer, Payer, Paid)
never "it": anyone has Paid`
	const eligible = `[["holds Staff"], ["holds Buyer"], ["holds Payer"], ["holds Paid"]]`
	require.Equal(t, `
The goal depends only on the roles of ann, and no way of giving them roles meets it.
There is never a state in which ann holds both Buyer and Payer.
The proof rules out 1 more situation, and between them they leave no way to the goal.`,
		explained(t, panel, `{"kind": "instance", "groups": [{"size": 1, "roles": ["Staff"], "subject": true}],
"ground": [["0 holds Buyer", "0 holds Payer"], ["0 holds Paid"]], "administrators": `+eligible+`, "witnesses": `+eligible+`}`, plain{}))
}

func TestSaysWhenAMemberStandsForOthersOrForNobody(t *testing.T) {
	const shop = `roles Guest, Buyer, Paid
user ann: Guest
user bob: Guest
can_assign(Buyer, Guest, Paid)
never "it": anyone has Paid`
	require.Equal(t, `
The goal depends only on the roles of ann and a further user, and no way of giving them roles meets it.
The same goes for anybody else who starts as one of them does.
The proof rules out 4 more situations, and between them they leave no way to the goal.`,
		explained(t, shop, `{"kind": "instance", "groups": [{"size": 1, "roles": ["Guest"], "subject": true}, {"size": 1, "roles": []}],
"ground": [["0 holds Buyer"], ["1 holds Buyer"], ["0 holds Paid"], ["1 holds Paid"]], "administrators": [["holds Buyer"]], "witnesses": [[]]}`, plain{}))
}
