// Package memory sets how the process collects garbage, and watches how much memory it uses.
package memory

import (
	"context"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"time"
)

const (
	uncollected   = 192 * MiB
	usualPercent  = 100
	watchInterval = 20 * time.Millisecond
)

// Postpone collects nothing until the process has grown large, which most runs never
// do. Once much of that memory is live, it collects as usual. GOGC and GOMEMLIMIT overrule it.
func Postpone() {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(int64(uncollected))
	// The next collection finds this object unreachable. It has a pointer so that it is not batched with others.
	runtime.AddCleanup(new(*byte), func(struct{}) {
		debug.SetGCPercent(usualPercent)
		debug.SetMemoryLimit(math.MaxInt64)
		if Size(statistics().NextGC) < uncollected*2/3 {
			Postpone()
		}
	}, struct{}{})
}

// Confine collects harder as the process nears the limit, so that garbage is not what reaches it.
func Confine(limit Size) { debug.SetMemoryLimit(int64(limit - limit/8)) }

// Used is the memory that the Go runtime has from the operating system.
func Used() Size {
	stats := statistics()
	return Size(stats.Sys - stats.HeapReleased)
}

// statistics does without runtime/metrics, whose start-up work would slow every command.
func statistics() *runtime.MemStats {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return &stats
}

// Watch returns a context that ends, with a cause that says so, when the process uses more than limit.
func Watch(parent context.Context, limit Size) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	reached := make(chan bool, 1)
	go func() {
		ticker := time.NewTicker(watchInterval)
		defer ticker.Stop()
		for ctx.Err() == nil {
			select {
			case <-ctx.Done():
			case <-ticker.C:
				if Used() > limit {
					cancel(fmt.Errorf("the memory limit of %s was reached", &limit))
					reached <- true
				}
			}
		}
		close(reached)
	}()
	return ctx, func() {
		cancel(nil)
		if <-reached {
			debug.FreeOSMemory() // or what this work left behind would count against the next
		}
	}
}
