package load

import (
	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/frontend/abac/asroles"
	"github.com/rolereach/rolereach/internal/frontend/abac/notation"
	"github.com/rolereach/rolereach/policy"
)

// attributes is the language of .abac files.
type attributes struct {
	*asroles.Translation
}

func parseAttributes(name, text string, options Options) (*Input, error) {
	p, err := notation.Parse(name, text)
	if err != nil {
		return nil, err
	}
	if p, err = notation.Override(p, options.Overrides, options.AdminRoles); err != nil {
		return nil, err
	}
	t, err := asroles.Translate(p)
	if err != nil {
		return nil, err
	}
	return &Input{Name: name, Policy: t.Policy, Language: attributes{t}}, nil
}

func (l attributes) ChangeParser(p *policy.Policy, name string) ChangeParser {
	return l.Translation.ChangeParser(p, name)
}

func (l attributes) NewDecider(p *policy.Policy) Decider { return l.Translation.NewDecider(p) }

func (l attributes) NewSession(p *policy.Policy, options analysis.Options) (Session, error) {
	return l.Translation.NewSession(p, options)
}
