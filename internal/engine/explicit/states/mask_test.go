package states

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/support/bitset"
)

func TestMaskAgreesWithTestingEachBit(t *testing.T) {
	const words = 3
	random := rand.New(rand.NewPCG(1, 1))
	draw := func() bitset.Set[int32] { return bitset.Set[int32]{random.Uint64(), random.Uint64(), random.Uint64()} }
	for range 1000 {
		var mask Mask
		state, free := draw(), draw()
		matches, couldMatch := true, true
		for _, bit := range random.Perm(64 * words)[:random.IntN(5)] {
			set := random.IntN(2) == 0
			mask.Require(bit, set)
			agrees := state.Has(int32(bit)) == set
			matches, couldMatch = matches && agrees, couldMatch && (agrees || free.Has(int32(bit)))
		}
		require.Equal(t, matches, mask.Matches(state))
		require.Equal(t, couldMatch, mask.CouldMatch(state, free))
	}
}
