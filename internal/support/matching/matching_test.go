package matching

import (
	"slices"
	"testing"

	"math/rand/v2"

	"github.com/stretchr/testify/require"
)

func TestMatchAgreesWithBruteForce(t *testing.T) {
	random, found := rand.New(rand.NewPCG(1, 0)), 0
	for range 3000 {
		items, edges := 1+random.IntN(5), random.Uint64()
		room := []int{random.IntN(3), random.IntN(3), random.IntN(3), 1}
		fits := func(item, place int) bool { return edges>>(4*item+place)&1 != 0 }
		var possible func(item int) bool
		possible = func(item int) (ok bool) {
			for place := 0; item < items && place < len(room) && !ok; place++ {
				room[place]--
				ok = room[place] >= 0 && fits(item, place) && possible(item+1)
				room[place]++
			}
			return ok || item == items
		}
		places, violator := Match(items, len(room), func(place int) int { return room[place] }, fits)
		require.Equal(t, possible(0), places != nil)
		if places == nil {
			offered := 0
			for place := range room {
				if slices.ContainsFunc(violator, func(item int) bool { return fits(item, place) }) {
					offered += room[place]
				}
			}
			require.Less(t, offered, len(slices.Compact(slices.Sorted(slices.Values(violator)))))
		}
		for item, place := range places {
			room[place]--
			require.True(t, fits(item, place) && room[place] >= 0)
			found++
		}
	}
	require.Greater(t, found, 1000)
}
