package syntax

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func TestChangeNotations(t *testing.T) {
	doc := mustParse(t, samplePolicy)
	parser := NewChangeParser(doc, "c")
	for line, want := range map[string]string{
		"add can_assign(Chief, permission(publish) or Staff, Editor) # why": "add can_assign(Chief, permission(publish) or Staff, Editor)",
		"DELETE Can_Revoke(Chief, Editor)":                                  "delete can_revoke(Chief, Editor)",
		"add CA <Chief,Staff&-Editor,\"Night desk\">":                       `add can_assign(Chief, Staff and not Editor, "Night desk")`,
		"\tdelete cr<Chief , Editor> ;\n":                                   "delete can_revoke(Chief, Editor)",
		"add UA <joe,Editor>":                                               "add user joe: Editor",
		"delete user ida: Chief":                                            "delete user ida: Chief",
	} {
		change, warnings, err := parser.ParseLine(7, line)
		require.NoError(t, err, line)
		assert.Empty(t, warnings)
		assert.Equal(t, want, ChangeText(doc.Policy, change))
	}
	for _, line := range []string{"", " \t", "# note"} {
		change, _, err := parser.ParseLine(1, line)
		assert.NoError(t, err)
		assert.Nil(t, change)
	}
}

func TestBadChanges(t *testing.T) {
	parser := NewChangeParser(mustParse(t, samplePolicy), "c")
	for line, want := range map[string]string{
		"ad CR <Chief,Editor>":                        `c:7:1: expected "add" or "delete", but found "ad"`,
		"add hierarchy Chief > Staff":                 `c:7:5: expected can_assign, can_revoke, user, CA, CR or UA, but found "hierarchy"`,
		"add CR <Chief,Editr>":                        "c:7:15: role Editr is not declared; did you mean Editor?",
		"delete UA <jo,Editor>":                       "c:7:12: user jo is not declared; did you mean joe?",
		"add can_revoke(permission(publsh), Staff)":   "c:7:27: permission publsh is not declared; did you mean publish?",
		"add CR <Chief,Editor> <Chief,Staff>":         `c:7:23: expected the end of the line, which holds one rule or one assignment, but found "<"`,
		"add user joe: Editor, Staff":                 `c:7:21: expected the end of the line, which holds one rule or one assignment, but found ","`,
		"add can_assign(Chief, Staff and (Editor, St": `c:7:40: expected "and", "or" or ")", but found ","`,
		"add can_assign(Chief, Staff":                 `c:7:15: this "(" is never closed`,
	} {
		for range 2 { // the first failure must not declare anything
			change, _, err := parser.ParseLine(7, line)
			assert.EqualError(t, err, want)
			assert.Nil(t, change)
		}
	}
	_, _, err := NewChangeParser(mustParse(t, sampleSectioned), "c").ParseLine(1, "add UA <user0,Head>")
	assert.ErrorContains(t, err, "users of their own")
}

func TestOnlyAnAddIntroducesNames(t *testing.T) {
	doc := mustParse(t, sampleARBAC)
	parser, edits := NewChangeParser(doc, "c"), translate.NewEditor(doc.Policy)
	apply := func(line string, wantWarnings int, wantApplied bool) {
		change, warnings, err := parser.ParseLine(1, line)
		require.NoError(t, err)
		assert.Len(t, warnings, wantWarnings, line)
		assert.Equal(t, line, ChangeText(edits.Live(), change))
		applied, err := edits.Apply(change)
		require.NoError(t, err)
		assert.Equal(t, wantApplied, applied, line)
		assert.Equal(t, line, ChangeText(edits.Live(), change))
	}
	for i := range 100 { // enough for the table of names to grow
		apply(fmt.Sprintf("delete can_revoke(gone, r%d)", i), 2, false)
		apply(fmt.Sprintf("delete user u%d: gone", i), 2, false)
		_, _, err := parser.ParseLine(1, "add CA <lost,broken")
		require.Error(t, err)
		apply(fmt.Sprintf("add user u%d: r%d", i, i), 2, true)
		apply(fmt.Sprintf("add can_revoke(Owner, r%d)", i), 0, true)
		apply(fmt.Sprintf("delete user u%d: r%d", i/2, i/2), 0, i%2 == 0)
	}
	assert.Len(t, edits.Live().Roles, 104)
	assert.Len(t, doc.Policy.Roles, 4)
}

func TestChangeTextReadsBack(t *testing.T) {
	for _, shape := range generate.Shapes() {
		source := generate.NewSource(shape, 1)
		p := source.Policy()
		parser := NewChangeParser(&Document{Policy: p, Format: FormatPolicy}, "c")
		for range 200 {
			want := source.Change(p)
			got, _, err := parser.ParseLine(1, ChangeText(p, &want))
			require.NoError(t, err)
			require.Equal(t, want.Rule.Key(), got.Rule.Key())
			want.Rule, got.Rule = policy.Rule{}, policy.Rule{}
			require.Equal(t, want, *got)
		}
	}
}
