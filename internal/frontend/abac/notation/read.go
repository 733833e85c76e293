// Package notation reads and writes attribute policies (.abac) and their changes.
package notation

import (
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// The limits on a policy. They bound the memory that a file can ask for.
const (
	maxBytes      = 16 << 20
	maxNameLength = 4096
	maxGroups     = 4096
	maxFacts      = 4_000_000  // values, times one more than the groups
	maxTests      = 10_000_000 // in all conditions, a strict comparison having one for each value in the scope
)

// Parse reads text from [source.Read]. The name is for positions. Bad input gives a [*source.Error].
func Parse(name, text string) (*abac.Policy, error) {
	if len(text) > maxBytes {
		return nil, source.Errorf(policy.Position{File: name}, "the file is larger than the limit of %d MiB for an attribute policy", maxBytes>>20)
	}
	var statements []*statement
	for s := lex.NewScanner(name, text, 1, lex.Lines); s.Kind != lex.End; {
		parsed, err := grammar().Parse(&s)
		if err != nil {
			return nil, err
		}
		statements = append(statements, parsed)
	}
	r := reader{resolver: newResolver(abac.New(nil)), propertyNames: map[string]int{}}
	r.declareAll(statements)
	r.File = name
	for _, s := range statements {
		r.add(s)
	}
	if r.finish(); r.err != nil {
		return nil, r.err
	}
	return r.Policy, nil
}

// reader declares the names of a policy, and then fills it in.
type reader struct {
	*resolver
	values        int // of all attributes
	edges         []policy.Seniority
	propertyNames map[string]int
}

func (r *reader) add(s *statement) {
	switch {
	case r.err != nil:
	case s.Hierarchy != nil:
		for _, chain := range s.Hierarchy {
			r.addChain(chain.Names)
		}
	case s.Group != nil:
		if g, values := r.group(s.Group); r.err == nil {
			r.Groups[g].Values = append(r.Groups[g].Values, values...)
			r.Stated = append(r.Stated, abac.Stated{Holder: g, Items: values, Line: int32(s.Pos.Line)})
		}
	case s.User != nil:
		u, items := r.user(s.User.Name), r.holdings(s.User)
		r.Users[u].Holds = append(r.Users[u].Holds, items...)
		r.Stated = append(r.Stated, abac.Stated{Holder: abac.TheUser, User: u, Items: items, Line: int32(s.Pos.Line)})
	case s.Rule != nil:
		r.Rules = append(r.Rules, r.rule(s.Rule, lex.Position(s.Pos)))
	case s.Property != nil:
		r.addProperty(r.property(s), s.Property.Name)
	}
}

func (r *reader) addChain(names []lex.Name) {
	for i := 1; i < len(names); i++ {
		senior, junior := r.item(abac.Groups, names[i-1]), r.item(abac.Groups, names[i])
		if r.err != nil {
			return
		}
		r.Groups[senior].Juniors = append(r.Groups[senior].Juniors, junior)
		r.Stated = append(r.Stated, abac.Stated{Holder: abac.Holder(senior), Items: []abac.Item{junior}, Line: names[i-1].Position.Line})
		r.edges = append(r.edges, policy.Seniority{Senior: policy.RoleID(senior), Junior: policy.RoleID(junior), Position: names[i-1].Position})
	}
}

func (r *reader) property(s *statement) abac.Property {
	node := s.Property
	property := abac.Property{Name: node.Name.Text, Kind: lex.PropertyKind(node.Kind), Position: lex.Position(s.Pos)}
	switch {
	case node.Alone:
		r.fail(node.Subject.Position, "alone has no meaning here, since administrative roles act and users do not; --admin-roles says which")
	case !node.Subject.Is("anyone"):
		property.Subject = policy.Subject{Scope: policy.OneUser, User: r.user(node.Subject)}
	case len(r.Users) == 0:
		r.fail(node.Subject.Position, "no user is declared, so the property is about nobody; declare one with user NAME")
	}
	for _, name := range node.Except {
		if property.Subject.Scope != policy.Anyone {
			r.fail(name.Position, "only anyone can have exceptions")
		}
		property.Except = append(property.Except, r.user(name))
	}
	property.Except, property.Condition = lex.AsSet(property.Except), r.condition(&node.Condition, false)
	return property
}

func (r *reader) addProperty(property abac.Property, name lex.Name) {
	if r.propertyNames[property.Name]++; property.Name != "" && r.propertyNames[property.Name] > 1 {
		r.fail(name.Position, "there is already a property named %q", property.Name)
	}
	r.Properties = append(r.Properties, property)
}

func (r *reader) finish() {
	order := policy.Policy{Roles: r.Scope(abac.Groups), Hierarchy: r.edges}
	if edge, found := order.HierarchyCycle(); found {
		r.fail(edge.Position, "%s > %s closes a cycle in the hierarchy", abac.Quote(r.Items[edge.Senior]), abac.Quote(r.Items[edge.Junior]))
	}
	if r.err != nil {
		return
	}
	for g := range r.Groups {
		r.Groups[g] = abac.Group{Values: lex.AsSet(r.Groups[g].Values), Juniors: lex.AsSet(r.Groups[g].Juniors)}
	}
	for u := range r.Users {
		r.Users[u].Holds = lex.AsSet(r.Users[u].Holds)
	}
	r.nameProperties()
}

// nameProperties makes a name from the text, which stays the same when other properties come and go.
func (r *reader) nameProperties() {
	for i := range r.Properties {
		if property := &r.Properties[i]; property.Name == "" {
			property.Name = lex.Unique(property.Kind.String()+" "+r.ClaimText(property), " #", r.propertyNames)
		}
	}
}
