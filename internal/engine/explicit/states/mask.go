package states

import "slices"

// Mask is a conjunction of bits that must be set or clear, tested a word at a time. The zero value matches every state.
type Mask struct {
	care, want uint64 // the first word is apart, because most policies need no other
	rest       []maskWord
}

type maskWord struct {
	at         int
	care, want uint64
}

// Require adds a bit to the conjunction.
func (m *Mask) Require(bit int, set bool) {
	care, want := &m.care, &m.want
	if at := bit / 64; at > 0 {
		i := slices.IndexFunc(m.rest, func(w maskWord) bool { return w.at == at })
		if i < 0 {
			i, m.rest = len(m.rest), append(m.rest, maskWord{at: at})
		}
		care, want = &m.rest[i].care, &m.rest[i].want
	}
	*care |= 1 << (bit % 64)
	if set {
		*want |= 1 << (bit % 64)
	}
}

// Matches reports whether the state, which has at least one word, satisfies the conjunction.
func (m *Mask) Matches(state []uint64) bool {
	if state[0]&m.care != m.want {
		return false
	}
	for _, w := range m.rest {
		if state[w.at]&w.care != w.want {
			return false
		}
	}
	return true
}

// CouldMatch is [Mask.Matches] for a state whose free bits may take either value.
func (m *Mask) CouldMatch(state, free []uint64) bool {
	if (state[0]^m.want)&m.care&^free[0] != 0 {
		return false
	}
	for _, w := range m.rest {
		if (state[w.at]^w.want)&w.care&^free[w.at] != 0 {
			return false
		}
	}
	return true
}
