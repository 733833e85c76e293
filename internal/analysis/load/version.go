package load

import (
	"strings"

	"github.com/rolereach/rolereach/internal/analysis/diff"
)

// Version is the input as one side of a comparison, with what its users might obtain in its language's terms.
func (in *Input) Version() diff.Version {
	v := diff.Version{Policy: in.Policy, Language: in.Language}
	language, hasAttributes := in.Language.(attributes)
	if !hasAttributes {
		v.Goals = diff.RolesAndPermissions(in.Policy)
		return v
	}
	for _, goal := range language.Goals() {
		v.Goals = append(v.Goals, diff.Goal{Kind: diff.Attribute, Name: goal.Name, Condition: goal.Condition})
	}
	v.Common = map[string]bool{}
	for _, name := range language.Policy.Roles[len(language.Source.Items):language.Source.Facts()] {
		v.Common[name] = true
	}
	v.RoleText = func(name string) string { return strings.TrimSuffix(name, " in groups") }
	return v
}
