package lex

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// This file has what the .policy and .abac languages say alike.

// Chain is SENIOR > JUNIOR > ... in a hierarchy statement.
type Chain struct {
	Names []Name `parser:"@@ ('>' @@)+"`
}

// Disjunction is a condition, whose operands are a language's own.
type Disjunction[Operand any] struct {
	Options []conjunction[Operand] `parser:"@@ ('or' @@)*"`
}

type conjunction[Operand any] struct {
	Operands []Operand `parser:"@@ ('and' @@)*"`
}

// PropertyKind is the kind that a grammar has matched as never, possible or always.
func PropertyKind(keyword string) (kind policy.Kind) {
	for !strings.EqualFold(keyword, kind.String()) {
		kind++
	}
	return kind
}

// Flags looks up the names that flags give for a file. It keeps the first failure, so that only the end has to look for one.
type Flags struct {
	File string
	Err  error
}

// Refuse fails, unless something has already.
func (f *Flags) Refuse(format string, args ...any) {
	if f.Err == nil {
		f.Err = source.Errorf(policy.Position{File: f.File}, format, args...)
	}
}

// Find is [IndexOf], and fails for a name that is not known.
func (f *Flags) Find(flag, noun, name string, known []string) int {
	i := IndexOf(known, name)
	if i < 0 && f.Err == nil {
		f.Refuse("%s names %q, which is no %s of the policy%s", flag, name, noun, source.DidYouMean(name, known))
	}
	return i
}

// RefuseGoal fails for a goal that is no list of known names, and that cannot be read as conditions either.
func (f *Flags) RefuseGoal(parts []string, syntax error, known []string) {
	text, cause := strings.Join(parts, ","), "it has a comment or a second line, which would be left out"
	if located, found := errors.AsType[*source.Error](syntax); found {
		cause = located.Message
	}
	f.Refuse("the goal %q is no name of the policy, and no condition: %s%s", text, cause, source.DidYouMean(text, known))
}

// Properties parses a file that must hold properties, and nothing else.
func Properties[Statement any](name, text string, g Grammar[Statement], isProperty func(*Statement) bool) (properties []*Statement, err error) {
	for s := NewScanner(name, text, 1, Lines); s.Kind != End; {
		at := s.Position()
		parsed, err := g.Parse(&s)
		if err != nil {
			return nil, err
		}
		if !isProperty(parsed) {
			return nil, source.Errorf(at, "a file of properties holds only never, possible and always statements")
		}
		properties = append(properties, parsed)
	}
	if len(properties) == 0 {
		return nil, source.Errorf(policy.Position{File: name}, "there is no property in it")
	}
	return properties, nil
}

// IndexOf finds a name from the command line, where spaces round it are most likely not part of it.
func IndexOf(known []string, name string) int {
	if i := slices.Index(known, name); i >= 0 {
		return i
	}
	return slices.Index(known, Canonical(strings.TrimSpace(name)))
}

// Texts gives the text of each item.
func Texts[T any](items []T, text func(T) string) []string {
	list := make([]string, len(items))
	for i, item := range items {
		list[i] = text(item)
	}
	return list
}

// WriteParagraphs writes lines of text, with a blank line between the paragraphs that have any.
func WriteParagraphs(w io.Writer, paragraphs ...[]string) error {
	out := bufio.NewWriter(w)
	for i, lines := range slices.DeleteFunc(paragraphs, func(lines []string) bool { return len(lines) == 0 }) {
		if i > 0 {
			fmt.Fprintln(out)
		}
		for _, line := range lines {
			fmt.Fprintln(out, line)
		}
	}
	return out.Flush()
}

// Unique returns name, or name and a number, so that it is not yet taken, and takes it.
func Unique(name, separator string, taken map[string]int) string {
	free := name
	for taken[free] > 0 {
		taken[name]++
		free = name + separator + strconv.Itoa(taken[name])
	}
	taken[free]++
	return free
}

// AsSet sorts a list in place, and drops its repeats.
func AsSet[ID ~int32](ids []ID) []ID {
	if len(ids) == 0 {
		return nil
	}
	slices.Sort(ids)
	return slices.Clip(slices.Compact(ids))
}

// Homographs finds two different names that would be read back as one.
func Homographs(names []string) (first, second string, found bool) {
	spelt := make(map[string]string, len(names))
	for _, name := range names {
		canonical := Canonical(name)
		if other, taken := spelt[canonical]; taken && other != name {
			return other, name, true
		}
		spelt[canonical] = name
	}
	return "", "", false
}
