package source

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"unsafe"

	"github.com/rolereach/rolereach/policy"
)

// MaxFileSize is the most bytes that [Read] accepts.
const MaxFileSize = 256 << 20

// Read returns all of r as valid UTF-8 whose lines end in "\n". A byte-order
// mark decides the encoding, and otherwise the named one. With neither, UTF-16
// and UTF-32 are recognised, and bytes that are not UTF-8 are read as
// Windows-1252 with a warning. The name is for messages.
func Read(name string, r io.Reader, encoding string) (text string, warnings []Warning, err error) {
	file := policy.Position{File: name}
	text, err = readAll(r, MaxFileSize)
	if errors.Is(err, errTooLarge) {
		return "", nil, Errorf(file, "the file is larger than the limit of %d MiB", MaxFileSize>>20)
	} else if err != nil {
		return "", nil, readFailure(file, err)
	}
	c, err := chooseCharset(text, encoding)
	if err != nil {
		return "", nil, Errorf(file, "%v", err)
	}
	if c.foreign != nil {
		if text, err = c.foreign.NewDecoder().String(text); err != nil {
			return "", nil, readFailure(file, err)
		}
	}
	return c.clean(text, policy.Position{File: name, Line: 1})
}

var errTooLarge = errors.New("too large")

func readAll(r io.Reader, limit int64) (string, error) {
	size := knownSize(r)
	if size > limit {
		return "", errTooLarge
	}
	buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	n, err := buffer.ReadFrom(io.LimitReader(r, limit+1))
	if n > limit {
		return "", errTooLarge
	}
	// Nothing else refers to the buffer, so it can become the string without a copy.
	return unsafe.String(unsafe.SliceData(buffer.Bytes()), buffer.Len()), err
}

// knownSize is the size of a regular file, and 0 for anything else.
func knownSize(r io.Reader) int64 {
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return 0
}

func readFailure(at policy.Position, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return Errorf(at, "cannot read: %v", err)
}
