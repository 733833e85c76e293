package system

import (
	"encoding/binary"
	"slices"
)

// Cube is a conjunction of literals about one user, in increasing order, with
// no variable twice. Cubes are shared, and are not changed once made.
type Cube []Lit

// Normalize sorts lits in place into a cube. It reports false when they contradict each other.
func Normalize(lits []Lit) (Cube, bool) {
	if len(lits) < 2 {
		return lits, true
	}
	slices.Sort(lits)
	lits = slices.Compact(lits)
	for i := 1; i < len(lits); i++ {
		if lits[i] == lits[i-1].Not() {
			return nil, false
		}
	}
	return lits, true
}

// Has reports whether l is one of c's literals.
func (c Cube) Has(l Lit) bool {
	_, found := slices.BinarySearch(c, l)
	return found
}

// Subsumes reports whether every literal of c is in other, so that whoever meets other meets c.
func (c Cube) Subsumes(other Cube) bool {
	for _, l := range c {
		for len(other) > 0 && other[0] < l {
			other = other[1:]
		}
		if len(other) == 0 || other[0] != l {
			return false
		}
	}
	return true
}

// And is the conjunction of two cubes. It reports false when they contradict each other.
func (c Cube) And(other Cube) (Cube, bool) { return Normalize(slices.Concat(c, other)) }

// Without is c less the literal l.
func (c Cube) Without(l Lit) Cube {
	i, found := slices.BinarySearch(c, l)
	if !found {
		return c
	}
	return slices.Concat(c[:i], c[i+1:])
}

// Regress is what a user must meet for the rule to take them into c, the
// administrator aside. It reports false when the rule's Pre contradicts c.
func (c Cube) Regress(rule *Rule) (Cube, bool) { return c.Without(rule.Effect).And(rule.Pre) }

// AppendKey appends an encoding of c for use as a map key.
func (c Cube) AppendKey(key []byte) []byte {
	for _, l := range c {
		key = binary.LittleEndian.AppendUint32(key, uint32(l))
	}
	return key
}

// Pattern is met by a state that has a different user for each of its cubes.
type Pattern []Cube

// Proof is [evidence.Proof] over a system's variables: no reachable state meets a lemma.
type Proof struct {
	Lemmas    []Pattern
	Headcount *Headcount
	// Remembered holds the literals whose variables the lemmas read as "has ever
	// been so". A search that leaves out every rule with the opposite effect has really tracked that.
	Remembered []Lit
}

// Headcount is [evidence.Headcount] over a system's variables.
type Headcount struct {
	Seats    []Seat
	Eligible []Cube
}

// Seat is [evidence.Seat] over a system's variables.
type Seat struct {
	Lit    Lit
	Needed []Pattern
}
