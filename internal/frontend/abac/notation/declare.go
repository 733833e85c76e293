package notation

import (
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
)

// names numbers names in the order of their first appearance.
type names struct {
	list   []string
	places map[string]int
}

func newNames(list ...string) *names {
	n := &names{places: map[string]int{}}
	for _, name := range list {
		n.add(name)
	}
	return n
}

// add reports whether the name is new.
func (n *names) add(name string) bool {
	_, known := n.places[name]
	if !known {
		n.places[name], n.list = len(n.list), append(n.list, name)
	}
	return !known
}

// declareAll gathers every name first, so that one may be used before it is declared.
func (r *reader) declareAll(statements []*statement) {
	groups := r.scopes[abac.Groups]
	for _, s := range statements {
		for _, name := range s.Groups {
			if r.declare(groups, name, "a group"); len(groups.list) > maxGroups {
				r.fail(name.Position, "the policy has more groups than the limit of %d", maxGroups)
			}
		}
		if s.User != nil {
			r.declare(r.users, s.User.Name, "a user", "anyone")
		}
		if s.Attribute != nil {
			r.declareAttribute(s.Attribute)
		}
		if r.values*(len(groups.list)+1) > maxFacts {
			r.fail(lex.Position(s.Pos), "%d values for a user and for each of %d groups are more than the limit of %d in all", r.values, len(groups.list), maxFacts)
		}
	}
	r.Policy = abac.New(groups.list)
	for i, name := range r.attributes.list {
		r.AddAttribute(name, r.scopes[1+i].list)
	}
	for _, name := range r.users.list {
		r.Users = append(r.Users, abac.User{Name: name})
	}
}

func (r *reader) declareAttribute(node *attributeNode) {
	if r.declare(r.attributes, node.Name, "an attribute", "groups", "effective", "not", "true", "false") {
		r.scopes = append(r.scopes, newNames())
	}
	scope := r.scopes[1+r.attributes.places[node.Name.Text]]
	for _, value := range node.Scope {
		if r.declare(scope, value, "a value") {
			r.values++
		}
	}
}

// declare reports whether the name is new. It must not be one of the keywords.
func (r *reader) declare(among *names, name lex.Name, what string, keywords ...string) bool {
	if slices.ContainsFunc(keywords, name.Is) {
		r.fail(name.Position, "%s is a keyword; to name %s so, write %q everywhere", name.Text, what, name.Text)
	}
	if len(name.Text) > maxNameLength {
		r.fail(name.Position, "the name is longer than the limit of %d bytes", maxNameLength)
	}
	return among.add(name.Text)
}
