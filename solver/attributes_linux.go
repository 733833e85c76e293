package solver

import "syscall"

// attributes gives the child a process group of its own, and has it killed if this process dies.
func attributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
