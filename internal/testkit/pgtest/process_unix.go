//go:build unix

package pgtest

import (
	"os"
	"syscall"
)

const (
	sharedMemory = "mmap" // kept in the cluster's folder, so nothing outlives it
	nobody       = 65534
)

// handOver gives the folder to an unprivileged user when needed, since PostgreSQL refuses to run as root.
func handOver(folder string) (*syscall.SysProcAttr, error) {
	owner := tiedToParent()
	if os.Geteuid() != 0 {
		return owner, nil
	}
	owner.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	return owner, os.Chown(folder, nobody, nobody)
}

func (c *Cluster) chooseAddress() ([]string, error) {
	c.host, c.port = c.folder, "5432" // the port only names the socket file
	return []string{"--listen_addresses=", "--unix_socket_directories=" + c.folder}, nil
}

func (c *Cluster) shutDown() error { return c.server.Process.Signal(syscall.SIGQUIT) }
