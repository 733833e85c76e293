package source

import (
	"strings"
	"unicode/utf8"

	"github.com/rolereach/rolereach/policy"
)

// longestSuggestion bounds the quadratic work of comparing two names.
const longestSuggestion = 256

// Suggest returns the candidate that name is most likely a misspelling of, or "" when none is close.
func Suggest(name string, candidates []string) string {
	if len(name) > longestSuggestion {
		return ""
	}
	typed := []rune(strings.ToLower(name))
	best, tooFar := "", min(3, (len(typed)+2)/3)+1
	for _, candidate := range candidates {
		if gap := utf8.RuneCountInString(candidate) - len(typed); gap >= tooFar || -gap >= tooFar || candidate == name {
			continue
		}
		if d := distance(typed, []rune(strings.ToLower(candidate))); d < tooFar && d < len(typed) {
			best, tooFar = candidate, d
		}
	}
	return best
}

// DidYouMean is [Suggest] as the end of a message: "; did you mean Doctor?", or "".
func DidYouMean(name string, candidates []string) string {
	if best := Suggest(name, candidates); best != "" {
		return "; did you mean " + policy.Quote(best) + "?"
	}
	return ""
}

// distance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	width := len(b) + 1
	cells := make([]int, 3*width)
	before, last, row := cells[:width], cells[width:2*width], cells[2*width:]
	for j := range last {
		last[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			replace := last[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, last[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], before[j-1]+1)
			}
		}
		before, last, row = last, row, before
	}
	return last[len(b)]
}
