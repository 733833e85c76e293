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

// unicodeForms recognises an encoding by its byte-order mark, or by the zeros round the first
// character, which is ASCII in every format that is read. A longer start comes before its prefix.
var unicodeForms = []struct{ name, mark, zeros string }{
	{"utf-8", byteOrderMark, "none"},
	{"utf-32le", "\xff\xfe\x00\x00", "1000"},
	{"utf-32be", "\x00\x00\xfe\xff", "0001"},
	{"utf-16le", "\xff\xfe", "10"},
	{"utf-16be", "\xfe\xff", "01"},
}

// chooseCharset prefers a byte-order mark to the named encoding, and that to a guess.
func chooseCharset(head, named string) (chosen charset, err error) {
	if named != "" {
		if chosen, err = namedCharset(named); err != nil {
			return charset{}, err
		}
	}
	var zeros []byte
	if named == "" || chosen.name == "utf-16" || chosen.name == "utf-32" {
		for i := range min(len(head), 4) {
			zeros = append(zeros, '0'+min(head[i], 1))
		}
	}
	for _, form := range unicodeForms {
		if strings.HasPrefix(head, form.mark) || strings.HasPrefix(string(zeros), form.zeros) {
			return namedCharset(form.name)
		}
	}
	return chosen, nil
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
