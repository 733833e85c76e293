package source

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/japanese"

	"github.com/rolereach/rolereach/policy"
)

func encode(t *testing.T, encoding, text string) string {
	t.Helper()
	c, err := namedCharset(encoding)
	require.NoError(t, err)
	if c.foreign != nil {
		text, err = c.foreign.NewEncoder().String(text)
		require.NoError(t, err)
	}
	return text
}

// readLines reads one byte at a time, as a slow pipe delivers them.
func readLines(data, encoding string) (text string, warnings []Warning, err error) {
	lines := NewLineReader("f", iotest.OneByteReader(strings.NewReader(data)), encoding)
	for {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			return text, warnings, nil
		} else if err != nil {
			return "", nil, err
		}
		text, warnings = text+line.Text+"\n", append(warnings, line.Warnings...)
	}
}

// eachReader runs a check on whole files and on streams.
func eachReader(data, encoding string, check func(string, []Warning, error)) {
	check(Read("f", strings.NewReader(data), encoding))
	check(readLines(data, encoding))
}

func TestEveryWayOfSavingGivesTheSameText(t *testing.T) {
	const want = "roles Ärztin,\t医生, 𝒳\n\nuser u\n"
	for _, encoding := range []string{"utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"} {
		for _, mark := range []string{"", byteOrderMark} {
			for _, end := range []string{"\n", "\r\n", "\r", "\u0085", "\u2028", "\u2029"} {
				for _, named := range []string{"", encoding, strings.TrimRight(encoding, "lbe")} {
					eachReader(encode(t, encoding, mark+strings.ReplaceAll(want, "\n", end)), named, func(text string, warnings []Warning, err error) {
						require.NoError(t, err)
						require.Equal(t, want, text, "%s %q %q %s", encoding, mark, end, named)
						require.Empty(t, warnings)
					})
				}
			}
		}
	}
}

func TestMarksOfOtherToolsAreDropped(t *testing.T) {
	text, _, err := Read("f", strings.NewReader(byteOrderMark+"a\r\n"+byteOrderMark+"b\n"+endOfFileMark), "windows-1250")
	require.NoError(t, err)
	assert.Equal(t, "a\nb\n", text)
}

func TestLegacyCodePages(t *testing.T) {
	eachReader("a\né \xe9\x80\n\xe9\n", "", func(text string, warnings []Warning, err error) {
		require.NoError(t, err)
		assert.Equal(t, "a\né é€\né\n", text)
		require.Len(t, warnings, 1)
		assert.Contains(t, warnings[0].String(), `f:2:3: warning: the text is not UTF-8, so byte 0xe9 is read as Windows-1252 "é"`)
	})
	shiftJIS, err := japanese.ShiftJIS.NewEncoder().String("医者\n")
	require.NoError(t, err)
	for encoding, c := range map[string]struct{ data, want string }{
		"Shift_JIS": {shiftJIS, "医者\n"}, "cp1251": {"\xe4\xe0\n", "да\n"}, "cp850": {"\x82\n", "é\n"}, "latin-1": {"\xe9\n", "é\n"},
	} {
		eachReader(c.data, encoding, func(text string, warnings []Warning, err error) {
			require.NoError(t, err)
			assert.Equal(t, c.want, text)
			assert.Empty(t, warnings)
		})
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ data, encoding, want string }{
		{"PK\x03\x04", "", "f:1:3: this is not a text file"},
		{"a whole line\nab\x00\x00\x00\x00", "", "f:2:3: this is not a text file"},
		{"\xff\xfea\x00b", "", "f:1:2: the text is not valid utf-16le"},
		{"caf\xe9", "utf-8", "f:1:4: the text is not valid utf-8"},
		{"abc", "klingon", `f: unknown encoding "klingon"`},
	} {
		eachReader(c.data, c.encoding, func(_ string, _ []Warning, err error) { assert.ErrorContains(t, err, c.want) })
	}
	_, _, err := Read("f", iotest.ErrReader(io.ErrUnexpectedEOF), "")
	assert.EqualError(t, err, "f: cannot read: unexpected EOF")
}

func TestSizeLimits(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "huge"))
	require.NoError(t, err)
	defer file.Close()
	require.NoError(t, file.Truncate(MaxFileSize+1))
	_, _, err = Read("f", file, "")
	assert.EqualError(t, err, "f: the file is larger than the limit of 256 MiB")
	offset, err := file.Seek(0, io.SeekCurrent)
	require.NoError(t, err)
	assert.Zero(t, offset, "the file is refused unread")

	_, err = readAll(strings.NewReader("12345"), 4)
	assert.ErrorIs(t, err, errTooLarge)

	longest := strings.Repeat("a", MaxLineLength)
	_, _, err = readLines(longest+"\n"+longest+"a\n", "")
	assert.EqualError(t, err, "f:2: the line is longer than the limit of 1 MiB")
}

// On a live pipe, a reader that looked past the end of a line would wait.
func TestALineNeedsNothingAfterIt(t *testing.T) {
	for _, data := range []string{"a\n", "a\r", "a\r\n", encode(t, "utf-16le", "a\n"), encode(t, "utf-32be", byteOrderMark+"a\r")} {
		pipe := &stalledPipe{data: data}
		line, err := NewLineReader("f", pipe, "").Next()
		require.NoError(t, err)
		assert.Equal(t, Line{Number: 1, Text: "a"}, line)
		assert.False(t, pipe.waited, "%q", data)
	}
}

type stalledPipe struct {
	data   string
	waited bool
}

func (p *stalledPipe) Read(into []byte) (int, error) {
	if p.data == "" {
		p.waited = true
		return 0, io.ErrNoProgress
	}
	n := copy(into, p.data)
	p.data = p.data[n:]
	return n, nil
}

func TestSuggest(t *testing.T) {
	known := []string{"Doctor", "Nurse", "Receptionist", "a", "Ärztin", "front desk"}
	for typed, want := range map[string]string{
		"Docter": "Doctor", "DOCTOR": "Doctor", "Nusre": "Nurse", "recepshonist": "Receptionist", "Arztin": "Ärztin",
		"A": "a", "b": "", "Manager": "", "": "",
	} {
		assert.Equal(t, want, Suggest(typed, known), typed)
	}
	assert.Equal(t, `; did you mean "front desk"?`, DidYouMean("frontdesk", known))
}

func TestMessagesWithoutAPlace(t *testing.T) {
	assert.EqualError(t, Errorf(policy.Position{}, "bad"), "bad")
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{"a\r\nb\rc", "\xff\xfea\x00\n\x00", "\x00\x00\x00a", "caf\xe9\xc2\x85", "plain text, past one word\x01"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		text, _, err := Read("f", strings.NewReader(data), "")
		if err != nil {
			return
		}
		require.True(t, utf8.ValidString(text))
		require.False(t, strings.ContainsFunc(text, func(r rune) bool { return isBinary(r) || isLineEnd(r) && r != '\n' }))
		streamed, _, err := readLines(data, "")
		require.NoError(t, err)
		require.Equal(t, strings.TrimRight(text, "\n"), strings.TrimRight(streamed, "\n"))
	})
}
