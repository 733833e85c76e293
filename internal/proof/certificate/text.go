package certificate

import (
	"fmt"
	"strings"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

var phrases = vocabulary{
	evidence.Held:       {"holds", "lacks"},
	evidence.EverHeld:   {"has held", "has never held"},
	evidence.EverLacked: {"has been without", "has always held"},
	evidence.Subject:    {"is the property's subject", "is not the property's subject"},
	evidence.Trusted:    {"is trusted", "is not trusted"},
}

// factText completes "a user who ...".
func factText(p *policy.Policy, f evidence.Fact) string {
	return phrases.spell(f, func(r policy.RoleID) string { return policy.Quote(p.Roles[r]) })
}

func cubeText(p *policy.Policy, conjunctions evidence.Cube) string {
	if len(conjunctions) == 0 {
		return "the empty cube"
	}
	users, article := make([]string, len(conjunctions)), "a user"
	for i, user := range conjunctions {
		facts := each(user, func(f evidence.Fact) string { return factText(p, f) })
		if users[i] = article; len(facts) > 0 {
			users[i] += " who " + strings.Join(facts, " and ")
		}
		article = "another"
	}
	return strings.Join(users, ", and ")
}

func ruleText(p *policy.Policy, id policy.RuleID) string {
	rule := &p.Rules[id]
	if rule.Position.Line == 0 {
		return p.RuleText(rule)
	}
	return fmt.Sprintf("%s (line %d)", p.RuleText(rule), rule.Position.Line)
}

func (g *group) text() string {
	switch {
	case g.name == "":
		return "a newcomer"
	case g.count > 1:
		return policy.Quote(g.name) + " or a user who starts alike"
	}
	return policy.Quote(g.name)
}
