package backward

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// action is a rule as decorations name it. It outlives the rule, whose RuleID may be used again.
type action struct {
	logic.Rule
	id logic.RuleID
	// abstracted takes it that an administrator is at hand. That can only add runs, so a fix-point
	// is still a proof, and it keeps cubes to few users. A run that needs it is replayed.
	abstracted bool
	withdrawn  bool    // the rule was deleted, or is abstracted no longer
	nodes      []*node // the exact cubes whose decorations begin with it
}

// actions are made as the search asks for them.
type actions struct {
	byRule    []*action
	refined   map[string]bool // administrator conditions that a run has found unmet
	withdrawn []*action       // those with cubes that Filter has yet to remove
}

func conditionKey(c logic.Conjunction) string { return string(system.AppendKey(nil, c)) }

func (s *search) action(id logic.RuleID) *action {
	if int(id) >= len(s.byRule) {
		s.byRule = append(s.byRule, make([]*action, len(s.system.Rules)-len(s.byRule))...)
	}
	if s.byRule[id] == nil {
		rule := s.system.Rules[id]
		s.byRule[id] = &action{Rule: rule, id: id, abstracted: !s.Plain && (s.refined == nil || !s.refined[conditionKey(rule.Admin)])}
	}
	return s.byRule[id]
}

// namesAdministrator reports whether the pre-images of n under the action say who the administrator is.
func (s *search) namesAdministrator(n *node, a *action) bool {
	if n.kind == exact {
		return len(a.Admin) > 0 && !a.abstracted
	}
	return len(a.Admin) > 0 && n.kind == candidate && s.Instance
}

func (s *search) withdraw(id logic.RuleID) {
	if int(id) >= len(s.byRule) || s.byRule[id] == nil {
		return
	}
	a := s.byRule[id]
	if a.withdrawn, s.byRule[id], s.dirty = true, nil, true; len(a.nodes) > 0 {
		s.withdrawn = append(s.withdrawn, a)
	}
}

// filterWithdrawn is Filter: it removes the cubes whose decorations name a withdrawn action.
// It is put off for as long as it can be, since B is still a proof with them.
func (s *search) filterWithdrawn() {
	for _, a := range s.withdrawn {
		for _, n := range a.nodes {
			s.remove(n)
		}
	}
	s.withdrawn = nil
}

// replay follows a decoration with users of the given classes. It is a run unless some abstracted administrator conditions are unmet.
func (s *search) replay(start *node, match []logic.ClassID) (run []logic.Step, unmet []logic.Conjunction) {
	world, users := system.NewWorld(s.system), make([]policy.UserID, len(match))
	for i, class := range match {
		users[i], _ = world.Unmoved(class)
		world.State(users[i])
	}
	for n := start; n.parent != nil; n = n.parent {
		if n.action.abstracted && !world.Satisfies(n.action.Admin) {
			unmet = append(unmet, n.action.Admin)
		}
		system.Set(world.State(users[n.binding.User]), n.action.Effect)
		run = append(run, logic.Step{Rule: n.action.id, User: users[n.binding.User]})
	}
	return run, unmet
}

// refine makes exact cubes name the administrator for the given conditions from now on.
// It is the same as deleting the rules that have them, and adding them again.
func (s *search) refine(conditions []logic.Conjunction) {
	if s.refined == nil {
		s.refined = map[string]bool{}
	}
	for _, condition := range conditions {
		s.refined[conditionKey(condition)] = true
	}
	var replaced []logic.RuleID
	for _, a := range s.byRule {
		if a != nil && a.abstracted && s.refined[conditionKey(a.Admin)] {
			s.withdraw(a.id)
			replaced = append(replaced, a.id)
		}
	}
	s.filterWithdrawn()
	s.regressAll(replaced)
}
