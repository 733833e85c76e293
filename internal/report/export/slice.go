package export

import "github.com/rolereach/rolereach/policy"

// need is a way in which a role bears on a goal: held or absent, directly or as a membership.
type need struct {
	role           policy.RoleID
	absent, member bool
}

// slice is the part of a policy that some goals depend on. Unlike the reductions
// before a search, it keeps rules that can never fire: they show why a goal is out of reach.
type slice struct {
	policy      *policy.Policy
	meaning     *policy.Meaning
	byEffect    map[need][]policy.RuleID
	needs       map[need]bool
	todo        []need
	roles       []bool
	rules       []bool
	permissions []bool
}

func sliceFor(p *policy.Policy, properties []policy.Property) *slice {
	s := &slice{
		policy: p, meaning: policy.NewMeaning(p), byEffect: map[need][]policy.RuleID{}, needs: map[need]bool{},
		roles: make([]bool, len(p.Roles)), rules: make([]bool, len(p.Rules)), permissions: make([]bool, len(p.Permissions)),
	}
	for id, rule := range p.Rules {
		effect := need{role: rule.Target, absent: rule.Action == policy.Revoke}
		s.byEffect[effect] = append(s.byEffect[effect], policy.RuleID(id))
	}
	for _, property := range properties {
		property.Goal().Atoms(s.addAtom)
	}
	for len(s.todo) > 0 {
		next := s.todo[0]
		s.todo = s.todo[1:]
		s.expand(next)
	}
	return s
}

func (s *slice) addAtom(atom policy.Condition) {
	if atom.Op != policy.OpPermission {
		s.add(need{atom.Role(), atom.Negated, atom.Op == policy.OpMember})
		return
	}
	s.permissions[atom.Permission()] = true
	for _, role := range s.policy.Permissions[atom.Permission()].Roles {
		s.add(need{role, atom.Negated, true})
	}
}

func (s *slice) add(n need) {
	if !s.needs[n] {
		s.needs[n], s.roles[n.role], s.todo = true, true, append(s.todo, n)
	}
}

func (s *slice) expand(n need) {
	if n.member {
		s.add(need{n.role, n.absent, false})
		for _, senior := range s.meaning.ImmediateSeniors(n.role) {
			s.add(need{senior, n.absent, true})
		}
	}
	for _, id := range s.byEffect[n] {
		rule := &s.policy.Rules[id]
		s.rules[id] = true
		rule.Admin.Atoms(s.addAtom)
		rule.Pre.Atoms(s.addAtom)
		if rule.Action == policy.Assign {
			s.meaning.ExclusionGuard(rule.Target).Atoms(s.addAtom)
		}
	}
}
