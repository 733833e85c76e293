package syntax

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/source"
	"github.com/rolereach/rolereach/internal/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// names numbers the roles, users or permissions of a policy in the order in
// which they first appear, so that a name may be used before it is declared.
type names[ID ~int32] struct {
	noun    string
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

func newNames[ID ~int32](noun string, r *reader) names[ID] {
	return names[ID]{noun: noun, reader: r, index: newIndex(nil)}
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

// use gives the name's number. Past a limit the reader fails, and the number means nothing.
func (n *names[ID]) use(name lex.Name) ID {
	if len(n.list) == cap(n.list) {
		n.reserve(1)
	}
	at, tag := n.index.probe(n.list, name.Text)
	switch {
	case *at != 0:
		return ID(at.place())
	case len(name.Text) > maxNameLength:
		n.reader.failAt(name.Position, "the name is longer than the limit of %d bytes", maxNameLength)
	case len(n.list) == maxNames:
		n.reader.failAt(name.Position, "the policy has more %ss than the limit of %d", n.noun, maxNames)
		return 0
	}
	n.list, n.origins = append(n.list, name.Text), append(n.origins, origin{line: name.Position.Line, column: name.Position.Column})
	*at = tag | slot(len(n.list))
	return ID(at.place())
}

func (n *names[ID]) declare(name lex.Name) ID {
	id := n.use(name)
	if !n.origins[id].declared {
		n.origins[id] = origin{name.Position.Line, name.Position.Column, true}
	}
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

func (n *names[ID]) position(id ID) policy.Position {
	return policy.Position{File: n.reader.policy.File, Line: n.origins[id].line, Column: n.origins[id].column}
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

// reportUndeclared fails on the first undeclared name of a .policy file, and
// warns of each in the other formats. It skips the names below from.
func (n *names[ID]) reportUndeclared(from int) {
	for id := from; id < len(n.list) && n.reader.err == nil; id++ {
		if n.origins[id].declared {
			continue
		}
		message := func() string {
			return fmt.Sprintf("%s %s is not declared%s", n.noun, policy.Quote(n.list[id]), source.DidYouMean(n.list[id], n.declared()))
		}
		if at := n.position(ID(id)); n.reader.format == FormatPolicy {
			n.reader.failAt(at, "%s", message())
		} else {
			n.reader.warnings.add(topic("undeclared "+n.noun+"s"), at, message)
		}
	}
}
