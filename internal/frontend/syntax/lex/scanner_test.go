package lex

import (
	"fmt"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func tokens(text string, layout Layout) string {
	var all []string
	for s := NewScanner("f", text, 1, layout); s.Kind != End; s.Next() {
		all = append(all, fmt.Sprintf("%d:%d %s", s.Line, s.Column, s.Text))
		if s.Kind == Invalid {
			break
		}
	}
	return strings.Join(all, "|")
}

func TestTokens(t *testing.T) {
	for text, want := range map[string]string{
		"c++ 2.04 a@b-c -d":         "1:1 c++|1:5 2.04|1:10 a@b-c|1:16 -|1:17 d",
		"\n\na # b\n\n\nc":          "3:1 a|3:6 \n|6:1 c",
		"a, # more\n b\nc":          "1:1 a|1:2 ,|2:2 b|2:3 \n|3:1 c",
		"f(a\n)>={\n}":              "1:1 f|1:2 (|1:3 a|2:1 )|2:2 >=|2:4 {|3:1 }",
		"Ärztin\u00a0医生 \"é\\n\" x": "1:1 Ärztin|1:8 医生|1:11 é\n|1:17 x",
		"a /* é\n é */ b // c":      "1:1 a|2:7 b",
		"a /*/ b":                   "1:1 a|1:3 this comment is never closed with */",
		"a ((b)\nc":                 `1:1 a|1:3 (|1:4 (|1:5 b|1:6 )|2:1 c|1:3 this "(" is never closed`,
		"a→":                        "1:1 a|1:2 unexpected character '→' (U+2192)",
	} {
		assert.Equal(t, want, tokens(text, Lines), "%q", text)
	}
	assert.Equal(t, "1:1 a|2:1 b", tokens("a\nb\n", Free))
	assert.Contains(t, tokens("\"a\nb\"", Lines), "1:1 this quoted name does not end")
	assert.Contains(t, tokens(strings.Repeat("(", 1e6), Lines), "1:201 brackets are nested deeper")
}

func TestByteClassesMatchTheRulesForNames(t *testing.T) {
	require.Len(t, classes, 256)
	for r := range rune(unicode.MaxASCII + 1) {
		assert.Equal(t, startsName(r), classes[r] == 'w', "%q", r)
		assert.Equal(t, continuesName(r), classes[r] == 'w' || classes[r] == 'i', "%q", r)
		assert.Equal(t, unicode.IsSpace(r) && r != '\n', classes[r] == ' ', "%q", r)
	}
}

func TestGrammarReadsOneStatementAtATime(t *testing.T) {
	type list struct {
		Names []Name `parser:"'list' @@ (',' @@)*"`
	}
	grammar := NewGrammar[list]("a list", []Form{{"list", " NAME"}})
	s := NewScanner("f", "LIST a,\n \"b c\"\n\"list\" d\n", 1, Lines)
	first, err := grammar.Parse(&s)
	require.NoError(t, err)
	require.Len(t, first.Names, 2)
	assert.Equal(t, "b c", first.Names[1].Text)
	assert.Equal(t, "f:2:2", first.Names[1].Position.String())
	_, err = grammar.Parse(&s)
	assert.EqualError(t, err, `f:3:1: did not expect "list"; write list NAME`)
}
