package script

import (
	"io"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// Read returns a script's updates. The file's name is for messages, and an empty encoding is detected.
func Read(file string, r io.Reader, encoding string) ([]Update, []source.Warning, error) {
	text, warnings, err := source.Read(file, r, encoding)
	if err != nil {
		return nil, nil, err
	}
	var updates []Update
	at := policy.Position{File: file, Column: 1}
	for text := range strings.Lines(text) {
		at.Line++
		words, end, err := splitWords(strings.TrimSuffix(text, "\n"), at)
		if err != nil {
			return nil, warnings, err
		}
		if len(words) == 0 {
			continue
		}
		l := line{words: words, end: end}
		updates = append(updates, l.update())
		if l.err != nil {
			return nil, warnings, l.err
		}
	}
	return updates, warnings, nil
}

// line hands out its words in turn, and keeps the first error.
type line struct {
	words []Name
	end   policy.Position
	err   error
}

func (l *line) update() Update {
	u := Update{Position: l.words[0].Position}
	u.Verb = Verb(l.keyword("add", "delete"))
	u.Object = Object(l.keyword("domain", "role", "privilege", "arc", "restriction"))
	if u.Object == Domain {
		u.Domain = l.name("a domain", checkDomain)
	} else {
		u.Role = l.name("a role", CheckRole)
	}
	switch {
	case u.Object == Arc || u.Object == Restriction:
		u.Target = l.name("a second role", CheckRole)
	case u.Object == Privilege || u.Object == Role && u.Verb == Add:
		u.Privileges = l.privileges()
	}
	if len(l.words) > 0 {
		l.fail(l.words[0].Position, "expected the end of the line, found %s", excerpt(l.words[0].Text))
	}
	return u
}

func (l *line) keyword(choices ...string) string {
	last := len(choices) - 1
	wanted := strings.Join(choices[:last], ", ") + " or " + choices[last]
	word := l.next(wanted)
	keyword := strings.ToLower(word.Text)
	if l.err == nil && !slices.Contains(choices, keyword) {
		l.fail(word.Position, "expected %s, found %s%s", wanted, excerpt(word.Text), source.DidYouMean(keyword, choices))
	}
	return keyword
}

func (l *line) privileges() []string {
	privileges := []string{l.name("at least one privilege", checkName).Text}
	for len(l.words) > 0 {
		privileges = append(privileges, l.name("a privilege", checkName).Text)
	}
	slices.Sort(privileges)
	return slices.Compact(privileges)
}

func (l *line) name(wanted string, check func(string) error) Name {
	word := l.next(wanted)
	if err := check(word.Text); err != nil {
		l.fail(word.Position, "%v", err)
	}
	return word
}

func (l *line) next(wanted string) Name {
	if len(l.words) == 0 {
		l.fail(l.end, "expected %s, found the end of the line", wanted)
		return Name{}
	}
	word := l.words[0]
	l.words = l.words[1:]
	return word
}

func (l *line) fail(at policy.Position, format string, args ...any) {
	if l.err == nil {
		l.err = source.Errorf(at, format, args...)
	}
}
