package states

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/support/bitset"
)

func TestTableAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	table, want := NewTable[int32](130), map[[3]uint64]ID{}
	state := bitset.New[int32](130)
	for range 20_000 {
		clear(state)
		state.AddAll([]int32{random.Int32N(130), random.Int32N(130)})
		known, seen := want[[3]uint64(state)]
		if !seen {
			require.Equal(t, None, table.Find(state))
			known = ID(len(want))
			want[[3]uint64(state)] = known
		}
		id, isNew := table.Intern(state)
		require.Equal(t, known, id)
		require.Equal(t, !seen, isNew)
	}
	require.Len(t, want, table.Len())
	for state, id := range want {
		require.Equal(t, state, [3]uint64(table.At(id)))
		require.Equal(t, id, table.Find(state[:]))
	}
}

func TestTableOfNoWidthHasOneState(t *testing.T) {
	table := NewTable[int32](0)
	table.Intern(nil)
	id, isNew := table.Intern(nil)
	require.Equal(t, ID(0), id)
	require.False(t, isNew)
}

func TestIndexKeepsEveryIDOfOneHash(t *testing.T) {
	var index Index
	var want []ID
	for range 100 {
		want = append(want, index.Add(15))
		index.Add(14)
	}
	require.ElementsMatch(t, want, slices.Collect(index.Candidates(15)))
}
