package source

import (
	"fmt"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

// charset is how the bytes of one input become text.
type charset struct {
	name    string            // empty when nothing marks or names it
	foreign encoding.Encoding // nil for UTF-8
}

// chooseCharset prefers a byte-order mark to the named encoding, and that to a guess.
func chooseCharset(head, named string) (charset, error) {
	var chosen charset
	if named != "" {
		var err error
		if chosen, err = namedCharset(named); err != nil {
			return charset{}, err
		}
	}
	name := markedEncoding(head)
	if name == "" && (named == "" || chosen.name == "utf-16" || chosen.name == "utf-32") {
		name = wideEncoding(head)
	}
	if name == "" {
		return chosen, nil
	}
	return namedCharset(name)
}

func namedCharset(name string) (charset, error) {
	c := charset{name: strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "_", "-")}
	switch strings.ReplaceAll(c.name, "-", "") {
	case "utf8", "utf8sig":
	case "utf16", "utf16le":
		c.foreign = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case "utf16be":
		c.foreign = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case "utf32", "utf32le":
		c.foreign = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case "utf32be":
		c.foreign = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case "latin1":
		c.foreign = charmap.Windows1252
	case "macroman":
		c.foreign = charmap.Macintosh
	case "cp437", "ibm437":
		c.foreign = charmap.CodePage437
	case "cp850", "ibm850":
		c.foreign = charmap.CodePage850
	default:
		var err error
		if c.foreign, err = htmlindex.Get(name); err != nil {
			return charset{}, fmt.Errorf("unknown encoding %q; try utf-8, utf-16le, windows-1250, iso-8859-15, shift_jis or the like", name)
		}
	}
	return c, nil
}

func markedEncoding(head string) string {
	switch {
	case strings.HasPrefix(head, byteOrderMark):
		return "utf-8"
	case strings.HasPrefix(head, "\xff\xfe\x00\x00"):
		return "utf-32le"
	case strings.HasPrefix(head, "\x00\x00\xfe\xff"):
		return "utf-32be"
	case strings.HasPrefix(head, "\xff\xfe"):
		return "utf-16le"
	case strings.HasPrefix(head, "\xfe\xff"):
		return "utf-16be"
	}
	return ""
}

// wideEncoding recognises UTF-16 and UTF-32 by the zeros round the first
// character, which is ASCII in every format that is read.
func wideEncoding(head string) string {
	shape := make([]byte, 0, 4)
	for i := range min(len(head), 4) {
		shape = append(shape, '0'+min(head[i], 1))
	}
	switch pattern := string(shape); {
	case pattern == "1000":
		return "utf-32le"
	case pattern == "0001":
		return "utf-32be"
	case strings.HasPrefix(pattern, "10"):
		return "utf-16le"
	case strings.HasPrefix(pattern, "01"):
		return "utf-16be"
	}
	return ""
}
