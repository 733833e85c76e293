package usage

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/support/atomicfile"
	"github.com/rolereach/rolereach/internal/support/printable"
)

// Standard is the file name that stands for standard input or output.
const Standard = "-"

// Open opens a file, or standard input.
func Open(cmd *cobra.Command, name string) (io.ReadCloser, error) {
	if name == Standard {
		if file, closes := cmd.InOrStdin().(io.ReadCloser); closes {
			return file, nil
		}
		return io.NopCloser(cmd.InOrStdin()), nil
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, CannotRead(name, err)
	}
	return file, nil
}

// CannotRead words an error of the operating system so that it names the file once.
func CannotRead(name string, err error) error {
	if pathErr, found := errors.AsType[*fs.PathError](err); found {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}

// Write fills the named file atomically, or standard output when the name is empty or [Standard].
func Write(cmd *cobra.Command, name string, fill func(io.Writer) error) error {
	if name == "" || name == Standard {
		return fill(cmd.OutOrStdout())
	}
	return atomicfile.Write(name, fill)
}

// Warn prints each warning on standard error.
func Warn(cmd *cobra.Command, warnings []source.Warning) {
	for _, warning := range warnings {
		cmd.PrintErrln(printable.String(warning.String()))
	}
}
