package notation

import (
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// ChangeParser reads the changes to one policy, line by line. No change declares a name.
type ChangeParser struct {
	file  string
	names *resolver
}

// NewChangeParser reads changes to p. The name is for positions.
func NewChangeParser(p *abac.Policy, name string) *ChangeParser {
	return &ChangeParser{file: name, names: newResolver(p)}
}

// ParseLine reads one change, or returns nil for a line that is blank or a comment.
func (c *ChangeParser) ParseLine(number int, line string) (*abac.Change, error) {
	s := lex.NewScanner(c.file, line, int32(number), lex.Lines)
	if s.Kind == lex.End {
		return nil, nil
	}
	change := abac.Change{Deletes: s.Is("delete")}
	if !change.Deletes && !s.Is("add") {
		return nil, source.Errorf(s.Position(), "a change starts with add or delete, and goes on with a rule, a user or a group")
	}
	s.Next()
	parsed, err := grammar().Parse(&s)
	if err != nil {
		return nil, err
	}
	if s.Kind != lex.End {
		return nil, source.Errorf(s.Position(), "a line holds one change")
	}
	r := c.names
	r.err, r.tests = nil, 0
	if r.change(&change, parsed, lex.Position(parsed.Pos)); r.err != nil {
		return nil, r.err
	}
	return &change, nil
}

func (r *resolver) change(c *abac.Change, s *statement, at policy.Position) {
	switch {
	case s.Rule != nil:
		rule := r.rule(s.Rule, at)
		if c.Rule = &rule; rule.OnGroup && len(r.Groups) == 0 {
			r.fail(at, "no group is declared, so a group rule applies to nothing")
		}
		return
	case s.User != nil:
		c.Holder, c.User, c.Items = abac.TheUser, r.user(s.User.Name), r.holdings(s.User)
	case s.Group != nil:
		c.Holder, c.Items = r.group(s.Group)
	default:
		r.fail(at, "a change adds or deletes a rule, or what a user or a group holds; the rest of a policy is fixed")
	}
	if len(c.Items) == 0 {
		r.fail(at, "the change names no value and no membership")
	}
}

// ChangeText writes a change to p.
func ChangeText(p *abac.Policy, c *abac.Change) string {
	verb := "add "
	if c.Deletes {
		verb = "delete "
	}
	switch {
	case c.Rule != nil:
		return verb + p.RuleText(c.Rule)
	case c.Holder == abac.TheUser:
		return verb + holderText(p, "user", p.Users[c.User].Name, c.Items)
	}
	return verb + holderText(p, "group", p.Items[c.Holder], c.Items)
}
