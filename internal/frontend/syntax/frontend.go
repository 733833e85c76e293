package syntax

import (
	"context"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// Frontend reads the formats that speak of users and roles.
type Frontend struct{}

// Describe lists them.
func (Frontend) Describe() frontend.Description {
	return frontend.Description{
		Formats:    []string{string(FormatPolicy), string(FormatARBAC), string(FormatSectioned), string(FormatASASP)},
		Extensions: []string{".policy", ".arbac", ".asasp"},
	}
}

// Recognises takes any text, since the reader of .policy files says best what is wrong with it.
func (Frontend) Recognises(in *frontend.Input) bool {
	_, readable := in.Text()
	return readable
}

// Load reads the policy.
func (Frontend) Load(_ context.Context, in *frontend.Input, overrides frontend.Overrides) (*frontend.Document, error) {
	if len(overrides.AdminRoles) > 0 {
		return nil, source.Errorf(policy.Position{File: in.Name}, "--admin-roles is for attribute policies; here --trust says who never acts")
	}
	text, _ := in.Text()
	parsed, err := Parse(in.Name, text, Format(in.Format))
	if err != nil {
		return nil, err
	}
	parsed.Warnings = append(lex.TouchingComment(in.Name, text), parsed.Warnings...)
	return parsed.Ask(overrides)
}

// FromPolicy validates a policy that was built and not read. Its changes are read as those of a .policy file.
func FromPolicy(p *policy.Policy) (*frontend.Document, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return (&Document{Policy: p, Format: FormatPolicy}).document(), nil
}

// Ask applies the overrides, and gives the document as the commands take it.
func (d *Document) Ask(overrides frontend.Overrides) (*frontend.Document, error) {
	if err := d.Override(overrides); err != nil {
		return nil, err
	}
	return d.document(), nil
}

func (d *Document) document() *frontend.Document {
	amendments := []frontend.Amendment{frontend.AddPrecondition}
	if d.Format == FormatPolicy || d.Format == FormatSectioned {
		amendments = append(amendments, frontend.AddExclusivePair)
	}
	if d.Format != FormatSectioned { // whose starting roles are part of the question
		amendments = append(amendments, frontend.RemoveStartingRole)
	}
	return &frontend.Document{
		Name: d.Policy.File, Policy: d.Policy, Language: language{format: d.Format},
		Warnings: d.Warnings, Repeats: d.Repeats, Lines: d.lines, OutsideAdmins: d.outsideAdmins, Amendments: amendments,
	}
}

type language struct {
	frontend.Roles
	format Format
}

func (l language) ChangeParser(p *policy.Policy, name string) frontend.ChangeParser {
	parser := NewChangeParser(&Document{Policy: p, Format: l.format}, name)
	return func(number int, line string) ([]policy.Change, []source.Warning, error) {
		change, warnings, err := parser.ParseLine(number, line)
		if change == nil {
			return nil, warnings, err
		}
		return []policy.Change{*change}, warnings, nil
	}
}
