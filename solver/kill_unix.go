//go:build unix

package solver

import (
	"os"
	"syscall"
)

// kill ends the child's whole group, in case it is a script that runs the real solver.
func kill(child *os.Process) {
	if syscall.Kill(-child.Pid, syscall.SIGKILL) != nil {
		_ = child.Kill()
	}
}
