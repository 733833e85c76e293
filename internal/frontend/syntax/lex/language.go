package lex

import (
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

// HintKeywords is the hint for a statement that starts with none of its language's keywords.
func HintKeywords(first, statement string, keywords ...string) string {
	if meant := source.Suggest(first, keywords); meant != "" {
		return "did you mean " + meant + "?"
	}
	return statement + " starts with one of " + strings.Join(keywords, ", ")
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
