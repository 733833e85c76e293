package asroles

import (
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/policy"
)

// Adopt translates the other version's properties afresh, since an effective value is spelled out for each version's groups.
func (t *Translation) Adopt(other frontend.Translation, properties []policy.Property) (*frontend.Document, error) {
	from, alike := other.(*Translation)
	if !alike {
		return nil, nil
	}
	p, items := t.Source.Clone(), map[string]abac.Item{}
	for item, name := range t.Policy.Roles[:len(p.Items)] {
		items[name] = abac.Item(item)
	}
	var restate func(abac.Condition) abac.Condition
	restate = func(c abac.Condition) abac.Condition {
		if c.Op == abac.OpHas {
			var declared bool
			if c.Item, declared = items[from.Policy.Roles[c.Item]]; !declared {
				return abac.Condition{Negated: !c.Negated}
			}
			return c
		}
		joined := abac.Condition{Negated: c.Negated}
		if c.Op == abac.OpOr {
			joined.Op = abac.OpOr
		}
		for _, part := range c.Args {
			joined.Args = append(joined.Args, restate(part))
		}
		return joined
	}
	for _, property := range properties {
		question, _ := from.Question(property)
		question.Condition = restate(question.Condition)
		p.Properties = append(p.Properties, question)
	}
	adopted, err := Translate(p)
	if err != nil {
		return nil, err
	}
	return adopted.Document(), nil
}
