// Package lex splits policy text into tokens. The .policy and .abac languages
// share its names, comments and line continuation, and feed its statements to
// their participle grammars through [Grammar]. The other formats read its
// tokens directly.
package lex

import (
	"strconv"
	"strings"
)

// Kind is the class of a token. A symbol's kind is its ASCII character, such as ','.
type Kind byte

// The kinds other than one-character symbols.
const (
	End     Kind = iota // of the text
	Invalid             // Text says what is wrong
	Word                // a bare name or a keyword
	Quoted              // Text is the name, with its escapes undone
	AtLeast             // >=
	Newline Kind = '\n' // ends a statement
)

// Token is a piece of text and where it starts. Columns count characters.
type Token struct {
	Text         string
	Line, Column int32
	Kind         Kind
}

// Is reports whether t is the keyword, in any case.
func (t *Token) Is(keyword string) bool {
	return len(t.Text) == len(keyword) && t.Kind == Word && strings.EqualFold(t.Text, keyword)
}

// IsName reports whether t is a name, bare or quoted.
func (t *Token) IsName() bool { return t.Kind == Word || t.Kind == Quoted }

// EndsStatement reports whether t is the end of a line or of the text.
func (t *Token) EndsStatement() bool { return t.Kind == Newline || t.Kind == End }

// String describes the token for a message.
func (t Token) String() string {
	const longest = 60
	switch {
	case t.Kind == End:
		return "the end of the text"
	case t.Kind == Newline:
		return "the end of the line"
	case len(t.Text) > longest:
		return strconv.Quote(strings.ToValidUTF8(t.Text[:longest], "") + "...")
	}
	return strconv.Quote(t.Text)
}
