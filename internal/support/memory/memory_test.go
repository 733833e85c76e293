package memory

import (
	"context"
	"math"
	"runtime"
	"runtime/debug"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestSizes(t *testing.T) {
	for text, want := range map[string]Size{"4GiB": 4 * GiB, "512m": 512 * MiB, "1.5 GB": 1.5e9, "100": 100, "2Gi": 2 * GiB, "0": 0} {
		var got Size
		require.NoError(t, got.Set(text), text)
		require.Equal(t, want, got, text)
	}
	for _, text := range []string{"", "GiB", "-1GiB", "4 lots", "NaN", "Inf", "1e30GiB"} {
		require.Error(t, new(Size).Set(text), text)
	}
	require.Equal(t, "1.5GiB", new(1536*MiB).String())
}

func TestWatchEndsTheContextOnlyOverTheLimit(t *testing.T) {
	roomy, stopRoomy := Watch(t.Context(), TiB)
	defer stopRoomy()
	tight, stopTight := Watch(t.Context(), KiB)
	defer stopTight()
	<-tight.Done()
	require.EqualError(t, context.Cause(tight), "the memory limit of 1KiB was reached")
	require.NoError(t, roomy.Err())
}

func TestPostponeLastsUntilMuchIsLive(t *testing.T) {
	t.Setenv("GOGC", "")
	t.Setenv("GOMEMLIMIT", "")
	Postpone()
	runtime.GC()
	runtime.GC()
	require.Eventually(t, func() bool { return Size(debug.SetMemoryLimit(-1)) == uncollected }, time.Minute, time.Millisecond)
	live := make([]byte, uncollected/2)
	require.Eventually(t, func() bool {
		runtime.GC()
		return debug.SetMemoryLimit(-1) == math.MaxInt64 && Size(statistics().NextGC) < 2*uncollected
	}, time.Minute, time.Millisecond)
	runtime.KeepAlive(live)
}
