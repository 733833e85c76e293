// Package printable keeps users' text from acting on a terminal.
package printable

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// String writes control characters, line ends, direction overrides and invalid bytes as Go escapes.
func String(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, func(r rune) bool { return !strconv.IsGraphic(r) }) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if text := s[:size]; strconv.IsGraphic(r) && utf8.ValidString(text) {
			b.WriteString(text)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteToASCII(text), `"`))
		}
		s = s[size:]
	}
	return b.String()
}

// DOT is [String] for the inside of a Graphviz label, where backslash escapes and HTML entities would be read.
func DOT(s string) string {
	return strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;").Replace(String(s))
}

// Abridge cuts s after so many characters, and marks the cut.
func Abridge(s string, most int) string {
	if letters := []rune(s); len(letters) > most {
		return string(letters[:most]) + "..."
	}
	return s
}
