package lex

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// maxStatement is the most tokens that a grammar is given at once.
const maxStatement = 1_000_000

// The token types that a grammar's tags may name.
const (
	wordType lexer.TokenType = iota + 1
	quotedType
	symbolType
)

// Grammar parses one statement at a time into a G, a struct with participle
// tags. Literals in the tags ignore case and never match a quoted name; a
// [Name] field, captured with @@, matches any name. The token types are Word,
// Quoted and Symbol. A branch may fail on its second token and still be undone.
type Grammar[G any] struct {
	parser   *participle.Parser[G]
	language string
	forms    []Form
}

// Form says how a statement goes on after any of its keywords, which are separated by spaces. One with none fits every statement.
type Form struct{ Keywords, Rest string }

// NewGrammar takes a fraction of a millisecond, so call it through sync.OnceValue. It panics on bad tags.
// The language, such as "a .policy", and the forms are for the hint that ends a syntax error.
func NewGrammar[G any](language string, forms []Form) Grammar[G] {
	return Grammar[G]{participle.MustBuild[G](participle.Lexer(definition{}), participle.CaseInsensitive("Word")), language, forms}
}

// Parse reads the statement on which s stands, and leaves s on the start of
// the next, or on [End]. Every error is a [*source.Error].
func (g Grammar[G]) Parse(s *Scanner) (*G, error) {
	feed := &statement{scanner: s}
	tokens, err := lexer.Upgrade(feed)
	if err != nil {
		return nil, err
	}
	parsed, err := g.parser.ParseFromLexer(tokens)
	if failure, failed := errors.AsType[participle.Error](err); failed {
		at := failure.Position()
		return nil, source.Errorf(Position(at), "did not expect %v; %s", feed.tokens[at.Offset], g.hint(feed.tokens[0].Text))
	}
	s.Next()
	return parsed, err
}

// hint says how to write the statement that starts with a word.
func (g Grammar[G]) hint(first string) string {
	var keywords []string
	for _, form := range g.forms {
		if form.Keywords == "" {
			return "write " + form.Rest
		}
		if keywords = append(keywords, strings.Fields(form.Keywords)...); slices.Contains(keywords, strings.ToLower(first)) {
			return "write " + strings.ToLower(first) + form.Rest
		}
	}
	if meant := source.Suggest(first, keywords); meant != "" {
		return "did you mean " + meant + "?"
	}
	return g.language + " statement starts with one of " + strings.Join(keywords, ", ")
}

// Position converts the Pos field that participle fills in.
func Position(at lexer.Position) policy.Position {
	return policy.Position{File: at.Filename, Line: int32(at.Line), Column: int32(at.Column)}
}

// Name is a bare or quoted name in a grammar.
type Name struct {
	Text     string
	Position policy.Position
	Quoted   bool
}

// Name is the current token as a name.
func (s *Scanner) Name() Name {
	return Name{Text: s.Text, Position: s.Position(), Quoted: s.Kind == Quoted}
}

// Is reports whether n is the keyword, bare and in any case.
func (n Name) Is(keyword string) bool {
	return len(n.Text) == len(keyword) && !n.Quoted && strings.EqualFold(n.Text, keyword)
}

// Parse implements participle.Parseable.
func (n *Name) Parse(tokens *lexer.PeekingLexer) error {
	if kind := tokens.Peek().Type; kind != wordType && kind != quotedType {
		return participle.NextMatch
	}
	t := tokens.Next()
	*n = Name{Text: strings.TrimPrefix(t.Value, `"`), Position: Position(t.Pos), Quoted: t.Type == quotedType}
	return nil
}

// statement hands participle the tokens up to the end of a line. A token's Offset indexes tokens.
type statement struct {
	scanner *Scanner
	tokens  []Token
}

func (f *statement) Next() (lexer.Token, error) {
	s := f.scanner
	t := lexer.Token{Type: symbolType, Value: s.Text, Pos: lexer.Position{Filename: s.file, Offset: len(f.tokens), Line: int(s.Line), Column: int(s.Column)}}
	f.tokens = append(f.tokens, s.Token)
	switch {
	case s.EndsStatement():
		return lexer.EOFToken(t.Pos), nil
	case s.Kind == Invalid:
		return t, source.Errorf(s.Position(), "%s", s.Text)
	case len(f.tokens) > maxStatement:
		start := policy.Position{File: s.file, Line: f.tokens[0].Line, Column: f.tokens[0].Column}
		return t, source.Errorf(start, "the statement has a bracket left open, or is longer than the limit of %d words and symbols", maxStatement)
	case s.Kind == Word:
		t.Type = wordType
	case s.Kind == Quoted:
		t.Type, t.Value = quotedType, `"`+s.Text // the mark keeps it from matching a literal
	}
	s.Next()
	return t, nil
}

type definition struct{}

func (definition) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{"EOF": lexer.EOF, "Word": wordType, "Quoted": quotedType, "Symbol": symbolType}
}

// Lex gives the first statement of r.
func (definition) Lex(file string, r io.Reader) (lexer.Lexer, error) {
	text, err := io.ReadAll(r)
	s := NewScanner(file, string(text), 1, Lines)
	return &statement{scanner: &s}, err
}
