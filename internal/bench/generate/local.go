package generate

import (
	"fmt"

	"github.com/rolereach/rolereach/policy"
)

// A local rule tests roles from so many before its target to so many after.
const behind, ahead = 12, 6

func (b *builder) localRule(admin policy.RoleID, all roles, target int) {
	first := max(0, target-behind)
	held := b.sample(all[first:target], b.oneOf(1, 2, 2))
	b.assign(admin, held, b.sample(all[first:min(len(all), target+ahead)], 2, append(roles{all[target]}, held...)...), all[target])
}

func mixed(b *builder, arguments Arguments) {
	n := arguments["roles"]
	admin, all := b.root(), b.roles("r", n)
	for i := range all {
		for range b.oneOf(1, 2, 2) {
			b.localRule(admin, all, i)
		}
	}
	b.revokeSome(admin, all, .6)
	b.goal(b.user("u"), b.sample(all[n*3/4:], 5)...)
}

func turnover(b *builder, arguments Arguments) {
	n := arguments["roles"]
	root, all := b.root(), b.roles("r", n)
	admin := func(target int) policy.RoleID {
		if target < 3 || b.chance(.3) {
			return root
		}
		return pick(b.rng, all[max(0, target-behind):target])
	}
	for i, target := range all {
		for range b.oneOf(2, 2, 3) {
			b.localRule(admin(i), all, i)
		}
		b.revokeSome(admin(i), roles{target}, .6)
	}
	for u := range arguments["users"] - 2 {
		b.user(fmt.Sprint("colleague", u))
	}
	b.goal(b.user("u"), b.sample(all[n*3/4:], 5)...)
}

func handover(b *builder, arguments Arguments) {
	const back, forth, revokers = 10, 5, 6
	n := arguments["roles"]
	all := b.roles("r", n)
	for i := 2; i < n; i++ {
		for range 2 {
			earlier := all[max(0, i-back):i]
			admin, held := pick(b.rng, earlier), pick(b.rng, earlier)
			near := without(all[max(1, i-back):min(n, i+forth)], admin, held, all[i])
			absent := append(b.sample(near, 2), unless(admin == held || b.chance(.6), admin)...)
			b.add(policy.Rule{Target: all[i], Admin: conjunction(roles{admin}, b.sample(near, 1)), Pre: conjunction(roles{held}, absent)})
		}
	}
	for _, target := range all[1:] {
		b.revokeSome(pick(b.rng, all[:revokers]), roles{target}, .45)
	}
	b.user("u0", all[0])
	for u := 1; u < arguments["users"]; u++ {
		b.user(fmt.Sprint("u", u), all[1])
	}
	b.goal(anyone(), b.sample(all[n-back:], 3)...)
}
