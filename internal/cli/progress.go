package cli

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/rolereach/rolereach/internal/support/memory"
	"github.com/rolereach/rolereach/internal/support/printable"
)

// terminalWidth is 0 for what is not a terminal, or is one that cannot redraw a line.
func terminalWidth(w io.Writer) int {
	file, isFile := w.(*os.File)
	if !isFile || os.Getenv("TERM") == "dumb" {
		return 0
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil {
		return 0
	}
	return width
}

// showProgress keeps a line on the terminal once the work has taken a second. The function returned clears it.
func showProgress(cmd *cobra.Command, doing string) (stop func()) {
	width := terminalWidth(cmd.ErrOrStderr())
	if width == 0 {
		return func() {}
	}
	ticker, quit, cleared := time.NewTicker(time.Second), make(chan struct{}), make(chan struct{})
	go func() {
		defer close(cleared)
		drawProgress(cmd.ErrOrStderr(), width-1, printable.String(doing), ticker.C, quit)
	}()
	return func() {
		ticker.Stop()
		close(quit)
		<-cleared
	}
}

func drawProgress(w io.Writer, width int, doing string, ticks <-chan time.Time, quit <-chan struct{}) {
	start, drawn, room := time.Now(), false, max(0, width-len("^C")) // which the terminal echoes
	for {
		select {
		case <-ticks:
			used := memory.Used()
			fmt.Fprintf(w, "\r%-*.*s", room, room, fmt.Sprintf("%s, %s: %s", time.Since(start).Round(time.Second), &used, doing))
			drawn = true
		case <-quit:
			if drawn {
				fmt.Fprintf(w, "\r%*s\r", width, "")
			}
			return
		}
	}
}
