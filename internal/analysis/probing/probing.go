// Package probing puts many questions to one policy at once, each as a rule that fires when the answer is yes.
package probing

import (
	"slices"

	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Probe asks whether some run has a user who meets User while an administrator meets Admin.
type Probe struct {
	Admin, User policy.Condition
}

// Pose is the world with a rule for each probe, after its own. They assign a new role, which is the property's goal.
func Pose(world *policy.Policy, probes []Probe) (*policy.Policy, policy.Property) {
	p, fired := *world, policy.RoleID(len(world.Roles))
	p.Roles, p.Rules = append(slices.Clip(p.Roles), ""), slices.Grow(slices.Clip(p.Rules), len(probes))
	for _, asked := range probes {
		p.Rules = append(p.Rules, policy.Rule{Target: fired, Admin: asked.Admin, Pre: asked.User})
	}
	return &p, policy.Property{Condition: policy.Direct(fired)}
}

// Way is one flat way of meeting the probe with the given index.
type Way struct {
	Admin, User logic.Conjunction
	Probe       int
}

// Flatten gives a model with the flat rules of the world, and apart from them the ways of meeting the probes.
func Flatten(world *policy.Policy, probes []Probe) (*translate.Model, []Way) {
	m := translate.Compile(Pose(world, probes))
	var ways []Way
	m.Rules = slices.DeleteFunc(m.Rules, func(rule logic.Rule) bool {
		n := int(rule.Origin) - len(world.Rules)
		if n >= 0 {
			ways = append(ways, Way{rule.Admin, rule.Pre, n})
		}
		return n >= 0
	})
	return m, ways
}
