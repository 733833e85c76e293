package logic

import "slices"

// Var is one Boolean fact about a user.
type Var int32

// Lit says that a variable is true (even values) or false (odd values).
type Lit int32

// Pos is the literal "v is true".
func (v Var) Pos() Lit { return Lit(v << 1) }

// Neg is the literal "v is false".
func (v Var) Neg() Lit { return Lit(v<<1 | 1) }

// Var is the variable that l speaks of.
func (l Lit) Var() Var { return Var(l >> 1) }

// Not is the opposite literal.
func (l Lit) Not() Lit { return l ^ 1 }

// Negative reports whether l says that its variable is false.
func (l Lit) Negative() bool { return l&1 != 0 }

// Conjunction is some literals about one user, in increasing order, with no
// variable twice. Conjunctions are shared, and are not changed once made.
type Conjunction []Lit

// Normalize sorts lits in place into a conjunction. It reports false when they contradict each other.
func Normalize(lits []Lit) (Conjunction, bool) {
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
func (c Conjunction) Has(l Lit) bool {
	_, found := slices.BinarySearch(c, l)
	return found
}

// Subsumes reports whether every literal of c is in other, so that whoever satisfies other satisfies c.
func (c Conjunction) Subsumes(other Conjunction) bool {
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

// And has the literals of both. It reports false when they contradict each other.
func (c Conjunction) And(other Conjunction) (Conjunction, bool) {
	return Normalize(slices.Concat(c, other))
}
