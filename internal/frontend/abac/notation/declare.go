package notation

import (
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// firstError keeps the first failure, so that only the end of a pass has to look for one.
type firstError struct{ err error }

func (f *firstError) fail(at policy.Position, format string, args ...any) {
	if f.err == nil {
		f.err = source.Errorf(at, format, args...)
	}
}

// nameList has each name once, in the order of their first appearance.
type nameList struct {
	names []string
	seen  map[string]bool
}

// declarations gathers every name first, so that one may be used before it is declared.
type declarations struct {
	firstError
	groups, users, attributes nameList
	scopes                    map[string]*nameList
	values                    int
}

// declare returns a policy that has the statements' names and nothing else.
func declare(statements []*statement) (*abac.Policy, error) {
	d := declarations{scopes: map[string]*nameList{}}
	for _, s := range statements {
		if d.read(s); d.err != nil {
			return nil, d.err
		}
	}
	p := abac.New(d.groups.names)
	for _, name := range d.attributes.names {
		p.AddAttribute(name, d.scopes[name].names)
	}
	for _, name := range d.users.names {
		p.Users = append(p.Users, abac.User{Name: name})
	}
	return p, nil
}

func (d *declarations) read(s *statement) {
	for _, name := range s.Groups {
		if d.add(&d.groups, name); len(d.groups.names) > maxGroups {
			d.fail(name.Position, "the policy has more groups than the limit of %d", maxGroups)
		}
	}
	if s.User != nil {
		d.refuseKeywords(s.User.Name, "a user", "anyone")
		d.add(&d.users, s.User.Name)
	}
	if s.Attribute != nil {
		d.addAttribute(s.Attribute)
	}
	if d.values*(len(d.groups.names)+1) > maxFacts {
		d.fail(lex.Position(s.Pos), "%d values for a user and for each of %d groups are more than the limit of %d in all", d.values, len(d.groups.names), maxFacts)
	}
}

func (d *declarations) addAttribute(node *attributeNode) {
	d.refuseKeywords(node.Name, "an attribute", "groups", "effective", "not", "true", "false")
	if d.add(&d.attributes, node.Name) {
		d.scopes[node.Name.Text] = &nameList{}
	}
	for _, value := range node.Scope {
		if d.add(d.scopes[node.Name.Text], value) {
			d.values++
		}
	}
}

func (d *declarations) refuseKeywords(name lex.Name, what string, keywords ...string) {
	for _, keyword := range keywords {
		if name.Is(keyword) {
			d.fail(name.Position, "%s is a keyword; to name %s so, write %q everywhere", name.Text, what, name.Text)
		}
	}
}

// add reports whether the name is new.
func (d *declarations) add(list *nameList, name lex.Name) bool {
	if len(name.Text) > maxNameLength {
		d.fail(name.Position, "the name is longer than the limit of %d bytes", maxNameLength)
	}
	if list.seen[name.Text] {
		return false
	}
	if list.seen == nil {
		list.seen = map[string]bool{}
	}
	list.seen[name.Text], list.names = true, append(list.names, name.Text)
	return true
}
