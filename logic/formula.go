package logic

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Symbol names a sort, a predicate, a constant or a variable, as SMT-LIB spells it.
type Symbol string

// Quote makes a symbol of any text, and different symbols of different texts. The
// kind keeps it apart from SMT-LIB's own words. What a quoted symbol cannot hold becomes %XX.
func Quote(kind, text string) Symbol {
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError || !strconv.IsPrint(r) || strings.ContainsRune(`|\%`, r) {
			for _, c := range []byte(text[:size]) {
				fmt.Fprintf(&b, "%%%02X", c)
			}
		} else {
			b.WriteRune(r)
		}
		text = text[size:]
	}
	return Symbol("|" + kind + " " + b.String() + "|")
}

// Numbered returns the symbols prefix0, prefix1, and so on.
func Numbered(prefix string, n int) []Symbol {
	symbols := make([]Symbol, n)
	for i := range symbols {
		symbols[i] = Symbol(prefix + strconv.Itoa(i))
	}
	return symbols
}

// Formula is a first-order formula with no function symbols.
type Formula struct {
	head string
	args []Formula
}

// Atom applies a predicate to constants and variables.
func Atom(predicate Symbol, terms ...Symbol) Formula {
	f := Formula{head: string(predicate), args: make([]Formula, len(terms))}
	for i, term := range terms {
		f.args[i].head = string(term)
	}
	return f
}

// Equal says that two terms are the same thing.
func Equal(a, b Symbol) Formula { return Atom("=", a, b) }

// distinct says that no two of the terms are the same thing.
func distinct(terms ...Symbol) Formula {
	if len(terms) < 2 {
		return And()
	}
	return Atom("distinct", terms...)
}

// Not negates f.
func Not(f Formula) Formula { return Formula{"not", []Formula{f}} }

// Iff says that a and b are both true or both false.
func Iff(a, b Formula) Formula { return Formula{"=", []Formula{a, b}} }

// And is the conjunction, which is true when empty.
func And(parts ...Formula) Formula { return connect("and", "true", parts) }

// Or is the disjunction, which is false when empty.
func Or(parts ...Formula) Formula { return connect("or", "false", parts) }

func connect(connective, neutral string, parts []Formula) Formula {
	f := Formula{head: connective}
	for _, part := range parts {
		switch part.head {
		case neutral:
		case connective:
			f.args = append(f.args, part.args...)
		default:
			f.args = append(f.args, part)
		}
	}
	switch len(f.args) {
	case 0:
		return Formula{head: neutral}
	case 1:
		return f.args[0]
	}
	return f
}

// Exists binds one or more variables of a sort.
func Exists(sort Symbol, variables []Symbol, body Formula) Formula {
	return quantify("exists", sort, variables, body)
}

// ForAll binds one or more variables of a sort.
func ForAll(sort Symbol, variables []Symbol, body Formula) Formula {
	return quantify("forall", sort, variables, body)
}

func quantify(quantifier string, sort Symbol, variables []Symbol, body Formula) Formula {
	bindings := make([]string, len(variables))
	for i, variable := range variables {
		bindings[i] = fmt.Sprintf("(%s %s)", variable, sort)
	}
	return Formula{quantifier + " (" + strings.Join(bindings, " ") + ")", []Formula{body}}
}

// String is the formula in SMT-LIB 2, on one line.
func (f Formula) String() string { return string(f.appendFlat(nil)) }

func (f Formula) appendFlat(text []byte) []byte {
	if len(f.args) == 0 {
		return append(text, f.head...)
	}
	text = append(append(text, '('), f.head...)
	for _, arg := range f.args {
		text = arg.appendFlat(append(text, ' '))
	}
	return append(text, ')')
}

const lineWidth = 100

// Indented is the formula in SMT-LIB 2, indented by depth and broken over lines where it is long.
func (f Formula) Indented(depth int) string { return string(f.appendIndented(nil, depth)) }

func (f Formula) appendIndented(text []byte, depth int) []byte {
	line := len(text)
	text = append(text, strings.Repeat("  ", depth)...)
	if flat := f.appendFlat(text); len(flat)-line <= lineWidth || len(f.args) == 0 {
		return flat
	}
	text = append(append(text, '('), f.head...)
	for _, arg := range f.args {
		text = arg.appendIndented(append(text, '\n'), depth+1)
	}
	return append(text, ')')
}
