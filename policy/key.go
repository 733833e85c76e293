package policy

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// RuleKey is equal for two rules of one policy that differ only in the order,
// grouping and repetition of their conditions' parts and in where negations stand.
type RuleKey string

// Key identifies the rule by its meaning.
func (r *Rule) Key() RuleKey {
	key := append(make([]byte, 0, 64), byte(r.Action))
	key = binary.BigEndian.AppendUint32(key, uint32(r.Target))
	return RuleKey(appendKey(appendKey(key, r.Admin), r.Pre))
}

func appendKey(key []byte, c Condition) []byte {
	if c.IsAtom() {
		return appendAtom(key, atomCode(c))
	}
	op := connective(c)
	var room [16]uint64
	atoms, groups := gather(c, op, room[:0], nil)
	slices.Sort(atoms)
	slices.SortFunc(groups, bytes.Compare)
	atoms, groups = slices.Compact(atoms), slices.CompactFunc(groups, bytes.Equal)
	if len(atoms)+len(groups) != 1 {
		key = binary.BigEndian.AppendUint32(append(key, byte(op)<<1), uint32(len(atoms)+len(groups)))
	}
	for _, atom := range atoms {
		key = appendAtom(key, atom)
	}
	for _, group := range groups {
		key = append(key, group...)
	}
	return key
}

// connective is c's operator once its negation is pushed inwards.
func connective(c Condition) Op {
	if (c.Op == OpAnd) != c.Negated {
		return OpAnd
	}
	return OpOr
}

// gather flattens the parts of c that are joined by op.
func gather(c Condition, op Op, atoms []uint64, groups [][]byte) ([]uint64, [][]byte) {
	for _, arg := range c.Args {
		arg.Negated = arg.Negated != c.Negated
		switch {
		case arg.IsAtom():
			atoms = append(atoms, atomCode(arg))
		case connective(arg) == op:
			atoms, groups = gather(arg, op, atoms, groups)
		default:
			groups = append(groups, appendKey(nil, arg))
		}
	}
	return atoms, groups
}

func atomCode(c Condition) uint64 {
	tag := uint64(c.Op) << 1
	if c.Negated {
		tag |= 1
	}
	return tag<<32 | uint64(uint32(c.id))
}

func appendAtom(key []byte, code uint64) []byte {
	return binary.BigEndian.AppendUint32(append(key, byte(code>>32)), uint32(code))
}
