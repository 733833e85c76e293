// Package probing puts many questions to one policy at once, each as a rule that fires when the answer is yes.
//
//	probing.go  probes as rules, for an engine
//	model.go    probes as conjunctions, to be tested on a state
//	walker.go   random runs
package probing

import (
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// Probe asks whether some run has a user who satisfies User while an administrator satisfies Admin.
type Probe struct {
	Admin, User policy.Condition
}

// Pose is the policy with a rule for each probe, after its own. They assign a new role, which is the property's goal.
func Pose(base *policy.Policy, probes []Probe) (*policy.Policy, policy.Property) {
	p, fired := *base, policy.RoleID(len(base.Roles))
	p.Roles, p.Rules = append(slices.Clip(p.Roles), ""), slices.Grow(slices.Clip(p.Rules), len(probes))
	for _, asked := range probes {
		p.Rules = append(p.Rules, policy.Rule{Target: fired, Admin: asked.Admin, Pre: asked.User})
	}
	return &p, policy.Property{Condition: policy.Direct(fired)}
}
