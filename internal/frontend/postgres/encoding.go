package postgres

import (
	"bytes"
	"io"
	"regexp"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/source"
)

// decode reads a dump that is not in Unicode, and whose encoding is not given, in the one that it declares.
// The declaration counts for no more, since an editor that saves the dump as UTF-8 leaves it in.
func decode(name string, r io.Reader, encoding string) (string, []source.Warning, error) {
	var raw bytes.Buffer
	text, warnings, err := source.Read(name, io.TeeReader(r, &raw), encoding)
	if len(warnings) > 0 {
		if declared := declaredEncoding(text); declared != "" {
			return source.Read(name, &raw, declared)
		}
	}
	return text, warnings, err
}

// declaredEncoding translates PostgreSQL's name. It is empty for one that says nothing, or has no decoder.
func declaredEncoding(dump string) string {
	found := regexp.MustCompile(`(?m)^SET client_encoding = '(\w+)';`).FindStringSubmatch(dump)
	if found == nil {
		return ""
	}
	if page, isWindows := strings.CutPrefix(found[1], "WIN125"); isWindows {
		return "windows-125" + page
	}
	if part, isISO := strings.CutPrefix(found[1], "ISO_8859_"); isISO {
		return "iso-8859-" + part
	}
	return map[string]string{
		"LATIN1": "latin1", "LATIN2": "iso-8859-2", "LATIN3": "iso-8859-3", "LATIN4": "iso-8859-4", "LATIN5": "iso-8859-9",
		"LATIN6": "iso-8859-10", "LATIN7": "iso-8859-13", "LATIN8": "iso-8859-14", "LATIN9": "iso-8859-15", "LATIN10": "iso-8859-16",
		"WIN866": "ibm866", "WIN874": "windows-874", "KOI8R": "koi8-r", "KOI8U": "koi8-u",
		"EUC_JP": "euc-jp", "SJIS": "shift_jis", "EUC_KR": "euc-kr", "UHC": "euc-kr",
		"EUC_CN": "gbk", "GBK": "gbk", "GB18030": "gb18030", "BIG5": "big5",
	}[found[1]]
}
