package frontend

import "sync"

// Fact is something that an input states, and for which a policy keeps no position. It goes by name, so it suits any version.
type Fact struct {
	Kind FactKind
	Name string
	Role string // that the user, kind of newcomer or permission has; empty for the declaration
}

// FactKind says what a fact's name is of.
type FactKind uint8

// The kinds of fact.
const (
	OfUser FactKind = iota
	OfNewcomers
	OfPermission
	OfRole
	OfTrustedUser
	OfEverybody // every user has the role, and there is no name
)

// Lines knows where an input states each fact. The zero value knows of none.
type Lines struct {
	index func() map[Fact][]int32
}

// NewLines calls list once, and only if a line is asked for.
func NewLines(list func(note func(Fact, int32))) Lines {
	return Lines{sync.OnceValue(func() map[Fact][]int32 {
		index := map[Fact][]int32{}
		list(func(fact Fact, line int32) {
			if lines := index[fact]; len(lines) == 0 || lines[len(lines)-1] != line {
				index[fact] = append(lines, line)
			}
		})
		return index
	})}
}

// Of lists the lines that state the fact, in order.
func (l Lines) Of(fact Fact) []int32 {
	if l.index == nil {
		return nil
	}
	return l.index()[fact]
}
