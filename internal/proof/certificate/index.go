package certificate

import (
	"cmp"
	"slices"
)

// index finds a cube that some conjunctions spell out. It is a trie over the longest conjunction of each cube.
type index struct {
	cubes    []cube
	sketches []sketch // by cube
	root     node
}

// sketch has a bit for each literal of some conjunctions. Literals may share a bit.
type sketch uint64

func sketchOf(conjunctions cube) sketch {
	var s sketch
	for _, c := range conjunctions {
		for _, l := range c {
			s |= 1 << (uint32(l) % 61)
		}
	}
	return s
}

type node struct {
	labels   []literal // sorted
	children []node
	ending   []int // the cubes whose key ends here
}

func newIndex(cubes []cube) *index {
	keys, order := make([]conjunction, len(cubes)), make([]int, 0, len(cubes))
	for i, p := range cubes {
		if len(p) > 0 {
			keys[i], order = slices.MaxFunc(p, func(a, b conjunction) int { return cmp.Compare(len(a), len(b)) }), append(order, i)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(slices.Compare(keys[a], keys[b]), a-b) })
	x := &index{cubes: cubes, sketches: each(cubes, sketchOf)}
	for _, i := range order {
		at := &x.root
		for _, l := range keys[i] {
			if n := len(at.labels); n == 0 || at.labels[n-1] != l {
				at.labels, at.children = append(at.labels, l), append(at.children, node{})
			}
			at = &at.children[len(at.children)-1]
		}
		at.ending = append(at.ending, i)
	}
	return x
}

// find gives a cube of which each conjunction is part of a different one of the users' conjunctions.
func (x *index) find(users []conjunction) (int, bool) {
	present := sketchOf(users)
	for u, user := range users {
		if among(users[:u], user) {
			continue
		}
		if i, found := x.search(&x.root, user, users, present); found {
			return i, true
		}
	}
	return 0, false
}

func (x *index) search(at *node, rest conjunction, users []conjunction, present sketch) (int, bool) {
	for _, i := range at.ending {
		if x.sketches[i]&^present != 0 {
			continue
		}
		if p := x.cubes[i]; len(p) == 1 || place(p, len(users), func(u int, l literal) bool { return users[u].has(l) }) != nil {
			return i, true
		}
	}
	for from, n := 0, 0; n < len(rest) && from < len(at.labels); n++ {
		skip, found := slices.BinarySearch(at.labels[from:], rest[n])
		if from += skip; !found {
			continue
		}
		if i, found := x.search(&at.children[from], rest[n+1:], users, present); found {
			return i, true
		}
	}
	return 0, false
}

// place gives each conjunction of p a different one of the users, of whom it holds. It is nil when that cannot be done.
func place(p cube, users int, holds func(user int, l literal) bool) []int {
	if len(p) > users {
		return nil
	}
	var candidates [][]int
	for _, c := range p {
		var satisfying []int
		for u := range users {
			if c.all(func(l literal) bool { return holds(u, l) }) {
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

// match picks a different member of each list, by augmenting paths. It is nil when that cannot be done.
func match(candidates [][]int) []int {
	picked, owner, tried := make([]int, len(candidates)), map[int]int{}, map[int]bool{}
	var pick func(list int) bool
	pick = func(list int) bool {
		// A free member comes first, or like lists would each displace all those before them.
		for _, member := range candidates[list] {
			if _, taken := owner[member]; !taken {
				owner[member], picked[list] = list, member
				return true
			}
		}
		for _, member := range candidates[list] {
			if tried[member] {
				continue
			}
			if tried[member] = true; pick(owner[member]) {
				owner[member], picked[list] = list, member
				return true
			}
		}
		return false
	}
	for list := range candidates {
		if clear(tried); !pick(list) {
			return nil
		}
	}
	return picked
}
