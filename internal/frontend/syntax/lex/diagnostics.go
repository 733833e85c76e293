package lex

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// TouchingComment warns of the first comment that touches a word, as in C#, since it silently hides the rest of its line.
func TouchingComment(name, text string) []source.Warning {
	at := policy.Position{File: name}
	if !strings.Contains(text, "#") {
		return nil
	}
	for line := range strings.Lines(text) {
		at.Line++
		before, _, found := strings.Cut(line, "#")
		last, _ := utf8.DecodeLastRuneInString(before)
		if found && (unicode.IsLetter(last) || unicode.IsDigit(last)) && strings.Count(before, `"`)%2 == 0 && !strings.Contains(before, "//") {
			at.Column = int32(utf8.RuneCountInString(before)) + 1
			return []source.Warning{{Position: at, Message: "this # starts a comment; quote the name if it is part of it, or put a space before it"}}
		}
	}
	return nil
}

// HasComment reports whether a line has a comment, or a part of one, outside its quoted names.
func HasComment(line string) bool {
	for quoted := false; line != ""; line = line[1:] {
		switch {
		case quoted && line[0] == '\\' && len(line) > 1:
			line = line[1:]
		case line[0] == '"':
			quoted = !quoted
		case !quoted && (line[0] == '#' || strings.HasPrefix(line, "//") || strings.HasPrefix(line, "/*")):
			return true
		}
	}
	return false
}
