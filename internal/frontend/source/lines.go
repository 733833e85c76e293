package source

import (
	"bufio"
	"errors"
	"io"
	"unicode/utf8"

	"github.com/rolereach/rolereach/policy"
)

// MaxLineLength is the most bytes that a [LineReader] accepts on one line.
const MaxLineLength = 1 << 20

// Line is one line of clean text, without its line end.
type Line struct {
	Number   int // from 1
	Text     string
	Warnings []Warning
}

// LineReader decodes as [Read] does, but hands over each line as soon as it is
// complete, so its input may be a live pipe of any length.
type LineReader struct {
	name, encoding string
	in             *bufio.Reader
	charset        charset
	buffer         []byte
	number         int
	started        bool
	afterReturn    bool // a line feed that comes next belongs to the last line
	warned         bool
}

// NewLineReader reads nothing until the first call of [LineReader.Next].
func NewLineReader(name string, r io.Reader, encoding string) *LineReader {
	return &LineReader{name: name, encoding: encoding, in: bufio.NewReader(r)}
}

// Next returns the next line, or io.EOF after the last. Any other error is an
// [*Error], and ends the input.
func (l *LineReader) Next() (Line, error) {
	if !l.started {
		if err := l.start(); err != nil {
			return Line{}, err
		}
	}
	at := policy.Position{File: l.name, Line: int32(l.number + 1)}
	switch err := l.fill(); {
	case errors.Is(err, errTooLarge):
		return Line{}, Errorf(at, "the line is longer than the limit of %d MiB", MaxLineLength>>20)
	case errors.Is(err, io.EOF) && len(l.buffer) == 0:
		return Line{}, io.EOF
	case err != nil && !errors.Is(err, io.EOF):
		return Line{}, readFailure(at, err)
	}
	l.number++
	text, warnings, err := l.charset.clean(string(l.buffer), at)
	if l.warned {
		warnings = nil
	}
	l.warned = l.warned || warnings != nil
	return Line{Number: l.number, Text: text, Warnings: warnings}, err
}

// start chooses the encoding, waiting for no more bytes than that takes.
func (l *LineReader) start() error {
	file := policy.Position{File: l.name}
	head, err := l.in.Peek(2)
	if err == nil && (head[0] == 0 || head[1] == 0 || head[0] >= utf8.RuneSelf) {
		head, err = l.in.Peek(4)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return readFailure(file, err)
	}
	if l.charset, err = chooseCharset(string(head), l.encoding); err != nil {
		return Errorf(file, "%v", err)
	}
	if l.charset.foreign != nil {
		l.in = bufio.NewReader(l.charset.foreign.NewDecoder().Reader(l.in))
	}
	l.started = true
	return nil
}

// fill reads the next line into the buffer.
func (l *LineReader) fill() error {
	l.buffer = l.buffer[:0]
	for len(l.buffer) <= MaxLineLength {
		b, err := l.in.ReadByte()
		if err != nil {
			return err
		}
		secondHalf := b == '\n' && l.afterReturn
		if l.afterReturn = b == '\r'; secondHalf {
			continue
		}
		l.buffer = append(l.buffer, b)
		if last, size := utf8.DecodeLastRune(l.buffer); isLineEnd(last) {
			l.buffer = l.buffer[:len(l.buffer)-size]
			return nil
		}
	}
	return errTooLarge
}
