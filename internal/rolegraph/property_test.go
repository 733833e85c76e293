package rolegraph

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/rolegraph/script"
)

var rounds = flag.Uint64("rounds", 1, "multiplies the number of random sequences")

// generator draws updates of every kind, most of them allowed, from so few privileges that roles often merge.
type generator struct {
	*rand.Rand
	privileges int
}

func newGenerator(seed uint64) generator {
	return generator{rand.New(rand.NewPCG(seed, 1)), 4 + int((seed+1)%3)}
}

func (g generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g generator) privilege() string { return string(rune('a' + g.IntN(g.privileges))) }

func (g generator) newName(domain string) string { return fmt.Sprintf("%s/<%d>", domain, g.IntN(24)) }

func (g generator) role(m *model, domain string) string {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(m.owner)), func(name string) bool { return domainOf(name) != domain })
	return g.pick(append(names, g.newName(domain))...)
}

func (g generator) among(pairs map[Pair]bool) string {
	choices := []string{"service/<0> x/<0>"}
	for p := range pairs {
		choices = append(choices, p[0]+" "+p[1])
	}
	slices.Sort(choices)
	return g.pick(choices...)
}

func (g generator) line(m *model) string {
	other := g.pick("x", "x", "y")
	domain := g.pick(serviceName, other, other)
	switch n := g.IntN(100); {
	case !m.domains[other] && n < 90:
		return "add domain " + other
	case n < 32:
		privileges := each(make([]int, 1+g.IntN(g.privileges)), func(int) string { return g.privilege() })
		return "add role " + g.newName(domain) + " " + strings.Join(privileges, " ")
	case n < 47:
		return "add arc " + g.role(m, serviceName) + " " + g.role(m, other)
	case n < 55:
		return "delete arc " + g.among(m.arcs)
	case n < 84:
		return g.pick("add", "delete") + " privilege " + g.role(m, domain) + " " + g.privilege()
	case n < 90:
		return "delete role " + g.role(m, domain)
	case n < 96:
		return "add restriction " + g.role(m, g.pick(serviceName, domain, "y")) + " " + g.role(m, domain)
	case n < 99:
		return "delete restriction " + g.among(m.restrictions)
	}
	return "delete domain " + g.pick(domain, "y")
}

// forEachSeed gives each database seeds of its own, and SQLite, which is quicker to test, three times as many.
func forEachSeed(t *testing.T, test func(t *testing.T, location string, g generator)) {
	for seed := range 4 * *rounds {
		b := backends[seed%4/3]
		t.Run(fmt.Sprintf("%s/seed%d", b.name, seed), func(t *testing.T) { test(t, b.newDatabase(t), newGenerator(seed)) })
	}
}

// One long transaction is quick enough to compare every table after each of many updates.
func TestEachUpdateEqualsRecomputation(t *testing.T) {
	forEachSeed(t, func(t *testing.T, location string, g generator) {
		w, m := startWriter(t, location, ""), newModel()
		var history []string
		for len(history) < 200 {
			line, next := g.line(m), m.clone()
			update := parse(t, line)[0]
			if !next.apply(update) {
				continue
			}
			m, history = next, append(history, line)
			require.NoError(t, w.apply(update), strings.Join(history, "\n"))
			w.publishNames()
			clear(w.provider.touched)
			got := w.state()
			require.NoError(t, w.tx.Err())
			require.Equal(t, m.state(), got, strings.Join(history, "\n"))
		}
	})
}

func TestScriptsEqualRecomputationAndHideNames(t *testing.T) {
	forEachSeed(t, func(t *testing.T, location string, g generator) {
		mustApply(t, location, "")
		m, seen := newModel(), map[string]bool{}
		for range 16 {
			updates, next := g.script(t, m)
			_, err := Apply(t.Context(), location, updates)
			if next == nil {
				require.ErrorAs(t, err, new(*Refusal), updates)
			} else {
				require.NoError(t, err, updates)
				m = next
			}
			want := m.state()
			require.Equal(t, want, readState(t, location), updates)

			raw := providerBytes(t, location)
			for _, update := range updates {
				seen[update.Role.Text] = strings.Contains(update.Role.Text, "/") && update.Role.Domain() != serviceName
			}
			for name, inDomain := range seen {
				if inDomain {
					require.Equal(t, slices.Contains(want.Names, name), strings.Contains(raw, name), "%s is stored only while it is visible", name)
				}
			}
			g.compareCan(t, location, m)
		}
	})
}

// script draws some updates, and gives the model after them, or nil when the last is to be refused.
func (g generator) script(t *testing.T, m *model) (updates []script.Update, after *model) {
	for length := 1 + g.IntN(14); len(updates) < length; {
		update, next := parse(t, g.line(m))[0], m.clone()
		if next.apply(update) {
			updates, m = append(updates, update), next
		} else if breaksRestriction := m.clone().change(update); breaksRestriction || g.IntN(12) == 0 {
			return append(updates, update), nil
		}
	}
	return updates, m
}

func (g generator) compareCan(t *testing.T, location string, m *model) {
	senior, junior := g.role(m, g.pick(serviceName, "x")), g.role(m, g.pick(serviceName, "x", "x", "y"))
	can, err := Can(t.Context(), location, senior, junior)
	if m.owner[senior] == "" || m.owner[junior] == "" {
		require.ErrorContains(t, err, "there is no")
		return
	}
	require.NoError(t, err)
	require.Equal(t, m.can(m.owner[senior], m.owner[junior]), can, "can %s %s", senior, junior)
}
