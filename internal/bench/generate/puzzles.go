package generate

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// The families in this file have one fixed administrator and a goal about one user.

func choices(b *builder, arguments Arguments) {
	const clausesPerVariable = 4.26 // where random 3-CNF is hardest
	n := arguments["pairs"]
	admin, yes, no := b.root(), b.roles("t", n), b.roles("f", n)
	for i := range n {
		b.assign(admin, nil, no[i:i+1], yes[i])
		b.assign(admin, nil, yes[i:i+1], no[i])
	}
	var previous roles
	for _, clause := range b.roles("c", int(clausesPerVariable*float64(n))) {
		for _, choice := range b.sample(yes, 3) {
			if b.chance(.5) {
				choice = no[choice-yes[0]]
			}
			b.assign(admin, slices.Concat(previous, roles{choice}), nil, clause)
		}
		previous = roles{clause}
	}
	b.goal(b.user("u"), previous...)
}

func rings(b *builder, arguments Arguments) {
	n := arguments["rings"]
	admin, on, off := b.root(), b.roles("on", n), b.roles("off", n)
	for i := range n {
		var free roles
		if i > 0 {
			free = slices.Concat(on[i-1:i], off[:i-1])
		}
		b.assign(admin, free, off[i:i+1], on[i])
		b.assign(admin, free, on[i:i+1], off[i])
		b.revoke(admin, on[i])
		b.revoke(admin, off[i])
	}
	b.shuffleRules()
	goal := roles{on[n-1]}
	if arguments["broken"] == 1 {
		goal = slices.Compact(append(goal, on[n/2], off[n/2]))
	}
	b.goal(b.user("u", off...), goal...)
}

// pebbles has a role for each node of a pyramid and each slot, and a slot takes one node at a time.
func pebbles(b *builder, arguments Arguments) {
	height, slots := arguments["height"], arguments["slots"]
	admin, inSlot := b.root(), make([]roles, slots)
	for slot := range inSlot {
		inSlot[slot] = b.roles(fmt.Sprintf("s%dn", slot), height*(height+1)/2)
	}
	for slot, nodes := range inSlot {
		b.revokeSome(admin, nodes, 1)
		for _, target := range nodes[:height] {
			b.assign(admin, nil, without(nodes, target), target)
		}
		for below, width := 0, height; width > 1; below, width = below+width, width-1 {
			for i := below; i < below+width-1; i++ {
				for pair := range slots * slots {
					if left, right := pair/slots, pair%slots; left != right && left != slot && right != slot {
						b.assign(admin, roles{inSlot[left][i], inSlot[right][i+1]}, without(nodes, nodes[i+width]), nodes[i+width])
					}
				}
			}
		}
	}
	b.shuffleRules()
	b.goal(b.user("u"), inSlot[0][len(inSlot[0])-1])
}

func wide(b *builder, arguments Arguments) {
	n := arguments["roles"]
	admin, all, width := b.root(), b.roles("r", n), max(10, n/40)
	for _, target := range all[:width] {
		b.assign(admin, nil, nil, target)
	}
	b.revokeSome(admin, all, .9)
	for i := width; i < n; i++ {
		below := all[(i/width-1)*width:][:width]
		for range 4 {
			held := b.sample(below, b.oneOf(1, 1, 1, 1, 2))
			b.assign(admin, held, without(without(b.sample(all, 1), held...), all[i]), all[i])
		}
	}
	maker, checker := b.role("Maker"), b.role("Checker")
	b.assign(admin, all[n-2:n-1], roles{checker}, maker)
	b.assign(admin, all[n-1:], unless(arguments["broken"] == 1, maker), checker)
	b.goal(b.user("u"), maker, checker)
}

// unless is the guard of a rule, which a broken policy lacks.
func unless(broken bool, guard ...policy.RoleID) roles {
	if broken {
		return nil
	}
	return guard
}
