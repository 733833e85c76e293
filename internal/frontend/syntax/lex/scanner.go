package lex

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/rolereach/rolereach/policy"
)

// MaxNesting is the most brackets that may be open at once, and so bounds the depth of every parser.
const MaxNesting = 200

// Layout says what a line end means.
type Layout uint8

// The layouts.
const (
	// Lines has one statement a line, which goes on after a comma or inside brackets.
	Lines Layout = iota
	// Free treats line ends as white space.
	Free
)

// Scanner stands on one token of a text. A copy goes on independently, which
// is how a parser looks ahead. It stays on an [End] or [Invalid] token.
type Scanner struct {
	Token
	file, text string
	offset     int
	// origin is the offset of the line, moved right for each extra byte of a
	// wide character, so that a column costs one subtraction.
	origin int
	line   int32
	depth  int32
	opener Token // the outermost bracket that is open
	layout Layout
}

// NewScanner stands on the first token of a text that begins on the given line of a file.
func NewScanner(file, text string, line int32, layout Layout) Scanner {
	s := Scanner{Token: Token{Kind: Newline}, file: file, text: text, line: line, layout: layout}
	s.Next()
	return s
}

// Position is where the current token starts.
func (s *Scanner) Position() policy.Position {
	return policy.Position{File: s.file, Line: s.Line, Column: s.Column}
}

// Rest is the text after the current token.
func (s *Scanner) Rest() string { return s.text[s.offset:] }

// Peek returns the token after the current one.
func (s *Scanner) Peek() Token {
	ahead := *s
	ahead.Next()
	return ahead.Token
}

// Stop drops the rest of the text.
func (s *Scanner) Stop() { s.Kind = End }

// Next moves to the next token. Blank lines give no [Newline].
func (s *Scanner) Next() {
	if s.Kind <= Invalid {
		return
	}
	for s.offset < len(s.text) {
		switch b := s.text[s.offset]; classes[b] {
		case 'w':
			s.word()
			return
		case 'p', 'i':
			s.take(Kind(b), 1)
			return
		case ' ':
			s.offset++
		default:
			if s.special(b) {
				return
			}
		}
	}
	if s.take(End, 0); s.depth > 0 {
		s.Token = s.opener
		s.refuse("this %v is never closed", s.opener)
	}
}

// classes sorts bytes: w starts a name, i goes inside one and is otherwise a
// symbol, p is a plain symbol, a space is white space, and _ needs a closer look.
const classes = "_________ _   __________________" +
	" p__pppp__pipii_wwwwwwwwwwpppp_p" +
	"iwwwwwwwwwwwwwwwwwwwwwwwwww_p_pw" +
	"pwwwwwwwwwwwwwwwwwwwwwwwwww_p_p_" +
	"________________________________________________________________" +
	"________________________________________________________________"

// take makes the next size bytes the token.
func (s *Scanner) take(kind Kind, size int) {
	s.Text, s.Kind = s.text[s.offset:s.offset+size], kind
	s.Line, s.Column = s.line, int32(s.offset-s.origin+1)
	s.offset += size
}

func (s *Scanner) refuse(format string, args ...any) {
	s.Text, s.Kind = fmt.Sprintf(format, args...), Invalid
}

// skip passes over size bytes that may hold line ends and wide characters.
func (s *Scanner) skip(size int) {
	passed := s.text[s.offset : s.offset+size]
	if last := strings.LastIndexByte(passed, '\n'); last >= 0 {
		s.line += int32(strings.Count(passed, "\n"))
		s.origin, passed = s.offset+last+1, passed[last+1:]
	}
	s.origin += len(passed) - utf8.RuneCountInString(passed)
	s.offset += size
}

// takeWide is take for text that may hold wide characters.
func (s *Scanner) takeWide(kind Kind, size int) {
	s.take(kind, size)
	s.origin += size - utf8.RuneCountInString(s.Text)
}

func (s *Scanner) word() {
	rest, size := s.text[s.offset:], 0
	for size < len(rest) && (classes[rest[size]] == 'w' || classes[rest[size]] == 'i') {
		size++
	}
	if size == len(rest) || rest[size] < utf8.RuneSelf {
		s.take(Word, size)
	} else {
		s.takeWide(Word, len(rest)-len(strings.TrimLeftFunc(rest, continuesName)))
		s.Text = Canonical(s.Text)
	}
}

// Canonical is the form in which names are read: Unicode's NFC, so that it
// does not matter whether an editor saves an accent with its letter or after it.
func Canonical(name string) string { return norm.NFC.String(name) }

func startsName(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

func continuesName(r rune) bool {
	return startsName(r) || unicode.IsMark(r) || strings.ContainsRune(".+@-", r)
}

// IsWord reports whether name can be written without quotes, keywords aside.
func IsWord(name string) bool {
	first, _ := utf8.DecodeRuneInString(name)
	return startsName(first) && strings.TrimLeftFunc(name, continuesName) == "" && Canonical(name) == name
}

// special handles the rarer bytes, and reports whether it found a token.
func (s *Scanner) special(b byte) bool {
	switch b {
	case '\n':
		return s.newline()
	case '#', '/':
		return s.comment()
	case '"':
		s.quoted()
	case '(', '[', '{', ')', ']', '}':
		s.bracket(b)
	case '>':
		if s.layout == Lines && strings.HasPrefix(s.Rest(), ">=") {
			s.take(AtLeast, 2)
		} else {
			s.take('>', 1)
		}
	default:
		return s.wide()
	}
	return true
}

func (s *Scanner) newline() bool {
	ends := s.layout == Lines && s.depth == 0 && s.Kind != ',' && s.Kind != Newline
	if ends {
		s.take(Newline, 1)
	} else {
		s.offset++
	}
	s.line, s.origin = s.line+1, s.offset
	return ends
}

func (s *Scanner) comment() bool {
	switch rest := s.Rest(); {
	case rest[0] == '#' || strings.HasPrefix(rest, "//"):
		line, _, _ := strings.Cut(rest, "\n")
		s.skip(len(line))
		return false
	case strings.HasPrefix(rest, "/*"):
		if body, _, closed := strings.Cut(rest[2:], "*/"); closed {
			s.skip(len(body) + len("/**/"))
			return false
		}
		s.take(Invalid, 2)
		s.refuse("this comment is never closed with */")
	default:
		s.take('/', 1)
	}
	return true
}

func (s *Scanner) bracket(b byte) {
	s.take(Kind(b), 1)
	if b == ')' || b == ']' || b == '}' {
		s.depth = max(s.depth-1, 0)
		return
	}
	if s.depth++; s.depth == 1 {
		s.opener = s.Token
	} else if s.depth > MaxNesting {
		s.refuse("brackets are nested deeper than the limit of %d", MaxNesting)
	}
}

func (s *Scanner) quoted() {
	literal, err := strconv.QuotedPrefix(s.Rest())
	if err != nil {
		s.take(Invalid, 1)
		s.refuse(`this quoted name does not end on its line, or has an unknown escape (write \\ for a backslash)`)
		return
	}
	s.takeWide(Quoted, len(literal))
	name, _ := strconv.Unquote(literal) // QuotedPrefix has checked it
	s.Text = Canonical(name)
}

func (s *Scanner) wide() bool {
	const zeroWidthSpace, byteOrderMark = '\u200B', '\uFEFF'
	switch r, size := utf8.DecodeRuneInString(s.Rest()); {
	case unicode.IsSpace(r) || r == zeroWidthSpace || r == byteOrderMark:
		s.skip(size)
		return false
	case startsName(r):
		s.word()
	case unicode.Is(unicode.Quotation_Mark, r):
		s.take(Invalid, size)
		s.refuse(`unexpected quotation mark %q; names are quoted with a straight "`, r)
	default:
		s.take(Invalid, size)
		s.refuse("unexpected character %q (%U)", r, r)
	}
	return true
}
