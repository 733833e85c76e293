package syntax

import (
	"fmt"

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
	ids     map[string]ID
}

// origin is where a name is declared, or else first used.
type origin struct {
	line, column int32
	declared     bool
}

func (n *names[ID]) find(text string) (ID, bool) {
	id, found := n.ids[text]
	return id, found
}

// use gives the name's number. Past a limit the reader fails, and the number means nothing.
func (n *names[ID]) use(name lex.Name) ID {
	id, found := n.find(name.Text)
	switch {
	case found:
		return id
	case len(name.Text) > maxNameLength:
		n.reader.failAt(name.Position, "the name is longer than the limit of %d bytes", maxNameLength)
	case len(n.list) >= maxNames:
		n.reader.failAt(name.Position, "the policy has more %ss than the limit of %d", n.noun, maxNames)
	}
	return n.add(name.Text, origin{line: name.Position.Line, column: name.Position.Column})
}

func (n *names[ID]) declare(name lex.Name) ID {
	id := n.use(name)
	if !n.origins[id].declared {
		n.origins[id] = origin{name.Position.Line, name.Position.Column, true}
	}
	return id
}

func (n *names[ID]) add(text string, from origin) ID {
	if n.ids == nil {
		n.ids = map[string]ID{}
	}
	id := ID(len(n.list))
	n.ids[text], n.list, n.origins = id, append(n.list, text), append(n.origins, from)
	return id
}

// truncate forgets all but the first count names.
func (n *names[ID]) truncate(count int) {
	for _, text := range n.list[count:] {
		delete(n.ids, text)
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
