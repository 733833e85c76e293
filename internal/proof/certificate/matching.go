package certificate

import "slices"

// matching picks a different member from each of a stack of lists, by augmenting paths.
type matching struct {
	lists  [][]int
	picked []int  // by list
	owner  []int  // by member: the list that picked it, or unmatched
	tried  []bool // by member
}

const unmatched = -1

// reset empties the stack, for lists of members below the bound.
func (m *matching) reset(bound int) {
	m.lists, m.picked, m.owner, m.tried = m.lists[:0], m.picked[:0], m.owner[:0], m.tried[:0]
	for range bound {
		m.owner, m.tried = append(m.owner, unmatched), append(m.tried, false)
	}
}

// push adds a list, unless the lists could then not all have a member.
func (m *matching) push(list []int) bool {
	n := len(m.lists)
	m.lists, m.picked = append(m.lists, list), append(m.picked, unmatched)
	if clear(m.tried); !m.augment(n) {
		m.lists, m.picked = m.lists[:n], m.picked[:n]
	}
	return len(m.lists) > n
}

func (m *matching) pop() {
	n := len(m.lists) - 1
	m.owner[m.picked[n]] = unmatched
	m.lists, m.picked = m.lists[:n], m.picked[:n]
}

func (m *matching) augment(list int) bool {
	// A free member comes first, or equal lists would each displace all those before them.
	for _, member := range m.lists[list] {
		if m.owner[member] == unmatched {
			m.owner[member], m.picked[list] = list, member
			return true
		}
	}
	for _, member := range m.lists[list] {
		if m.tried[member] {
			continue
		}
		if m.tried[member] = true; m.augment(m.owner[member]) {
			m.owner[member], m.picked[list] = list, member
			return true
		}
	}
	return false
}

// match picks a different member of each list. It is nil when that cannot be done.
func match(lists [][]int) []int {
	m := matching{picked: make([]int, 0, len(lists))}
	m.reset(1 + slices.Max(append(slices.Concat(lists...), 0)))
	for _, list := range lists {
		if !m.push(list) {
			return nil
		}
	}
	return m.picked
}

// place gives each conjunction of c a different one of the users, of whom it holds. It is nil when that cannot be done.
func place(c cube, users int, holds func(user int, l literal) bool) []int {
	var candidates [][]int
	for _, facts := range c {
		var satisfying []int
		for u := range users {
			if all(facts, func(l literal) bool { return holds(u, l) }) {
				satisfying = append(satisfying, u)
			}
		}
		if satisfying == nil {
			return nil
		}
		candidates = append(candidates, satisfying)
	}
	return match(candidates)
}
