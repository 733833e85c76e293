package postgres

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

type tokenKind uint8

const (
	endOfInput  tokenKind = iota
	word                  // a keyword, bare name or number, in lower case
	quotedName            // without its quotes
	literal               // a string; its text is dropped, since it may be a password
	symbol                // any other character
	lineComment           // without its dashes
	metaCommand           // the name of one of psql's backslash commands
)

type token struct {
	kind tokenKind
	text string
	at   policy.Position
}

// scanner splits SQL into tokens as psql does.
type scanner struct {
	rest             string
	at               policy.Position
	backslashEscapes bool // standard_conforming_strings is off
}

func errorAt(at policy.Position, format string, args ...any) error {
	if at.File == "" {
		return fmt.Errorf(format, args...)
	}
	return source.Errorf(at, format, args...)
}

func (s *scanner) take(size int) string {
	taken := s.rest[:size]
	s.rest = s.rest[size:]
	last := strings.LastIndexByte(taken, '\n')
	if last >= 0 {
		s.at.Line, s.at.Column = s.at.Line+int32(strings.Count(taken, "\n")), 1
	}
	s.at.Column += int32(utf8.RuneCountInString(taken[last+1:]))
	return taken
}

func (s *scanner) takeLine() string {
	line, _, _ := strings.Cut(s.rest, "\n")
	return s.take(len(line))
}

func (s *scanner) next() (token, error) {
	for {
		s.take(len(s.rest) - len(strings.TrimLeft(s.rest, " \t\n\f\v")))
		if !strings.HasPrefix(s.rest, "/*") {
			return s.token()
		}
		if _, err := s.takeEnclosed("comment", blockCommentSize(s.rest)); err != nil {
			return token{}, err
		}
	}
}

func (s *scanner) token() (t token, err error) {
	t.at = s.at
	switch {
	case s.rest == "":
	case strings.HasPrefix(s.rest, "--"):
		t.kind, t.text = lineComment, strings.TrimSpace(s.takeLine()[len("--"):])
	case s.rest[0] == '\\':
		t.kind, t.text = metaCommand, metaCommandName(s.takeLine())
	case s.rest[0] == '"':
		t.kind = quotedName
		if t.text, err = s.takeEnclosed("quoted name", quotedSize(s.rest, false)); err == nil {
			t.text = strings.ReplaceAll(t.text[1:len(t.text)-1], `""`, `"`)
		}
	case s.rest[0] == '\'':
		t.kind = literal
		_, err = s.takeEnclosed("string", quotedSize(s.rest, s.backslashEscapes))
	case strings.HasPrefix(s.rest, "E'"), strings.HasPrefix(s.rest, "e'"):
		t.kind = literal
		s.take(1)
		_, err = s.takeEnclosed("string", quotedSize(s.rest, true))
	case dollarTag(s.rest) != "":
		t.kind = literal
		_, err = s.takeEnclosed("string", dollarQuotedSize(s.rest))
	case isWordByte(s.rest[0]):
		t.kind, t.text = word, strings.Map(lowerASCII, s.take(wordSize(s.rest, true)))
	default:
		t.kind, t.text = symbol, s.take(1)
	}
	return t, err
}

// takeEnclosed takes something whose size is 0 when it has no end.
func (s *scanner) takeEnclosed(what string, size int) (string, error) {
	if size == 0 {
		return "", errorAt(s.at, "this %s never ends: the dump is cut short or damaged", what)
	}
	return s.take(size), nil
}

// metaCommandName is empty for a line with a second backslash, after which psql would go on to another command.
func metaCommandName(line string) string {
	if strings.Contains(line[1:], `\`) {
		return ""
	}
	return line[1 : 1+wordSize(line[1:], false)]
}

func isWordByte(b byte) bool {
	return b == '_' || b >= utf8.RuneSelf || '0' <= b && b <= '9' || 'a' <= b|0x20 && b|0x20 <= 'z'
}

func wordSize(text string, withDollars bool) (size int) {
	for size < len(text) && (isWordByte(text[size]) || withDollars && text[size] == '$') {
		size++
	}
	return size
}

// lowerASCII folds a bare name as a UTF-8 server does.
func lowerASCII(r rune) rune {
	if 'A' <= r && r <= 'Z' {
		return r - 'A' + 'a'
	}
	return r
}

func quotedSize(text string, backslashEscapes bool) int {
	quote := text[0]
	for i := 1; i < len(text); i++ {
		switch {
		case text[i] == '\\' && backslashEscapes, text[i] == quote && i+1 < len(text) && text[i+1] == quote:
			i++
		case text[i] == quote:
			return i + 1
		}
	}
	return 0
}

func dollarTag(text string) string {
	if text[0] != '$' {
		return ""
	}
	if end := 1 + wordSize(text[1:], false); end < len(text) && text[end] == '$' {
		return text[:end+1]
	}
	return ""
}

func dollarQuotedSize(text string) int {
	tag := dollarTag(text)
	if inside := strings.Index(text[len(tag):], tag); inside >= 0 {
		return inside + 2*len(tag)
	}
	return 0
}

func blockCommentSize(text string) int {
	depth := 0
	for i := 0; i+1 < len(text); i++ {
		switch text[i : i+2] {
		case "/*":
			depth, i = depth+1, i+1
		case "*/":
			if depth, i = depth-1, i+1; depth == 0 {
				return i + 1
			}
		}
	}
	return 0
}
