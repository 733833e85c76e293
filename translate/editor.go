package translate

import (
	"slices"

	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Editor holds a policy in which a RuleID never moves: a deleted rule stays in
// its place as one that nobody may apply, until an added rule takes the place.
type Editor struct {
	live      *policy.Policy
	byKey     map[policy.RuleKey]policy.RuleID
	free      []policy.RuleID
	followers []follower
}

type follower struct {
	model  *Model
	notify func(logic.Delta)
}

// NewEditor copies p, leaving out the rules that repeat an earlier one.
func NewEditor(p *policy.Policy) *Editor {
	live := *p
	live.Roles, live.Users, live.Rules = slices.Clip(p.Roles), slices.Clone(p.Users), make([]policy.Rule, 0, withRoom(len(p.Rules)))
	e := &Editor{live: &live, byKey: make(map[policy.RuleKey]policy.RuleID, len(p.Rules))}
	for i := range p.Rules {
		key := p.Rules[i].Key()
		if _, repeated := e.byKey[key]; !repeated {
			e.byKey[key] = policy.RuleID(len(live.Rules))
			live.Rules = append(live.Rules, p.Rules[i])
		}
	}
	return e
}

// withRoom is a capacity for so many rules at which the first few additions do not copy them all.
func withRoom(rules int) int { return rules + 32 }

// Live is the policy that the editor changes in place, with its deleted rules disabled.
func (e *Editor) Live() *policy.Policy { return e.live }

// Snapshot is a copy of the policy as it is now, without the deleted rules.
func (e *Editor) Snapshot() *policy.Policy {
	p := *e.live
	p.Roles, p.Users, p.Rules = slices.Clip(p.Roles), slices.Clone(p.Users), make([]policy.Rule, 0, len(e.byKey))
	deleted := make([]bool, len(e.live.Rules))
	for _, id := range e.free {
		deleted[id] = true
	}
	for id, rule := range e.live.Rules {
		if !deleted[id] {
			p.Rules = append(p.Rules, rule)
		}
	}
	return &p
}

// Follow compiles a property, and from then on edits the model in place. It calls notify, unless that
// is nil, after each edit. One change may make two edits, and a delta is stale once notify has returned.
func (e *Editor) Follow(property policy.Property, notify func(logic.Delta)) *Model {
	m := Compile(e.live, property)
	e.followers = append(e.followers, follower{m, notify})
	return m
}

// Apply makes a change. It reports false when the change adds what is present
// or deletes what is absent. After an error or a false report nothing has changed.
func (e *Editor) Apply(c *policy.Change) (bool, error) {
	if err := e.live.ValidateChange(c); err != nil {
		return false, err
	}
	switch c.Edit {
	case policy.AddRule:
		return e.addRule(c), nil
	case policy.DeleteRule:
		return e.deleteRule(&c.Rule), nil
	default:
		return e.changeAssignment(c), nil
	}
}

func (e *Editor) addRule(c *policy.Change) bool {
	key := c.Rule.Key()
	if _, present := e.byKey[key]; present {
		return false
	}
	e.declare(c)
	id := policy.RuleID(len(e.live.Rules))
	if n := len(e.free); n > 0 {
		id, e.free = e.free[n-1], e.free[:n-1]
		e.live.Rules[id] = c.Rule
	} else {
		e.live.Rules = append(e.live.Rules, c.Rule)
	}
	e.byKey[key] = id
	e.edit(func(m *Model) logic.Delta { return m.addRule(id) })
	return true
}

func (e *Editor) deleteRule(rule *policy.Rule) bool {
	key := rule.Key()
	id, present := e.byKey[key]
	if !present {
		return false
	}
	delete(e.byKey, key)
	e.free = append(e.free, id)
	e.live.Rules[id].Admin, e.live.Rules[id].Pre = policy.False(), policy.False()
	e.edit(func(m *Model) logic.Delta { return m.deleteRule(id) })
	return true
}

func (e *Editor) changeAssignment(c *policy.Change) bool {
	held := int(c.User) < len(e.live.Users) && slices.Contains(e.live.Users[c.User].Roles, c.Role)
	if held == (c.Edit == policy.AddAssignment) {
		return false
	}
	e.declare(c)
	user := &e.live.Users[c.User]
	if held {
		user.Roles = slices.DeleteFunc(slices.Clone(user.Roles), func(r policy.RoleID) bool { return r == c.Role })
	} else {
		user.Roles = append(slices.Clip(user.Roles), c.Role)
	}
	e.edit(func(m *Model) logic.Delta { return m.regroup(c.User) })
	return true
}

func (e *Editor) declare(c *policy.Change) {
	if len(c.NewRoles)+len(c.NewUsers) == 0 {
		return
	}
	e.live.Roles = append(e.live.Roles, c.NewRoles...)
	for _, name := range c.NewUsers {
		e.live.Users = append(e.live.Users, policy.User{Name: name})
	}
	e.edit((*Model).rebuild)
}

func (e *Editor) edit(apply func(*Model) logic.Delta) {
	for _, f := range e.followers {
		f.model.Policy = e.live.For(f.model.Property)
		revision := f.model.Revision + 1
		delta := apply(f.model)
		if f.model.Revision, delta.Revision = revision, revision; f.notify != nil {
			f.notify(delta)
		}
	}
}
