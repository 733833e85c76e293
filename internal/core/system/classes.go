package system

import (
	"encoding/binary"
	"slices"

	"github.com/rolereach/rolereach/logic"
)

// ClassBuilder merges users who start in the same state into classes.
type ClassBuilder struct {
	Classes []logic.Class
	known   map[string]logic.ClassID
	key     []byte
}

// Add puts the users of c into the class that starts as they do. It copies
// c's slices, and c.Held must be in increasing order.
func (b *ClassBuilder) Add(c logic.Class) {
	b.key = b.key[:0]
	for _, v := range c.Held {
		b.key = binary.LittleEndian.AppendUint32(b.key, uint32(v))
	}
	id, seen := b.known[string(b.key)]
	if !seen {
		if b.known == nil {
			b.known = map[string]logic.ClassID{}
		}
		id = logic.ClassID(len(b.Classes))
		b.known[string(b.key)] = id
		b.Classes = append(b.Classes, logic.Class{Held: slices.Clone(c.Held)})
	}
	class := &b.Classes[id]
	class.Users = append(class.Users, c.Users...)
	if class.NewcomerStride == 0 {
		class.FirstNewcomer, class.NewcomerStride = c.FirstNewcomer, c.NewcomerStride
	}
}
