// Package generate makes seeded policies and change sequences: large ones for benchmarks
// ([Random], [Families], [Changes]), and small ones to compare engines on ([Source]).
// The same arguments always give the same result.
package generate

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// maxSize bounds every count that a caller gives, so that a slip of the keyboard cannot exhaust memory.
const maxSize = 5_000_000

type roles = []policy.RoleID

// rng is a seeded source of choices.
type rng struct{ *rand.Rand }

// mainStream is the stream of every generator but the shapes, which have one each.
const mainStream = 0x726f6c65

func newRNG(seed, stream uint64) rng { return rng{rand.New(rand.NewPCG(seed, stream))} }

func (g rng) chance(p float64) bool { return g.Float64() < p }

func (g rng) oneOf(choices ...int) int { return pick(g, choices) }

func pick[T any](g rng, from []T) T { return from[g.IntN(len(from))] }

func shuffled[T any](g rng, items []T) []T {
	items = slices.Clone(items)
	g.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

// sample draws n different roles that are not among except, or as many as there are.
func (g rng) sample(from roles, n int, except ...policy.RoleID) roles {
	if len(from) < 2*(n+len(except)) {
		rest := without(shuffled(g, from), except...)
		return rest[:min(n, len(rest))]
	}
	drawn := make(roles, 0, n)
	for len(drawn) < n {
		if r := pick(g, from); !slices.Contains(drawn, r) && !slices.Contains(except, r) {
			drawn = append(drawn, r)
		}
	}
	return drawn
}

func without(from roles, except ...policy.RoleID) roles {
	return slices.DeleteFunc(slices.Clone(from), func(r policy.RoleID) bool { return slices.Contains(except, r) })
}

// builder assembles a policy that has no rule twice.
type builder struct {
	rng
	policy *policy.Policy
	known  map[policy.RuleKey]bool
}

func (g rng) newBuilder() *builder {
	return &builder{rng: g, policy: &policy.Policy{}, known: map[policy.RuleKey]bool{}}
}

func (b *builder) role(name string) policy.RoleID {
	b.policy.Roles = append(b.policy.Roles, name)
	return policy.RoleID(len(b.policy.Roles) - 1)
}

func (b *builder) roles(prefix string, n int) roles {
	ids := make(roles, n)
	for i := range ids {
		ids[i] = b.role(fmt.Sprint(prefix, i))
	}
	return ids
}

func (b *builder) user(name string, held ...policy.RoleID) policy.Subject {
	b.policy.Users = append(b.policy.Users, policy.User{Name: name, Roles: slices.Clone(held)})
	return policy.Subject{Scope: policy.OneUser, User: policy.UserID(len(b.policy.Users) - 1)}
}

// root adds an administrator whom no rule changes, and returns their role.
func (b *builder) root() policy.RoleID {
	admin := b.role("Admin")
	b.user("root", admin)
	return admin
}

func (b *builder) assign(admin policy.RoleID, held, absent roles, target policy.RoleID) bool {
	return b.add(policy.Rule{Target: target, Admin: policy.Member(admin), Pre: conjunction(held, absent)})
}

func (b *builder) revoke(admin, target policy.RoleID) {
	b.add(policy.Rule{Action: policy.Revoke, Target: target, Admin: policy.Member(admin)})
}

// revokeSome makes each role revocable with the given probability.
func (b *builder) revokeSome(admin policy.RoleID, targets roles, probability float64) {
	for _, target := range targets {
		if b.chance(probability) {
			b.revoke(admin, target)
		}
	}
}

func (b *builder) add(rule policy.Rule) bool {
	key := rule.Key()
	if b.known[key] {
		return false
	}
	b.known[key], b.policy.Rules = true, append(b.policy.Rules, rule)
	return true
}

func (b *builder) shuffleRules() { b.policy.Rules = shuffled(b.rng, b.policy.Rules) }

func (b *builder) goal(subject policy.Subject, together ...policy.RoleID) {
	b.policy.Properties = []policy.Property{{Name: "goal", Kind: policy.Never, Subject: subject, Condition: conjunction(together, nil)}}
}

func anyone() policy.Subject { return policy.Subject{Scope: policy.Anyone} }

func conjunction(held, absent roles) policy.Condition {
	var parts []policy.Condition
	for _, r := range held {
		parts = append(parts, policy.Member(r))
	}
	for _, r := range absent {
		parts = append(parts, policy.Not(policy.Member(r)))
	}
	return policy.And(parts...)
}
