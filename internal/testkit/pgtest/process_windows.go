package pgtest

import (
	"net"
	"syscall"
)

const sharedMemory = "windows"

func handOver(string) (*syscall.SysProcAttr, error) { return &syscall.SysProcAttr{}, nil }

func (c *Cluster) chooseAddress() ([]string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	defer listener.Close()
	c.host, c.port, err = net.SplitHostPort(listener.Addr().String())
	return []string{"--listen_addresses=" + c.host}, err
}

func (c *Cluster) shutDown() error {
	select {
	case <-c.exited:
		return nil
	default:
		return c.asOwner("pg_ctl", "stop", "-D", "data", "-m", "immediate").Run()
	}
}
