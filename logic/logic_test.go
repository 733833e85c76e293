package logic

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestIndexAgreesWithAScan(t *testing.T) {
	const vars = 80
	random := rand.New(rand.NewPCG(2, 0))
	draw := func(size int) (c Cube) {
		for range 1 + random.IntN(2) {
			var conjunction Conjunction
			for _, v := range random.Perm(vars / 8)[:size] {
				conjunction = append(conjunction, Var(8*v).Pos()|Lit(random.IntN(2)))
			}
			slices.Sort(conjunction)
			c = append(c, conjunction)
		}
		return c
	}
	index, tally := NewIndex[*Cube](2*vars), map[bool]int{}
	var all []*Cube
	for i := range 2000 {
		all = append(all, new(draw(3+random.IntN(3))))
		index.Add(*all[len(all)-1], all[len(all)-1])
		if i%500 == 499 {
			all = slices.DeleteFunc(all, func(c *Cube) bool {
				short := len((*c)[0]) == 3
				if short {
					index.Delete(*c, c)
				}
				return short
			})
		}
		asked := draw(3 + 2*(i%2))
		by, found := index.Subsumer(asked)
		require.Equal(t, slices.ContainsFunc(all, func(c *Cube) bool { return c.Subsumes(asked) }), found)
		require.True(t, !found || by.Subsumes(asked))
		tally[found]++
	}
	require.Greater(t, min(tally[true], tally[false]), 200)
}

func TestSubsumptionNeedsDifferentUsers(t *testing.T) {
	a, b := Var(0).Pos(), Var(1).Pos()
	require.False(t, Cube{{a}, {b}}.Subsumes(Cube{{a, b}, {}}))
	require.True(t, Cube{{a}, {b}}.Subsumes(Cube{{a, b}, {a}}))
}

func TestQuoteEscapesWhatSMTLIBCannotHold(t *testing.T) {
	require.Equal(t, Symbol("|role é%7C%5C%25%0A%FF|"), Quote("role", "é|\\%\n\xff"))
}
