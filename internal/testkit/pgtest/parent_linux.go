package pgtest

import "syscall"

// tiedToParent ends the server even when the tests are killed.
func tiedToParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGQUIT} }
