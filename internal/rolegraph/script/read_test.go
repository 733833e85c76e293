package script

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend/source"
)

// canonical reads a script and writes it again.
func canonical(text string) (string, error) {
	updates, _, err := Read("s", strings.NewReader(text), "")
	var lines strings.Builder
	for _, update := range updates {
		lines.WriteString(string(update.Verb) + " " + string(update.Object))
		for _, name := range []Name{update.Domain, update.Role, update.Target} {
			if name.Text != "" {
				lines.WriteString(" " + name.String())
			}
		}
		for _, privilege := range update.Privileges {
			lines.WriteString(" " + Quote(privilege))
		}
		lines.WriteString("\n")
	}
	return lines.String(), err
}

var accepted = map[string]string{
	"# nothing\n\n": "",
	"\ufeffADD Domain HR\r\n\tDelete DOMAIN HR # gone\r":                          "add domain HR\ndelete domain HR\n",
	"add role hr/clerk read, file read":                                           "add role hr/clerk file read\n",
	`add role hr/"head clerk" "c#" a/b`:                                           "add role \"hr/head clerk\" a/b \"c#\"\n",
	`delete privilege "hr/a\"b" sign`:                                             "delete privilege \"hr/a\\\"b\" sign\n",
	"add arc service/add\u00a0人事/x/y":                                             "add arc service/add 人事/x/y\n",
	"delete restriction a/b a/c\ndelete role a/b":                                 "delete restriction a/b a/c\ndelete role a/b\n",
	"\xff\xfe" + strings.Join(strings.Split("add domain x", ""), "\x00") + "\x00": "add domain x\n",
}

var refused = map[string]string{
	"ad domain hr":               `s:1:1: expected add or delete, found "ad"; did you mean add?`,
	"\nadd":                      "s:2:4: expected domain, role, privilege, arc or restriction, found the end of the line",
	"add role clerk read":        `s:1:10: expected a role in the form domain/role, found "clerk"`,
	"add role é/clerk # none":    "s:1:17: expected at least one privilege, found the end of the line",
	"delete role hr/clerk read":  `s:1:22: expected the end of the line, found "read"`,
	"add arc service/desk":       "s:1:21: expected a second role, found the end of the line",
	"add domain ../up":           `s:1:12: a domain's name cannot hold a slash, as "../up" does`,
	`add domain ""`:              "s:1:12: a name cannot be empty",
	`add domain "a\x00"`:         "holds a control character or is not UTF-8",
	`add domain "a\xff"`:         "holds a control character or is not UTF-8",
	`add domain "hr`:             "s:1:12: this quoted name has no closing quote",
	"add role dev/x c# java":     "s:1:17: put a space before a comment",
	"add role hr/x “read files”": "s:1:15: '“' can only stand inside straight double quotes",
	"add domain " + strings.Repeat("x", MaxNameLength+1): "has 513 bytes, and the limit is 512",
}

func TestAccepted(t *testing.T) {
	for text, want := range accepted {
		got, err := canonical(text)
		require.NoError(t, err, text)
		require.Equal(t, want, got)
	}
}

func TestRefused(t *testing.T) {
	for text, message := range refused {
		_, err := canonical(text)
		require.ErrorContains(t, err, message)
	}
}

func FuzzRead(f *testing.F) {
	for _, cases := range []map[string]string{accepted, refused} {
		for text := range cases {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		once, err := canonical(text)
		if err != nil {
			require.ErrorAs(t, err, new(*source.Error))
			return
		}
		twice, err := canonical(once)
		require.NoError(t, err)
		require.Equal(t, once, twice)
	})
}
