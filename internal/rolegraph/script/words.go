package script

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// splitWords cuts a line into words, up to its comment. It also returns the place just after the last word.
func splitWords(line string, at policy.Position) (words []Name, end policy.Position, err error) {
	end = at
	for line != "" && line[0] != '#' {
		if r, size := utf8.DecodeRuneInString(line); separates(r) {
			line = line[size:]
			at.Column++
			continue
		}
		text, rest, err := cutWord(line)
		end = at
		end.Column += int32(utf8.RuneCountInString(line[:len(line)-len(rest)]))
		if err != nil {
			return nil, end, source.Errorf(end, "%v", err)
		}
		words = append(words, Name{text, at})
		line, at = rest, end
	}
	return words, end, nil
}

// cutWord joins bare and quoted parts, so that hr/"head clerk" is one word. After an error, rest starts at the fault.
func cutWord(line string) (word, rest string, err error) {
	var text strings.Builder
	for line != "" {
		r, size := utf8.DecodeRuneInString(line)
		switch {
		case separates(r):
			return text.String(), line, nil
		case r == '"':
			quoted, err := strconv.QuotedPrefix(line)
			if err != nil {
				return "", line, errors.New(`this quoted name has no closing quote, or a backslash that should be \\`)
			}
			part, _ := strconv.Unquote(quoted) // QuotedPrefix has checked it
			text.WriteString(part)
			size = len(quoted)
		case r == '#':
			return "", line, errors.New("put a space before a comment, or double quotes round a name that holds #")
		case needsQuotes(r):
			return "", line, fmt.Errorf(`%q can only stand inside straight double quotes (")`, r)
		default:
			text.WriteRune(r)
		}
		line = line[size:]
	}
	return text.String(), "", nil
}
