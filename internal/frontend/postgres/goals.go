package postgres

import (
	"strings"

	"github.com/rolereach/rolereach/internal/analysis/diff"
	"github.com/rolereach/rolereach/policy"
)

// Goals lists what counts as access when a version is compared with another policy. For an
// import that leaves out the model's own bookkeeping, which comes and goes with unrelated grants.
func Goals(v diff.Version, other *policy.Policy) (goals []diff.Goal) {
	if !isImported(v.Policy) {
		return v.Goals
	}
	here, there := splitRoles(v.Policy), splitRoles(other)
	for _, goal := range v.Goals {
		if isBookkeeping(goal.Name) {
			continue
		}
		goals = append(goals, goal)
		if goal.Kind == diff.Role && there[goal.Name] && !here[goal.Name] { // all who have the role may set it
			goal.Name = setPrefix + goal.Name
			goals = append(goals, goal)
		}
	}
	return goals
}

func splitRoles(p *policy.Policy) map[string]bool {
	split := map[string]bool{}
	for _, role := range p.Roles {
		if name, found := strings.CutPrefix(role, setPrefix); found {
			split[name] = true
		}
	}
	return split
}
