package certificate

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// unlimited is the head count of a group that newcomers can join.
const unlimited = math.MaxInt32

// group is users whom no fact of the proof tells apart at the start.
type group struct {
	facts conjunction // the true ones among Held, Subject and Trusted
	name  string      // of the first of them, for messages
	count int
}

// holds evaluates l in the first state, which is the whole history.
func (g *group) holds(l literal) bool {
	switch l.kind() {
	case evidence.EverHeld:
		return g.facts.has(held(l.role())) != l.negated()
	case evidence.EverLacked:
		return g.facts.has(held(l.role())) == l.negated()
	default:
		return g.facts.has(l.atom()) != l.negated()
	}
}

func (g *group) satisfiesSome(conjunctions []conjunction) bool {
	return slices.ContainsFunc(conjunctions, func(c conjunction) bool { return all(c, g.holds) })
}

// population is the initial state, with any number of newcomers.
type population struct {
	groups   []group
	everyone []int
	having   map[literal][]int // the groups with each fact
}

func newPopulation(p *policy.Policy, property *policy.Property, mentioned roleSet) *population {
	pop := &population{having: map[literal][]int{}}
	known := map[string]int{}
	var facts conjunction
	var key []byte
	add := func(user policy.User, concerned bool, count int) {
		facts, key = startingFacts(facts[:0], user, concerned, mentioned), key[:0]
		for _, l := range facts {
			key = binary.LittleEndian.AppendUint32(key, uint32(l))
		}
		g, found := known[string(key)]
		if !found {
			g = pop.open(group{facts: slices.Clone(facts), name: user.Name})
			known[string(key)] = g
		}
		pop.groups[g].count += min(count, unlimited-pop.groups[g].count)
	}
	for u, user := range p.Users {
		add(user, property.Concerns(policy.UserID(u)), 1)
	}
	for n, kind := range p.Newcomers {
		add(policy.User{Roles: kind.Roles}, property.ConcernsNewcomers(policy.NewcomerID(n)), unlimited)
	}
	return pop
}

func startingFacts(facts conjunction, user policy.User, concerned bool, mentioned roleSet) conjunction {
	for _, r := range user.Roles {
		if mentioned.Has(r) {
			facts = append(facts, held(r))
		}
	}
	if concerned {
		facts = append(facts, isSubject)
	}
	if user.Trusted {
		facts = append(facts, isTrusted)
	}
	return newConjunction(facts...)
}

func (pop *population) open(g group) int {
	n := len(pop.groups)
	pop.groups, pop.everyone = append(pop.groups, g), append(pop.everyone, n)
	for _, l := range g.facts {
		pop.having[l] = append(pop.having[l], n)
	}
	return n
}

// candidateGroups lists groups among which are all that satisfy c.
func (pop *population) candidateGroups(c conjunction) []int {
	fewest := pop.everyone
	for _, l := range c {
		if l.kind() == evidence.EverHeld {
			l = held(l.role()).is(!l.negated())
		}
		if !l.negated() && l.kind() != evidence.EverLacked && len(pop.having[l]) < len(fewest) {
			fewest = pop.having[l]
		}
	}
	return fewest
}

// satisfies gives the group of a different user for each conjunction of c, if there are such users.
func (pop *population) satisfies(c cube) (groups []int, satisfied bool) {
	// With len(c) candidates a conjunction can always be served, so no more are listed.
	var candidates [][]int
	for _, facts := range c {
		var users []int
		for _, g := range pop.candidateGroups(facts) {
			if len(users) < len(c) && all(facts, pop.groups[g].holds) {
				for nth := range min(pop.groups[g].count, len(c)) {
					users = append(users, g*len(c)+nth)
				}
			}
		}
		if users == nil {
			return nil, false
		}
		candidates = append(candidates, users)
	}
	groups = match(candidates)
	for i := range groups {
		groups[i] /= len(c)
	}
	return groups, groups != nil
}

// count is the number of users who satisfy one of the conjunctions, up to unlimited.
func (pop *population) count(conjunctions []conjunction) int {
	total := 0
	for _, g := range pop.groups {
		if g.satisfiesSome(conjunctions) {
			total += min(g.count, unlimited-total)
		}
	}
	return total
}
