package solver

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os/exec"
	"runtime"
	"strings"
)

// process is a program that is spoken to in lines. No call waits on it for longer than a context lasts.
type process struct {
	command *exec.Cmd
	input   io.Writer
	lines   chan string   // closed when its output ends
	stopped chan struct{} // closed to end it
	gone    chan struct{} // closed once it has been waited for
}

func start(path string, args []string) (*process, error) {
	p := &process{command: exec.Command(path, args...), lines: make(chan string), stopped: make(chan struct{}), gone: make(chan struct{})}
	started := make(chan error)
	go func() {
		// Linux ends the child along with the thread that started it, so that thread must last.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := p.launch()
		if started <- err; err != nil {
			return
		}
		<-p.stopped
		kill(p.command.Process)
		_ = p.command.Wait() // it was killed, so its status says nothing
		close(p.gone)
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	return p, nil
}

func (p *process) launch() error {
	output, err := p.command.StdoutPipe()
	if err != nil {
		return err
	}
	if p.input, err = p.command.StdinPipe(); err != nil {
		return err
	}
	p.command.SysProcAttr = attributes()
	if err := p.command.Start(); err != nil {
		return err
	}
	go p.read(output)
	return nil
}

func (p *process) read(output io.Reader) {
	defer close(p.lines)
	for scanner := bufio.NewScanner(output); scanner.Scan(); {
		select {
		case p.lines <- strings.TrimSpace(scanner.Text()):
		case <-p.stopped:
			return
		}
	}
}

// send does not wait, since the program may not be reading. A failed write shows as a missing answer.
func (p *process) send(text string) {
	go func() { _, _ = io.WriteString(p.input, text) }()
}

// expect reads a line, which must be valid. wanted describes it.
func (p *process) expect(ctx context.Context, wanted string, valid func(line string) bool) (string, error) {
	select {
	case <-ctx.Done():
		return "", ctx.Err()
	case line, open := <-p.lines:
		if !open {
			return "", fmt.Errorf("ended, or broke off its output, before it said %s", wanted)
		}
		if !valid(line) {
			return "", fmt.Errorf("answered %.200q", line)
		}
		return line, nil
	}
}

// stop returns once the program is gone.
func (p *process) stop() {
	close(p.stopped)
	<-p.gone
}
