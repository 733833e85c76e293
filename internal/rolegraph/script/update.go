// Package script reads the scripts that update a role graph.
package script

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rolereach/rolereach/policy"
)

// MaxNameLength is the most bytes in the name of a domain, role or privilege.
// Two whole role names must fit in one entry of a PostgreSQL index.
const MaxNameLength = 512

// Verb says whether an update adds or deletes.
type Verb string

// The verbs.
const (
	Add    Verb = "add"
	Delete Verb = "delete"
)

// Object is what an update adds or deletes.
type Object string

// The objects.
const (
	Domain      Object = "domain"
	Role        Object = "role"
	Privilege   Object = "privilege"
	Arc         Object = "arc"
	Restriction Object = "restriction"
)

// Update is one line of a script.
type Update struct {
	Verb       Verb
	Object     Object
	Domain     Name     // of a domain update
	Role       Name     // of any other
	Target     Name     // where an arc or a restriction ends
	Privileges []string // of a new role, or those added or deleted
	Position   policy.Position
}

// Name is a domain's name, or a role's in the form domain/role, with the place where it was written.
type Name struct {
	Text     string
	Position policy.Position
}

// Domain is the part of a role's name before the first slash.
func (n Name) Domain() string {
	domain, _, _ := strings.Cut(n.Text, "/")
	return domain
}

// String writes the name as a script needs it.
func (n Name) String() string { return Quote(n.Text) }

// Quote writes a name as a script needs it. The result has no control characters.
func Quote(name string) string {
	if name == "" || !utf8.ValidString(name) || strings.ContainsFunc(name, needsQuotes) {
		return strconv.Quote(name)
	}
	return name
}

func needsQuotes(r rune) bool {
	return separates(r) || !unicode.IsGraphic(r) || strings.ContainsRune(`#"“”„`, r)
}

func separates(r rune) bool { return r == ',' || unicode.IsSpace(r) }

// CheckRole says why text cannot be a role's name, if it cannot.
func CheckRole(text string) error {
	domain, role, _ := strings.Cut(text, "/")
	if domain == "" || role == "" {
		return fmt.Errorf("expected a role in the form domain/role, found %s", excerpt(text))
	}
	if err := checkName(domain); err != nil {
		return err
	}
	return checkName(role)
}

func checkDomain(text string) error {
	if strings.Contains(text, "/") {
		return fmt.Errorf("a domain's name cannot hold a slash, as %s does", excerpt(text))
	}
	return checkName(text)
}

func checkName(text string) error {
	switch {
	case text == "":
		return errors.New("a name cannot be empty")
	case len(text) > MaxNameLength:
		return fmt.Errorf("the name %s has %d bytes, and the limit is %d", excerpt(text), len(text), MaxNameLength)
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return fmt.Errorf("the name %s holds a control character or is not UTF-8", excerpt(text))
	}
	return nil
}

// excerpt quotes the start of a word for a message.
func excerpt(text string) string {
	const shown = 40
	if utf8.RuneCountInString(text) > shown {
		return fmt.Sprintf("%.*q...", shown, text)
	}
	return strconv.Quote(text)
}
