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
