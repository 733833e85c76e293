package syntax

import (
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/source"
)

// fuzzReader holds that any text gives a positioned error, or a valid policy that can be exported and read back.
func fuzzReader(f *testing.F, format Format, samples ...string) {
	for text := range mistakes {
		if Detect(text) == format {
			f.Add(text)
		}
	}
	for _, text := range samples {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		require.Contains(t, Formats(), Detect(text))
		if format == FormatPolicy {
			requireSameAsGrammar(t, text)
		}
		doc, err := Parse("f", text, format)
		if err != nil {
			requirePositioned(t, err, text)
			return
		}
		require.NoError(t, doc.Policy.Validate())
		exported := written(t, WritePolicy, doc.Policy)
		back, err := Parse("f", exported, FormatPolicy)
		require.NoError(t, err, exported)
		require.Len(t, back.Policy.Properties, len(doc.Policy.Properties))
		_ = WriteARBAC(io.Discard, doc.Policy) // may refuse, but must not panic
	})
}

func requirePositioned(t *testing.T, err error, text string) {
	t.Helper()
	var positioned *source.Error
	require.ErrorAs(t, err, &positioned)
	at, lines := positioned.Position, strings.Split(text, "\n")
	require.True(t, at.Line >= 1 && int(at.Line) <= len(lines), err)
	require.True(t, at.Column >= 1 && int(at.Column) <= utf8.RuneCountInString(lines[at.Line-1])+1, err)
}

func FuzzPolicy(f *testing.F)    { fuzzReader(f, FormatPolicy, samplePolicy) }
func FuzzARBAC(f *testing.F)     { fuzzReader(f, FormatARBAC, sampleARBAC) }
func FuzzSectioned(f *testing.F) { fuzzReader(f, FormatSectioned, sampleSectioned) }
func FuzzASASP(f *testing.F)     { fuzzReader(f, FormatASASP, sampleASASP, sampleSeparate) }

func FuzzChange(f *testing.F) {
	for _, line := range []string{"add CA <Owner,Till&-new,Safe>", "delete UA <cy,Till>", "add user al: Till", "add can_revoke(direct(Owner), not (a or b), Till)"} {
		f.Add(line)
	}
	doc := mustParse(f, sampleARBAC)
	f.Fuzz(func(t *testing.T, line string) {
		change, _, err := NewChangeParser(doc, "c").ParseLine(1, line)
		if err != nil {
			requirePositioned(t, err, line)
		} else if change != nil {
			require.NoError(t, doc.Policy.ValidateChange(change))
			_, _, err = NewChangeParser(doc, "c").ParseLine(1, ChangeText(doc.Policy, change))
			require.NoError(t, err)
		}
	})
}

// requireSameAsGrammar reports whether the text is a policy.
func requireSameAsGrammar(t *testing.T, text string) bool {
	t.Helper()
	want, wantErr := parsePolicy(text, true)
	got, err := parsePolicy(text, false)
	require.Equal(t, wantErr, err, text)
	if err == nil {
		for _, user := range want.Policy.Users {
			declared := frontend.Fact{Kind: frontend.OfUser, Name: user.Name}
			require.Equal(t, want.lines.Of(declared), got.lines.Of(declared), text)
		}
		want.lines, got.lines = frontend.Lines{}, frontend.Lines{} // functions are never equal
	}
	require.Equal(t, want, got, text)
	return err == nil
}

func TestBulkPathEqualsTheGrammar(t *testing.T) {
	for seed := range uint64(20) {
		require.True(t, requireSameAsGrammar(t, written(t, WritePolicy, generate.Small(generate.Rich, seed))))
	}

	const declarations = "\nroles a, b, not, and, or, direct, permission, \"true\"\npermission a\nuser a"
	statements := []string{
		"can_assign ( a or not b , not ( a and direct ( b ) ) , a )", "can_revoke ( permission ( a ) , b )", "can_revoke ( a , true , b )",
		"user a : a , b", "permission a : b", "hierarchy a > b > or , a > not", "exclusive a , b", "trusted a , a", "roles a , b",
	}
	words := strings.Fields(`a b not NOT and or direct permission true "true" "not" ( ) , : >`)
	words = append(words, "\n", "", "")
	random, accepted := rand.New(rand.NewPCG(3, 4)), 0
	const rounds = 3000
	for range rounds {
		tokens := strings.Fields(statements[random.IntN(len(statements))])
		for range 1 + random.IntN(2) {
			if i, word := 1+random.IntN(len(tokens)-1), words[random.IntN(len(words))]; random.IntN(3) == 0 {
				tokens[i] += " " + word
			} else {
				tokens[i] = word
			}
		}
		if requireSameAsGrammar(t, strings.Join(tokens, " ")+declarations) {
			accepted++
		}
	}
	require.True(t, accepted > rounds/10 && accepted < rounds*9/10, accepted)
}
