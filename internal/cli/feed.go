package cli

import (
	"context"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend/source"
)

// feed reads lines in the background, so that waiting for the next can be interrupted.
type feed struct {
	name  string
	live  bool // it is a pipe or a terminal, and not a file
	lines chan fedLine
	close func()
}

type fedLine struct {
	line source.Line
	err  error
}

// openFeed does not wait for a named pipe to have a writer.
func openFeed(cmd *cobra.Command, name, encoding string) (*feed, error) {
	live, err := isLive(cmd, name)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(cmd.Context())
	f := &feed{name: name, live: live, lines: make(chan fedLine, 64), close: cancel}
	go func() {
		_, err := guarded(func() (struct{}, error) { return struct{}{}, f.pump(ctx, cmd, encoding) })
		f.send(ctx, fedLine{err: err})
	}()
	return f, nil
}

func isLive(cmd *cobra.Command, name string) (bool, error) {
	stat := func() (fs.FileInfo, error) { return os.Stat(name) }
	if name == usage.Standard {
		file, isFile := cmd.InOrStdin().(*os.File)
		if !isFile {
			return true, nil
		}
		stat = file.Stat
	}
	info, err := stat()
	if err != nil {
		return false, usage.CannotRead(name, err)
	}
	return !info.Mode().IsRegular(), nil
}

// pump returns what ended the input: io.EOF at best.
func (f *feed) pump(ctx context.Context, cmd *cobra.Command, encoding string) error {
	file, err := usage.Open(cmd, f.name)
	if err != nil {
		return err
	}
	defer file.Close()
	reader := source.NewLineReader(f.name, file, encoding)
	for ctx.Err() == nil {
		line, err := reader.Next()
		if err != nil {
			return err
		}
		f.send(ctx, fedLine{line: line})
	}
	return io.EOF
}

func (f *feed) send(ctx context.Context, line fedLine) {
	select {
	case f.lines <- line:
	case <-ctx.Done():
	}
}

// next returns io.EOF after the last line, and a [*stoppedError] once ctx has ended.
func (f *feed) next(ctx context.Context) (source.Line, error) {
	var next fedLine
	select {
	case next = <-f.lines:
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		return source.Line{}, &stoppedError{context.Cause(ctx)}
	}
	return next.line, next.err
}
