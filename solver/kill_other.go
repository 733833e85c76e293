//go:build !unix

package solver

import (
	"os"
	"syscall"
)

// attributes asks for nothing. If this process dies, the child ends with its input.
func attributes() *syscall.SysProcAttr { return nil }

func kill(child *os.Process) { _ = child.Kill() }
