package source

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/rolereach/rolereach/policy"
)

// endOfFileMark is the Ctrl-Z with which DOS tools end a text file.
const endOfFileMark = "\x1a"

// isPlain reports whether s is printable ASCII, tabs and line feeds.
func isPlain(s string) bool {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for len(s) > 0 {
		chunk := s[:min(len(s), 8)]
		s = s[len(chunk):]
		if len(chunk) == 8 {
			word := uint64(chunk[0]) | uint64(chunk[1])<<8 | uint64(chunk[2])<<16 | uint64(chunk[3])<<24 |
				uint64(chunk[4])<<32 | uint64(chunk[5])<<40 | uint64(chunk[6])<<48 | uint64(chunk[7])<<56
			if (word|(word-' '*ones))&highs == 0 {
				continue
			}
		}
		for i := range len(chunk) {
			if b := chunk[i]; b >= utf8.RuneSelf || b < ' ' && b != '\n' && b != '\t' {
				return false
			}
		}
	}
	return true
}

func isLineEnd(r rune) bool {
	return r == '\n' || r == '\r' || r == '\u0085' || r == '\u2028' || r == '\u2029'
}

func isBinary(r rune) bool {
	return r < ' ' && r != '\t' && r != '\v' && r != '\f' && !isLineEnd(r)
}

// clean gives valid UTF-8 with "\n" for every line end and no byte-order marks,
// which joined files have in the middle too. The text starts on start's line.
func (c charset) clean(text string, start policy.Position) (string, []Warning, error) {
	if isPlain(text) {
		return text, nil, nil
	}
	text = strings.ReplaceAll(strings.TrimRight(text, endOfFileMark), "\r\n", "\n")
	if text = strings.TrimPrefix(text, byteOrderMark); isPlain(text) {
		return text, nil, nil
	}
	var out strings.Builder
	var warnings []Warning
	kept := 0 // text[kept:i] is yet to be copied to out
	at := policy.Position{File: start.File, Line: start.Line, Column: 1}
	for i, size := 0, 0; i < len(text); i += size {
		var r rune
		r, size = utf8.DecodeRuneInString(text[i:])
		replacement, replaced := "", true
		switch invalid := r == utf8.RuneError && size == 1; {
		case r == '\n':
			replaced = false
		case isLineEnd(r):
			replacement = "\n"
		case isBinary(r):
			return "", nil, Errorf(at, "this is not a text file: it holds the control character %U", r)
		case invalid && c.name != "", r == utf8.RuneError && c.foreign != nil:
			return "", nil, Errorf(at, "the text is not valid %s: the file is damaged, or in another encoding", c.name)
		case invalid:
			replacement = string(charmap.Windows1252.DecodeByte(text[i]))
			if warnings == nil {
				warnings = []Warning{{at, fmt.Sprintf("the text is not UTF-8, so byte %#x is read as Windows-1252 %q; --encoding names another code page", text[i], replacement)}}
			}
		case r == '\uFEFF':
			at.Column--
		default:
			replaced = false
		}
		if at.Column++; isLineEnd(r) {
			at.Line, at.Column = at.Line+1, 1
		}
		if replaced {
			out.WriteString(text[kept:i])
			out.WriteString(replacement)
			kept = i + size
		}
	}
	if kept == 0 {
		return text, nil, nil
	}
	out.WriteString(text[kept:])
	return out.String(), warnings, nil
}
