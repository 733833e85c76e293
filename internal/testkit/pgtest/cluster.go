package pgtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"time"
)

const startLimit = 2 * time.Minute

var errNoBinaries = errors.New("PostgreSQL's server is not installed")

// Cluster is a running server with its own files.
type Cluster struct {
	binaries, folder string
	host, port       string
	owner            *syscall.SysProcAttr // runs a program as the owner of the files
	server           *exec.Cmd
	exited           chan struct{}
	databases        atomic.Int32
}

func launch(binaries string) (*Cluster, error) {
	binaries, err := findBinaries(binaries)
	if err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp("", "pg") // short, since a socket's path has a limit
	if err != nil {
		return nil, err
	}
	c := &Cluster{binaries: binaries, folder: folder, exited: make(chan struct{})}
	if err := c.start(); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot start PostgreSQL: %w", err), c.stop())
	}
	return c, nil
}

// findBinaries looks in the given folder, or else on the PATH and in Debian's layout.
func findBinaries(folder string) (string, error) {
	candidates := []string{filepath.Join(folder, "initdb")}
	if folder == "" {
		debian, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb") // the pattern is valid
		slices.SortFunc(debian, func(a, b string) int { return cmp.Compare(debianVersion(b), debianVersion(a)) })
		candidates = append(candidates, debian...)
	}
	for _, candidate := range candidates {
		if path, err := exec.LookPath(candidate); err == nil {
			path, err = filepath.EvalSymlinks(path)
			return filepath.Dir(path), err
		}
	}
	return "", fmt.Errorf("%w: found no %s", errNoBinaries, candidates[0])
}

func debianVersion(initdb string) float64 {
	version, _ := strconv.ParseFloat(filepath.Base(filepath.Dir(filepath.Dir(initdb))), 64) // anything else sorts last
	return version
}

func (c *Cluster) start() (err error) {
	if c.owner, err = handOver(c.folder); err != nil {
		return err
	}
	initdb := c.asOwner("initdb", "-D", "data", "-U", Superuser, "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync")
	if output, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, output)
	}
	listen, err := c.chooseAddress()
	if err != nil {
		return err
	}
	log, err := os.Create(filepath.Join(c.folder, "log"))
	if err != nil {
		return err
	}
	defer log.Close()
	server := c.asOwner("postgres", append(listen, "-D", "data", "-p", c.port,
		"--fsync=off", "--synchronous_commit=off", "--full_page_writes=off", "--dynamic_shared_memory_type="+sharedMemory)...)
	server.Stdout, server.Stderr = log, log
	if err := server.Start(); err != nil {
		return err
	}
	c.server = server
	go func() {
		_ = server.Wait() // the log says more than the status
		close(c.exited)
	}()
	if err := c.awaitReady(); err != nil {
		output, _ := os.ReadFile(log.Name())
		return fmt.Errorf("%w\n%s", err, output)
	}
	return nil
}

func (c *Cluster) awaitReady() error {
	ctx, cancel := context.WithTimeout(context.Background(), startLimit)
	defer cancel()
	for {
		err := c.exec(ctx, "SELECT 1")
		if err == nil {
			return nil
		}
		select {
		case <-c.exited:
			return errors.New("the server exited")
		case <-ctx.Done():
			return err
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func (c *Cluster) stop() error {
	if c.server != nil {
		if err := c.shutDown(); err != nil && !errors.Is(err, os.ErrProcessDone) {
			return fmt.Errorf("cannot stop PostgreSQL: %w", err)
		}
		<-c.exited
	}
	return os.RemoveAll(c.folder)
}

func (c *Cluster) asOwner(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(c.binaries, program), args...)
	cmd.Dir, cmd.Env, cmd.SysProcAttr = c.folder, environment(), c.owner
	return cmd
}

// environment leaves out the variables that could point a program at another cluster.
func environment() []string {
	return slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "PG") })
}
