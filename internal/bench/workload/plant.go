package workload

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/policy"
)

// ringSize is how many wanted items a Blocked policy sets against each other. Any two of them can still be had.
const ringSize = 3

// generator walks through states at random, and writes for each step a rule whose condition is true at the time.
type generator struct {
	drawer
	want       Parameters
	start, now *abac.State
	fresh      []abac.Item // values that nobody has held yet, in the order of their use
	touched    []abac.Item // by the steps so far, in order
	inPlay     []abac.Item // what is held at the start or is likely to be added
	err        error
}

func newGenerator(want Parameters) *generator {
	g := &generator{drawer: drawer{Rand: newRand(want.Seed), Policy: abac.New(numbered("G", want.groups()))}, want: want}
	for _, name := range numbered("att", want.Attributes) {
		g.AddAttribute(name, numbered("v", want.Scope))
	}
	values := g.shuffled(g.some(abac.Item(len(g.Groups)), 1))
	common, rest := values[:want.heldAtStart()], values[want.heldAtStart():]
	user := abac.User{Name: "u", Holds: slices.Clone(common)}
	for i := range g.Groups {
		g.Groups[i].Values = slices.Sorted(slices.Values(append(g.shuffled(common)[:want.Positive], rest[i])))
		if want.Family != GroupOrder && i > 0 && g.oneIn(2) {
			g.Groups[i].Juniors = []abac.Item{g.between(0, abac.Item(i))}
		}
		if want.Family == GroupOrder && i < want.Positive || want.Family != GroupOrder && i <= len(g.Groups)/8 {
			user.Holds = append(user.Holds, abac.Item(i))
		}
	}
	slices.Sort(user.Holds)
	g.Users, g.fresh = []abac.User{user}, rest[len(g.Groups):]
	g.inPlay = values[:len(common)+len(g.Groups)+want.Wanted]
	below := g.Hierarchy()
	g.start, g.now = g.Start(below, 0), g.Start(below, 0)
	return g
}

func (g *generator) shuffled(items []abac.Item) []abac.Item {
	items = slices.Clone(items)
	g.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

func (g *generator) memberships() []abac.Item { return g.some(0, 1)[:len(g.Groups)] }

func (g *generator) holds(h abac.Holder, item abac.Item) bool { return g.now.Holds(g.Fact(h, item)) }

// missing counts the wanted values that the walk has yet to gain.
func (g *generator) missing() int {
	count := g.want.Wanted
	for item := abac.Item(len(g.Groups)); int(item) < len(g.Items); item++ {
		if g.now.Has(abac.TheUser, item) && !g.start.Has(abac.TheUser, item) {
			count--
		}
	}
	return count
}

// plant walks until the user has gained the wanted number of values. The last few go straight to the user, for block.
func (g *generator) plant() {
	for missing := g.missing(); missing > 0; missing = g.missing() {
		spare := len(g.fresh) - g.want.Wanted
		switch {
		case g.want.Family == GroupOrder:
			g.join(1)
		case missing <= ringSize:
			g.addFresh(abac.TheUser)
		case g.want.Family == General && spare > 0 && g.oneIn(4):
			g.takeAway()
		case g.oneIn(8):
			g.join(missing - ringSize)
		case g.oneIn(2):
			g.addFresh(g.anyGroupOfUser())
		default:
			g.addFresh(abac.TheUser)
		}
	}
}

func (g *generator) anyGroupOfUser() abac.Holder {
	for _, group := range g.shuffled(g.memberships()) {
		if g.now.Has(abac.TheUser, group) {
			return abac.Holder(group)
		}
	}
	return abac.TheUser
}

func (g *generator) addFresh(h abac.Holder) {
	g.step(h, g.fresh[0])
	g.fresh = g.fresh[1:]
}

// join puts the user in a group, if there is one that brings at most room new values.
func (g *generator) join(room int) {
	below := g.Hierarchy()
	for _, group := range g.shuffled(g.memberships()) {
		brings := 0
		for item := abac.Item(len(g.Groups)); int(item) < len(g.Items) && !g.now.Has(abac.TheUser, group); item++ {
			if g.now.Has(abac.Holder(group), item) && !g.now.Has(abac.TheUser, item) {
				brings++
			}
		}
		if brings > 0 && brings <= room && below[group].Count() <= room {
			g.step(abac.TheUser, group)
			return
		}
	}
}

// takeAway deletes a value or a membership, most often one that the walk added.
func (g *generator) takeAway() {
	h := abac.TheUser
	if g.oneIn(3) {
		h = g.anyGroupOfUser()
	}
	candidates := slices.Concat(g.memberships(), g.inPlay)
	if !g.oneIn(3) {
		candidates = g.touched
	}
	for _, item := range g.shuffled(candidates) {
		if (h == abac.TheUser || !g.IsGroup(item)) && g.holds(h, item) {
			g.step(h, item)
			return
		}
	}
}

// step writes a rule that gives the holder the item or takes it away, and applies it.
func (g *generator) step(h abac.Holder, item abac.Item) {
	g.addRule(h, abac.Effect{Item: item, Deletes: g.holds(h, item), OnGroup: h != abac.TheUser}, g.now)
	g.err = cmp.Or(g.err, g.now.Apply(abac.Request{Rule: policy.RuleID(len(g.Rules) - 1), Holder: h}))
	g.touched = append(g.touched, item)
}

// addRule writes a rule whose condition the holder meets in a state.
func (g *generator) addRule(h abac.Holder, effect abac.Effect, in *abac.State) {
	var tests []abac.Condition
	positive, negative := g.want.Positive, g.want.Negative
	for _, item := range g.testable(effect) {
		test := abac.Has(item, (g.want.Family == NoNegation || g.want.Family == General) && g.oneIn(2))
		switch met := in.Satisfies(h, &test); {
		case met && positive > 0:
			tests, positive = append(tests, test), positive-1
		case !met && negative > 0:
			tests, negative = append(tests, abac.Not(test)), negative-1
		}
	}
	g.Rules = append(g.Rules, abac.Rule{Effect: effect, Admin: "Admin" + strconv.Itoa(1+g.IntN(3)), Pre: abac.Join(abac.OpAnd, tests...)})
}

// testable lists what a rule may look at. Some of the latest steps come first, so that the steps depend on each other.
func (g *generator) testable(effect abac.Effect) []abac.Item {
	const recent, favored = 8, 3
	latest := g.shuffled(g.touched[max(len(g.touched)-recent, 0):])
	pool := slices.Concat(latest[:min(favored, len(latest))], g.shuffled(slices.Concat(g.memberships(), g.inPlay)))
	onlyGroups := g.IsGroup(effect.Item) && (g.want.Family == GroupOrder || g.want.Family == SingleRules)
	listed := map[abac.Item]bool{effect.Item: true}
	return slices.DeleteFunc(pool, func(item abac.Item) bool {
		repeated := listed[item]
		listed[item] = true
		if g.IsGroup(item) {
			return repeated || !g.IsGroup(effect.Item)
		}
		return repeated || onlyGroups
	})
}

// ask states the query: the effective values with which the walk ended.
func (g *generator) ask() {
	op := abac.OpExactly
	if g.want.Relaxed {
		op = abac.OpAtLeast
	}
	var parts []abac.Condition
	for a := abac.Groups + 1; int(a) < len(g.Attributes); a++ {
		var values []abac.Item
		for item := g.Attributes[a].First; item < g.Attributes[a].End; item++ {
			if g.now.Has(abac.TheUser, item) {
				values = append(values, item)
			}
		}
		parts = append(parts, g.Compare(op, a, true, values))
	}
	g.Properties = []abac.Property{{Name: "query", Kind: policy.Possible, Subject: policy.Subject{Scope: policy.OneUser}, Condition: abac.Join(abac.OpAnd, parts...)}}
}
