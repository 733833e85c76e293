//go:build unix && !linux

package solver

import "syscall"

// attributes gives the child a process group of its own. If this process dies, the child ends with its input.
func attributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
