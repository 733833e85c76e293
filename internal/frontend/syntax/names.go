package syntax

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// names numbers the roles, users or permissions of a policy in the order in
// which they first appear, so that a name may be used before it is declared.
type names[ID ~int32] struct {
	noun    string
	strict  bool // an undeclared name is an error
	reader  *reader
	list    []string
	origins []origin
	index   index
}

// origin is where a name is declared, or else first used.
type origin struct {
	line, column int32
	declared     bool
}

func newNames[ID ~int32](r *reader, noun string, strict bool) names[ID] {
	return names[ID]{noun: noun, strict: strict, reader: r, index: newIndex(nil)}
}

// reserve makes room for more names.
func (n *names[ID]) reserve(more int) {
	if more = min(more, maxNames); more > cap(n.list)-len(n.list) {
		size := len(n.list) + max(more, len(n.list), 16)
		n.list, n.origins = append(make([]string, 0, size), n.list...), append(make([]origin, 0, size), n.origins...)
		n.index = newIndex(n.list)
	}
}

func (n *names[ID]) find(text string) (ID, bool) {
	at, _ := n.index.probe(n.list, text)
	return ID(at.place()), *at != 0
}

// intern gives the name's number. Past a limit the reader fails, and the number means nothing.
func (n *names[ID]) intern(text string, from origin) ID {
	if len(n.list) == cap(n.list) {
		n.reserve(1)
	}
	at, tag := n.index.probe(n.list, text)
	if *at != 0 {
		if from.declared && !n.origins[at.place()].declared {
			n.origins[at.place()] = from
		}
		return ID(at.place())
	}
	if len(n.list) == maxNames {
		n.reader.failAt(n.position(from), "the policy has more %ss than the limit of %d", n.noun, maxNames)
		return 0
	} else if len(text) > maxNameLength {
		n.reader.failAt(n.position(from), "the name is longer than the limit of %d bytes", maxNameLength)
	}
	n.list, n.origins = append(n.list, text), append(n.origins, from)
	*at = tag | slot(len(n.list))
	return ID(at.place())
}

func (n *names[ID]) use(name lex.Name) ID {
	return n.intern(name.Text, origin{name.Position.Line, name.Position.Column, false})
}

func (n *names[ID]) declare(name lex.Name) ID {
	return n.intern(name.Text, origin{name.Position.Line, name.Position.Column, true})
}

// read is use for the current token. Most tokens come this way, so it builds no [lex.Name].
func (n *names[ID]) read() ID {
	r := n.reader
	if !r.IsName() {
		r.expected("a " + n.noun)
	}
	id := n.intern(r.Text, origin{line: r.Line, column: r.Column})
	r.Next()
	return id
}

// preload declares names that are already numbered.
func (n *names[ID]) preload(list []string) {
	n.list, n.origins = slices.Clone(list), slices.Repeat([]origin{{declared: true}}, len(list))
	n.index = newIndex(n.list)
}

// truncate forgets all but the first count names. The newest goes first, since no other name's probe passes through its slot.
func (n *names[ID]) truncate(count int) {
	for _, text := range slices.Backward(n.list[count:]) {
		at, _ := n.index.probe(n.list, text)
		*at = 0
	}
	n.list, n.origins = n.list[:count], n.origins[:count]
}

func (n *names[ID]) position(from origin) policy.Position {
	return policy.Position{File: n.reader.policy.File, Line: from.line, Column: from.column}
}

func (n *names[ID]) declared() []string {
	var declared []string
	for id, from := range n.origins {
		if from.declared {
			declared = append(declared, n.list[id])
		}
	}
	return declared
}

// reportUndeclared fails on the first undeclared name if the names are strict,
// and otherwise warns of each. It skips the names below first.
func (n *names[ID]) reportUndeclared(first int) {
	for id := first; id < len(n.list) && n.reader.err == nil; id++ {
		if n.origins[id].declared {
			continue
		}
		message := func() string {
			return fmt.Sprintf("%s %s is not declared%s", n.noun, policy.Quote(n.list[id]), source.DidYouMean(n.list[id], n.declared()))
		}
		if at := n.position(n.origins[id]); n.strict {
			n.reader.failAt(at, "%s", message())
		} else {
			n.reader.warnings.add(topic("undeclared "+n.noun+"s"), at, message)
		}
	}
}

func userNames(users []policy.User) []string {
	return lex.Texts(users, func(u policy.User) string { return u.Name })
}

func permissionNames(p *policy.Policy) []string {
	return lex.Texts(p.Permissions, func(x policy.Permission) string { return x.Name })
}

func newcomerNames(p *policy.Policy) []string {
	return lex.Texts(p.Newcomers, func(kind policy.Newcomer) string { return kind.Name })
}
