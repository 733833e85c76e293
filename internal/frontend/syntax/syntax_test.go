package syntax

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend/source"
)

// One small policy in each format. The tests also take them as seeds.
const (
	samplePolicy = `# A newsroom.
roles Staff, Writer, Editor,
      Chief, Auditor, "Night desk"
hierarchy Chief > Editor > Staff, Writer > Staff
exclusive Editor, Auditor
permission publish: Editor, "Night desk"
user ida: Chief
user joe: Writer
user kim
trusted kim
newcomers intern: Writer
can_assign(Chief, Staff and not (Auditor or direct(Editor)), Editor)
can_assign(permission(publish), true, "Night desk")
can_revoke(Editor, Writer)
can_revoke(Chief, not Writer, Editor)
never "auditors publish": anyone has Auditor and permission(publish)
possible promotion: newcomer intern has Editor
always joe alone has Staff
`
	sampleARBAC = `/* A shop. */ Roles Owner Till Safe not ; Users al bo ; // two people
UA <al,Owner> ; CR <Owner,Till> ;
CA <Owner&-not,TRUE,Till> <Owner, Till & -Owner, Safe> <FALSE,not,not> ; # rules
ADMIN al ; NEWUSERS <temp,Till&not> ; SPEC bo Safe Till ;
`
	sampleSectioned = `[USERS] al
[ROLES] Member Coach Head Judge
[HIERARCHY] Member < Coach Head > Coach
[PRA] PA(Coach, [book, Pool]) PA(Judge, [book, Pool])
[RULES] can_assign(Head, Member and not (Coach or Judge), Coach) // promotion
can_assign(Head, true, Judge) can_revoke(Head, Coach)
[INVARIANT] SMER(Coach, Judge)
[QUERY] reach[Head][Member](1, Coach Judge) reach[Head][](1, Judge) reach[Head][Member](1, Coach)
`
	sampleASASP = "[UA0]\nal 1\nbo 2\n[Rules]\ncan_revoke 1 , true , 2\ncan_assign 1 -3 , 2 -01 , 3\n"
	// sampleSeparate is ASASP under separate administration.
	sampleSeparate = "can_revoke true , 1\ncan_assign true , 1\ncan_assign 1 -3 , 2\n"
)

func mustParse(t testing.TB, text string) *Document {
	t.Helper()
	doc, err := Parse("f", text, "")
	require.NoError(t, err, text)
	require.NoError(t, doc.Policy.Validate())
	return doc
}

// summary is the policy in the .policy language, with "; " between the statements.
func summary(t testing.TB, doc *Document) string {
	t.Helper()
	lines := strings.FieldsFunc(written(t, WritePolicy, doc.Policy), func(r rune) bool { return r == '\n' })
	return strings.Join(lines, "; ")
}

func warningTexts(warnings []source.Warning) (texts []string) {
	for _, w := range warnings {
		texts = append(texts, w.String())
	}
	return texts
}

func TestDetect(t *testing.T) {
	for format, texts := range map[Format][]string{
		FormatPolicy: {
			samplePolicy, "", "roles a", "ROLES a # <b,c>;\nuser u", `roles "a;"`, "hierarchy a > b\nroles a, b",
			"can_assign(a, b, c)", "hierarchy a < b\nhierarchy c > b", "user in\nroles groups",
		},
		FormatARBAC: {
			sampleARBAC, "Roles;", "roles a /* x: ( */ b;", "Roles a, b;", "Goal a;", "CA <a,b,c>", "Users u\nUA <u,a>",
			"HIERARCHY <a,b>;", "# can_assign(a, b, c)\nRoles a;",
		},
		FormatSectioned: {sampleSectioned, "// x\n[roles]", "[RULES]\ncan_assign(a, b, c)", "[RULES]\n[ROLES] a"},
		FormatASASP:     {sampleASASP, sampleSeparate, "[Rules]\ncan_assign 1 , 2", "[Rules]\n[UA0]", "can_enable 1 , t1"},
		FormatABAC:      {"attribute a: b", "# c\nhierarchy a > b\ngroups a, b", "user u in g: a = {\nroles}\ncan_remove(a, true, g)"},
	} {
		for _, text := range texts {
			assert.Equal(t, format, Detect(text), text)
		}
	}
}

func TestMeaning(t *testing.T) {
	for text, want := range map[string]string{
		samplePolicy: `roles Staff, Writer, Editor, Chief, Auditor, "Night desk"; ` +
			`hierarchy Chief > Editor; hierarchy Editor > Staff; hierarchy Writer > Staff; exclusive Editor, Auditor; ` +
			`permission publish: Editor, "Night desk"; user ida: Chief; user joe: Writer; user kim; trusted kim; newcomers intern: Writer; ` +
			`can_assign(Chief, Staff and not (Auditor or direct(Editor)), Editor); can_assign(permission(publish), true, "Night desk"); ` +
			`can_revoke(Editor, Writer); can_revoke(Chief, not Writer, Editor); ` +
			`never "auditors publish": anyone has Auditor and permission(publish); possible "promotion": newcomer intern has Editor; ` +
			`always "always joe alone has Staff": joe alone has Staff`,
		sampleARBAC: `roles Owner, Till, Safe, "not"; user al: Owner; user bo; newcomers temp: Till, "not"; can_revoke(Owner, Till); ` +
			`can_assign(Owner and not "not", true, Till); can_assign(Owner, Till and not Owner, Safe); can_assign(false, "not", "not"); ` +
			`never "goal": bo has Safe and Till`,
		sampleASASP:    "roles 1, 2, 3; user al: 1; user bo: 2; can_revoke(1, 2); can_assign(1 and not 3, 2 and not 1, 3)",
		sampleSeparate: "roles 1, 3, 2; user user; can_revoke(true, 1); can_assign(true, true, 1); can_assign(true, 1 and not 3, 2)",
		strings.Split(sampleSectioned, " reach[Head][](")[0]: `roles Member, Coach, Head, Judge; hierarchy Coach > Member; hierarchy Head > Coach; ` +
			`exclusive Coach, Judge; permission book.Pool: Coach, Judge; user user0: Head; user user1: Member; ` +
			`can_assign(Head, Member and not (Coach or Judge), Coach); can_assign(Head, true, Judge); can_revoke(Head, Coach); ` +
			`never "query 1": user1 has Coach and Judge`,

		"NEVER: u HAS a OR NOT NOT b AND c\nTrusted u\nUSER u: b\nuser u: a, b\nRoles a, b, c": `roles b, a, c; user u: b, a; trusted u; ` +
			`never "never u has a or b and c": u has a or b and c`,
		"roles a, b, c\nexclusive a, b, c":                                    "roles a, b, c; exclusive a, b; exclusive a, c; exclusive b, c",
		"roles a\nnewcomers\nnewcomers: a\nnewcomers n:":                      "roles a; newcomers; newcomers: a; newcomers n:",
		"roles a\nnever anyone has a\nnever: anyone has a":                    `roles a; never "never anyone has a": anyone has a; never "never anyone has a #2": anyone has a`,
		"roles not, and, direct, user\ncan_assign(not, direct and and, user)": `roles "not", "and", "direct", user; can_assign("not", "direct" and "and", user)`,
		"roles \"true\"\ncan_revoke(true, \"true\", true)":                    `roles "true"; can_revoke(true, "true", "true")`,
		"roles a\nuser newcomer\nnever n: newcomer has a":                     `roles a; user "newcomer"; never "n": "newcomer" has a`,
		"roles Ärztin, 医生, c++, \"a\\tb\"":                                    `roles Ärztin, 医生, c++, "a\tb"`,

		"spec u t; ca <a,true,t>; USERS u; roles a; roles t; cr;": `roles a, t; user u; can_assign(a, true, t); never "goal": u has t`,
		"Roles a u; Users u; SPEC u;":                             `roles a, u; user u; never "goal": anyone has u`,
		"Roles a u; Users u; Goal u a;":                           `roles a, u; user u; never "goal": anyone has u and a`,
		"Roles a b; Users u; SPEC a b;":                           `roles a, b; user u; never "goal": anyone has a and b`,
		"Roles a; NEWUSERS <n,TRUE>; SPEC n a;":                   `roles a; newcomers n:; never "goal": newcomer n has a`,
		"Roles NEW; CA <NEW,-TRUE,NEW>; Goal;":                    "roles NEW; can_assign(NEW, false, NEW)",
	} {
		assert.Equal(t, want, summary(t, mustParse(t, text)), text)
	}
}

func TestPositionsReachThePolicy(t *testing.T) {
	p := mustParse(t, samplePolicy).Policy
	assert.Equal(t, "f:12:1", p.Rules[0].Position.String())
	assert.Equal(t, "f:17:1", p.Properties[1].Position.String())
	assert.Equal(t, "f:4:19", p.Hierarchy[1].Position.String())
	assert.Equal(t, "f:3:27", mustParse(t, sampleARBAC).Policy.Rules[2].Position.String())
	assert.Equal(t, "f:6:31", mustParse(t, sampleSectioned).Policy.Rules[2].Position.String())
	assert.Equal(t, "f:6:1", mustParse(t, sampleASASP).Policy.Rules[1].Position.String())
}

// mistakes maps bad input to the start of its message.
var mistakes = map[string]string{
	"roles Doctor\nuser u: Docter":                           "f:2:9: role Docter is not declared; did you mean Doctor?",
	"roles Doctor\nnever anyone has doctor":                  "f:2:18: role doctor is not declared; did you mean Doctor?",
	"roles a\nuser bob\nnever bop has a":                     "f:3:7: user bop is not declared; did you mean bob?",
	"user bob\ntrusted Bob":                                  "f:2:9: user Bob is not declared; did you mean bob?",
	"permission pay\nnever anyone has permission(pya)":       "f:2:29: permission pya is not declared; did you mean pay?",
	"roles a\nnewcomers temp:\nnever newcomer tmp has a":     `f:3:16: no newcomers are named "tmp"; did you mean temp?`,
	"roles a\nnewcomers temp:\nnever temp has a":             `f:3:7: "temp" is not a user; declare`,
	"roles a\nnewcomers a":                                   "f:2:12: did not expect the end of the text; write newcomers: ROLE",
	"newcomers n:\nnewcomers n:":                             "f:2:11: there are already newcomers named n",
	"roles a\nnever x: anyone has a\nalways x: anyone has a": `f:3:8: there is already a property named "x"`,
	"roles a, b\nhierarchy a > b\nhierarchy b > a":           "f:3:11: b > a closes a cycle in the hierarchy",
	"roles a\nexclusive a, a":                                "f:2:11: role a cannot exclude itself",
	"roles a\nexclusive a\n":                                 "f:2:12: did not expect the end of the line; write exclusive ROLE, ROLE",
	"roles a b":                                              `f:1:9: did not expect "b"; write roles ROLE`,
	"roles a,":                                               "f:1:9: did not expect the end of the text",
	"roles a\ncan_assgn(a, a, a)":                            `f:2:1: did not expect "can_assgn"; did you mean can_assign?`,
	"roles a\ncan_assign(a, a)":                              `f:2:16: did not expect ")"; write can_assign(ADMIN, CONDITION, ROLE)`,
	"roles a\ncan_assign(a, a & a, a)":                       `f:2:17: did not expect "&"`,
	"roles a\ncan_assign(a, a and , a)":                      `f:2:17: did not expect "and"`,
	"roles a\ncan_assign(a, a, a\ncan_revoke(a, a)":          `f:2:11: this "(" is never closed`,
	"roles a\nnever anyone has a\n  or a":                    `f:3:3: did not expect "or"`,
	"roles a\nnever anyone has a and\n a":                    "f:2:23: did not expect the end of the line",
	"roles a\nnever “x”: anyone has a":                       "f:2:7: unexpected quotation mark",
	"roles False":                                            `f:1:7: False is a constant; to name a role so, write "False" everywhere`,
	"user anyone":                                            "f:1:6: anyone stands for every user",

	"Roles a; CA <a,a,a>":                         `f:1:10: the CA section does not end in ";"; is the file cut short?`,
	"Roles a; CA <a,a":                            `f:1:17: expected "&" or "," in <admin,precondition,role>, but found the end of the text`,
	"Roles a; CA <a,,a>;":                         `f:1:16: expected a role, but found ","`,
	"Roles a; CR <a,a,a>;":                        `f:1:17: expected ">" to end <admin,role>, but found ","`,
	"Roles a; CR <a,a>\nCA <a,a,a>;":              `f:2:1: expected ";" to end the CR section, but found "CA"`,
	"Roles a; Goal a; /* CA <a,TRUE,a>;":          "f:1:18: this comment is never closed",
	"Roles a; Usres u;":                           `f:1:10: unknown .arbac section "Usres"; did you mean Users?`,
	"Roles a; Users u v; SPEC u a; SPEC v a;":     "f:1:36: an earlier SPEC is about another user",
	"Roles a; Users n; NEWUSERS <n,a>; SPEC n a;": `f:1:40: "n" names both a user and a kind of newcomer`,
	"Roles a; CA <a,NEW,a>;":                      "f:1:16: VAC's NEW precondition is not supported",
	"Roles a; HIERARCHY <a,a>;":                   "f:1:10: VAC's HIERARCHY section is not supported",

	"[ROLES] a [QUERIES]":              `f:1:12: unknown section "QUERIES"`,
	"[ROLES] a [QUERY] reach[a](1, a)": `f:1:28: the query has users 0 to 0, and no user "1"`,
	"[ROLES] a [QUERY] reach(0, a)":    "f:1:24: expected reach[roles]",
	"[ROLES] a [QUERY] reach[](0, a":   `f:1:26: this "(" is never closed`,
	"[HIERARCHY] a < b < a":            "f:1:17: a > b closes a cycle",
	"[HIERARCHY] a b":                  `f:1:15: expected "<" or ">"`,
	"[RULES] can_assgn(a, b, c)":       "f:1:9: expected can_assign or can_revoke",

	"can_assign 1 , 2\ncan_enable 1 , 2":    "f:2:1: the timed variant of ASASP",
	"can_assign 1 , t1-t2 , 2":              "f:1:16: the timed variant of ASASP",
	"can_assign 1 , 2 , 3 , 4":              "f:1:24: the timed variant of ASASP",
	sampleASASP + "can_assign 1 , 2":        "f:7:1: the rule has 2 fields, but the first rule has 3",
	"[UA0]\nu 1\n[Rules]\ncan_assign 1 , 2": "f:4:1: the rule names no administrator",
	"can_assign 1 , true , 2":               "f:1:1: the rule names an administrator, but no [UA0] section",
	"can_assign 1 , -2":                     "f:1:16: a rule must end in the number of one role",
	"can_assign 1":                          `f:1:13: expected ","`,
	"[UA0]\nu Doctor":                       `f:2:3: expected the number of a role, but found "Doctor"`,
	"groups a":                              "f: this is an attribute policy",
}

func TestMistakesNameTheirPlaceAndCause(t *testing.T) {
	for text, want := range mistakes {
		_, err := Parse("f", text, "")
		var positioned *source.Error
		if assert.ErrorAs(t, err, &positioned, text) {
			assert.Equal(t, want, err.Error()[:min(len(want), len(err.Error()))], text)
		}
	}
	_, err := Parse("f", "", "yaml")
	assert.ErrorContains(t, err, `unknown input format "yaml"`)
}

func TestWarnings(t *testing.T) {
	const usable = "; Users u; CA <TRUE,TRUE,a>;"
	for text, want := range map[string][]string{
		samplePolicy: nil, sampleARBAC: nil, sampleSectioned: nil, sampleASASP: nil, sampleSeparate: nil,
		"Roles a Nurse; UA <v,Nurze>" + usable: {
			"f:1:22: warning: role Nurze is not declared; did you mean Nurse?", "f:1:20: warning: user v is not declared",
		},
		"Roles a target; Goal traget" + usable:    {`f:1:22: warning: nobody can get "traget", since only the goal names it; did you mean target?`},
		"Roles a; Users bob; SPEC bop a" + usable: {`f:1:26: warning: nobody can get "bop", since only the goal names it; did you mean bob?`},
		"Roles a\nUsers v" + usable:               {`f:2:1: warning: Users is read as a name; is a ";" missing before it?`},
		"Roles a FALSE" + usable:                  {"f:1:9: warning: in a condition, FALSE is the constant and not this role"},
		"Roles a b; Goal a;\nGoal b" + usable:     {"f:2:1: warning: this adds to the goal on line 1: all the roles must be held together"},
		"Roles a; Goal a;": {
			"f: warning: no rule assigns a role, so nobody can gain one", "f: warning: the policy has no users, so no goal can be reached",
		},
		"roles a, b, c\nhierarchy c > b\nexclusive b, a\nuser u: a, c\nuser v: a\ncan_assign(a, a, a)": {
			"f:4:6: warning: u starts as a member of both b and a, which are exclusive",
		},
	} {
		assert.Equal(t, want, warningTexts(mustParse(t, text).Warnings), text)
	}
}

func TestRepeatedRulesAreDropped(t *testing.T) {
	doc := mustParse(t, "roles a, b\nuser u\ncan_assign(a, a and not b, b)\ncan_assign(a, a or not b, b)\ncan_assign(a, not (b or not a), b)\ncan_revoke(a, b)")
	assert.Equal(t, "roles a, b; user u; can_assign(a, a and not b, b); can_assign(a, a or not b, b); can_revoke(a, b)", summary(t, doc))
	assert.Equal(t, []string{"f:5:1: warning: can_assign(a, not (b or not a), b) repeats the rule on line 3"}, warningTexts(doc.Warnings))
}

func TestManyWarningsOfOneKindHideNoOther(t *testing.T) {
	warnings := warningTexts(mustParse(t, "Roles a; Users u; CA"+strings.Repeat("\n<a,a,a>", 101)+"\n<a,a,b>;").Warnings)
	require.Len(t, warnings, maxWarnings+2)
	assert.Equal(t, []string{"f:103:6: warning: role b is not declared", "f: warning: and 95 more about repeated rules"}, warnings[maxWarnings:])
}

// A cut between sections can leave a whole policy; one inside a section never does.
func TestTruncatedARBACIsRefused(t *testing.T) {
	const text = "Goal c;Roles a b c;Users u v;UA <u,a>;CA <a,TRUE,b> <a,b&-a,c>;"
	for size := 1; size < len(text); size++ {
		doc, err := Parse("f", text[:size], FormatARBAC)
		assert.True(t, err != nil || text[size-1] == ';' && len(doc.Warnings) > 0, text[:size])
	}
}

func TestLimits(t *testing.T) {
	nested := func(depth int) string { return strings.Repeat("(", depth) + "a" + strings.Repeat(")", depth) }
	for text, want := range map[string]string{
		"roles a\ncan_assign(a, " + nested(1e6) + ", a)":            "nested deeper than the limit of 200",
		"roles a\nnever anyone has " + nested(201):                  "nested deeper than the limit of 200",
		"[RULES] can_assign(a, " + nested(1e6) + ", a)":             "nested deeper than the limit of 200",
		"roles " + strings.Repeat("a", maxNameLength+1):             "longer than the limit of 4096 bytes",
		"[QUERY]" + strings.Repeat("reach[](0,a)", maxProperties+1): "more properties than the limit",
	} {
		_, err := Parse("f", text, "")
		assert.ErrorContains(t, err, want)
	}
	mustParse(t, "roles a\nnever anyone has "+nested(200))
	doc := mustParse(t, "roles a\ncan_revoke("+strings.Repeat("not ", 100_001)+"a, a)")
	assert.Equal(t, "roles a; can_revoke(not a, a)", summary(t, doc))
}
