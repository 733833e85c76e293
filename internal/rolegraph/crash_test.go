package rolegraph

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/rolereach/rolereach/internal/rolegraph/script"
)

const (
	victimDatabase = "ROLEGRAPH_VICTIM_DATABASE"
	victimFuse     = "ROLEGRAPH_VICTIM_FUSE"

	// Each of these undoes the other, and changes the provider and three domains.
	forth = `delete domain old
		add domain new
		add role new/r p
		add arc service/lead new/r
		add privilege hr/clerk sign
		delete arc service/desk hr/clerk`
	back = `delete domain new
		add domain old
		add role old/r p
		delete privilege hr/clerk sign
		add arc service/desk hr/clerk`
)

// fuse kills the process when it has been consulted a number of times, which each statement does.
type fuse struct {
	context.Context
	left atomic.Int64
}

func (f *fuse) Done() <-chan struct{} {
	if f.left.Add(-1) == 0 {
		self, _ := os.FindProcess(os.Getpid())
		_ = self.Kill()
		time.Sleep(time.Minute)
	}
	return nil
}

// runVictim goes forth and back until it is killed. After each script it prints how often its fuse was consulted.
func runVictim(location string) {
	length, _ := strconv.ParseInt(os.Getenv(victimFuse), 10, 64)
	ctx := &fuse{Context: context.Background()}
	ctx.left.Store(length)
	for i := range 1000 {
		updates, _, _ := script.Read("", strings.NewReader([]string{forth, back}[i%2]), "")
		if _, err := Apply(ctx, location, updates); err != nil {
			fmt.Fprintln(os.Stderr, err)
			break
		}
		fmt.Println(length - ctx.left.Load())
	}
	os.Exit(1)
}

func TestKilledWriterLeavesTheOldOrTheNewState(t *testing.T) {
	onBoth(t, func(t *testing.T, location string) {
		mustApply(t, location, office+"add domain old\nadd role old/r p")
		before := readState(t, location)
		mustApply(t, location, forth)
		after := readState(t, location)
		mustApply(t, location, back)

		// kill runs a victim to its fuse's end, or else for a delay after its first script.
		kill := func(fuse int, delay time.Duration) (firstScript int, committed bool) {
			victim := exec.CommandContext(t.Context(), os.Args[0])
			victim.Env = append(os.Environ(), victimDatabase+"="+location, fmt.Sprint(victimFuse, "=", fuse))
			var complaints strings.Builder
			victim.Stderr = &complaints
			output, err := victim.StdoutPipe()
			require.NoError(t, err)
			require.NoError(t, victim.Start())
			if _, err := fmt.Fscanln(bufio.NewReader(output), &firstScript); err == nil && fuse == 0 {
				time.Sleep(delay)
				require.NoError(t, victim.Process.Kill())
			}
			require.Error(t, victim.Wait())
			require.Empty(t, complaints.String())

			found := readState(t, location)
			if committed = reflect.DeepEqual(found, after); committed {
				mustApply(t, location, back)
			} else {
				require.Equal(t, before, found)
			}
			return firstScript, committed
		}
		length, _ := kill(0, 0)
		outcomes := map[bool]int{}
		for _, early := range []int{-10, 0, 2, 8, 16, length / 2} {
			_, committed := kill(length-early, 0)
			outcomes[committed]++
		}
		require.Len(t, outcomes, 2, "the kills fall on both sides of the commit")
		for step := range 3 {
			kill(0, time.Duration(step+1)*5*time.Millisecond)
		}
		if mustApply(t, location, ""); !isServer(location) {
			require.Len(t, fileNames(t, location), 3, "the next writer sweeps up")
		}
	})
}

func TestWritersTakeTurnsAndReadersSeeWholeScripts(t *testing.T) {
	const writers, scriptsEach = 3, 3
	onBoth(t, func(t *testing.T, location string) {
		var group errgroup.Group
		for i := range writers {
			var scripts [][]script.Update
			for round := range scriptsEach {
				scripts = append(scripts, parse(t, office+fmt.Sprintf(`
					add role hr/r%d%d p%[1]d%[2]d
					add arc service/lead hr/r%[1]d%[2]d
					add domain passing
					add role passing/r p
					delete domain passing`, i, round)))
			}
			group.Go(func() error {
				for _, updates := range scripts {
					if _, err := Apply(t.Context(), location, updates); err != nil {
						return err
					}
					if s, err := ReadSnapshot(t.Context(), location, AllRoles); err != nil || len(s.Arcs) != len(s.Roles)-1 {
						return fmt.Errorf("saw %v, which is not a tree: %w", s, err)
					}
				}
				return nil
			})
		}
		require.NoError(t, group.Wait())
		require.Len(t, readState(t, location).Roles, 5+writers*scriptsEach)
	})
}

func TestWaitingWriterCanBeInterrupted(t *testing.T) {
	onBoth(t, func(t *testing.T, location string) {
		mustApply(t, location, office)
		startWriter(t, location, "delete arc service/desk hr/clerk")
		requireCan(t, location, "service/desk", "hr/clerk", true)
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		_, err := Apply(ctx, location, nil)
		require.ErrorIs(t, err, context.DeadlineExceeded)
	})
}

func fileNames(t *testing.T, folder string) []string {
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	return each(entries, os.DirEntry.Name)
}

func TestDomainFilesAreNotSweptForTheWrongProvider(t *testing.T) {
	folder := t.TempDir()
	provider := filepath.Join(folder, "provider.db")
	mustApply(t, folder, office)
	backup, err := os.ReadFile(provider)
	require.NoError(t, err)
	mustApply(t, folder, "add role hr/new x")

	require.NoError(t, os.Remove(provider))
	_, err = Apply(t.Context(), folder, nil)
	require.ErrorContains(t, err, "its provider.db is missing")
	require.NoError(t, os.WriteFile(provider, backup, 0o600))
	_, err = Apply(t.Context(), folder, nil)
	require.ErrorContains(t, err, "domain-1.2.db does not belong with provider.db")
	require.FileExists(t, filepath.Join(folder, "domain-1.2.db"))
}
