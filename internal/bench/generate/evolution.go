package generate

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// attempts is how often a random change is drawn before its kind is given up.
const attempts = 200

// evolution is a policy under a sequence of random changes.
type evolution struct {
	rng
	ChangeParameters
	original []policy.Rule
	editor   *translate.Editor
	models   []*translate.Model // by property, when Relevant
	present  map[policy.RuleKey]bool
	literals []policy.Condition // every test in the original preconditions, with repeats
	regular  roles              // the roles that changes may give and take
	cones    []system.Slice     // of influence, by model
	// undoing holds, by kind, the changes that lead back to the original policy.
	undoing map[ChangeKind][]policy.Change
}

func newEvolution(p *policy.Policy, parameters ChangeParameters) *evolution {
	e := &evolution{
		rng: newRNG(parameters.Seed, mainStream), ChangeParameters: parameters, original: p.Rules, editor: translate.NewEditor(p),
		present: map[policy.RuleKey]bool{}, undoing: map[ChangeKind][]policy.Change{},
	}
	meaning := policy.NewMeaning(p)
	administrative, changing := make([]bool, len(p.Roles)), make([]bool, len(p.Roles))
	for i := range p.Rules {
		rule := &p.Rules[i]
		e.present[rule.Key()], changing[rule.Target] = true, true
		rule.Pre.Atoms(func(atom policy.Condition) { e.literals = append(e.literals, atom) })
		rule.Admin.Atoms(func(atom policy.Condition) {
			for _, role := range rolesTested(p, meaning, atom) {
				administrative[role] = true
			}
		})
	}
	for role := range p.Roles {
		if changing[role] || !administrative[role] {
			e.regular = append(e.regular, policy.RoleID(role))
		}
	}
	if e.Relevant {
		for _, property := range p.Properties {
			e.models = append(e.models, e.editor.Follow(property, func(logic.Delta) {}))
		}
		e.slice()
	}
	return e
}

func rolesTested(p *policy.Policy, meaning *policy.Meaning, atom policy.Condition) roles {
	if atom.Op != policy.OpPermission {
		return meaning.Seniors(atom.Role())
	}
	var tested roles
	for _, role := range p.Permissions[atom.Permission()].Roles {
		tested = append(tested, meaning.Seniors(role)...)
	}
	return tested
}

func (e *evolution) slice() {
	e.cones = e.cones[:0]
	for _, m := range e.models {
		e.cones = append(e.cones, system.NewSlice(&m.System, m.Achievers, m.Goals))
	}
}

// matters reports whether a change may be drawn, as far as relevance goes.
func (e *evolution) matters(c *policy.Change) bool {
	return !e.Relevant || slices.ContainsFunc(e.cones, func(cone system.Slice) bool {
		switch {
		case c.Edit == policy.AddAssignment || c.Edit == policy.DeleteAssignment:
			return cone.Reads(translate.RoleVar(c.Role))
		case c.Rule.Action == policy.Revoke:
			return cone.Lits.Has(translate.RoleVar(c.Rule.Target).Neg())
		}
		return cone.Lits.Has(translate.RoleVar(c.Rule.Target).Pos())
	})
}

func (e *evolution) apply(c policy.Change) error {
	if _, err := e.editor.Apply(&c); err != nil {
		return err
	}
	kind, key := kindOf(&c), c.Rule.Key()
	if c.Edit == policy.AddRule || c.Edit == policy.DeleteRule {
		e.present[key] = c.Edit == policy.AddRule
	}
	same := func(other policy.Change) bool {
		return other.User == c.User && other.Role == c.Role && other.Rule.Key() == key
	}
	if i := slices.IndexFunc(e.undoing[kind], same); i >= 0 {
		e.undoing[kind] = slices.Delete(e.undoing[kind], i, i+1)
	} else if back := Inverse(c); len(e.Kinds) == 0 || slices.Contains(e.Kinds, kindOf(&back)) {
		e.undoing[kindOf(&back)] = append(e.undoing[kindOf(&back)], back)
	}
	e.slice()
	return nil
}

// undo takes back an earlier change, and is the likelier to the more of them there are.
func (e *evolution) undo(kind ChangeKind) (policy.Change, bool) {
	mostOpen := min(8, 2+len(e.original)/40)
	if open := e.undoing[kind]; e.IntN(mostOpen) < len(open) {
		return e.firstThatMatters(len(open), func(i int) (policy.Change, bool) { return open[i], true })
	}
	return policy.Change{}, false
}

// firstThatMatters tries some candidates at random, and then all n in turn.
func (e *evolution) firstThatMatters(n int, candidate func(int) (policy.Change, bool)) (policy.Change, bool) {
	for try := -min(n, attempts); try < n; try++ {
		i := try
		if try < 0 {
			i = e.IntN(n)
		}
		if change, found := candidate(i); found && e.matters(&change) {
			return change, true
		}
	}
	return policy.Change{}, false
}

func (e *evolution) draw(kind ChangeKind) (policy.Change, bool) {
	switch kind {
	case AddCanAssign:
		return e.firstThatMatters(max(attempts, len(e.original)), e.newCanAssign)
	case AddCanRevoke:
		return e.firstThatMatters(max(attempts, len(e.regular)), e.newCanRevoke)
	case AddAssignment, DeleteAssignment:
		return e.assignment(kind)
	}
	rules := e.editor.Live().Rules
	return e.firstThatMatters(len(rules), func(i int) (policy.Change, bool) {
		change := policy.Change{Edit: policy.DeleteRule, Rule: rules[i]}
		return change, kindOf(&change) == kind && e.present[change.Rule.Key()]
	})
}

// newCanAssign replaces one part of an original rule's precondition, or adds
// one, so that the new rule is about as hard to use as the others.
func (e *evolution) newCanAssign(i int) (policy.Change, bool) {
	if len(e.original) == 0 || len(e.regular) == 0 {
		return policy.Change{}, false
	}
	like := e.original[i%len(e.original)]
	parts := []policy.Condition{like.Pre}
	if like.Pre.Op == policy.OpAnd && !like.Pre.Negated {
		parts = slices.Clone(like.Pre.Args)
	}
	if len(parts) > 0 && e.chance(.8) {
		gone := e.IntN(len(parts))
		parts = slices.Delete(parts, gone, gone+1)
	}
	literal := policy.Member(pick(e.rng, e.regular))
	if len(e.literals) > 0 && e.chance(.9) {
		literal = pick(e.rng, e.literals)
	}
	fresh := like.Action == policy.Assign
	policy.And(append(slices.Clip(parts), policy.Member(like.Target))...).Atoms(func(atom policy.Condition) {
		fresh = fresh && (atom.Op != literal.Op || atom.Role() != literal.Role())
	})
	rule := policy.Rule{Target: like.Target, Admin: like.Admin, Pre: policy.And(append(parts, literal)...)}
	return policy.Change{Edit: policy.AddRule, Rule: rule}, fresh && !e.present[rule.Key()]
}

func (e *evolution) newCanRevoke(i int) (policy.Change, bool) {
	if len(e.original) == 0 || len(e.regular) == 0 {
		return policy.Change{}, false
	}
	rule := policy.Rule{Action: policy.Revoke, Target: e.regular[i%len(e.regular)], Admin: pick(e.rng, e.original).Admin}
	return policy.Change{Edit: policy.AddRule, Rule: rule}, !e.present[rule.Key()]
}

func (e *evolution) assignment(kind ChangeKind) (policy.Change, bool) {
	users := e.editor.Live().Users
	return e.firstThatMatters(len(users)*len(e.regular), func(i int) (policy.Change, bool) {
		change := policy.Change{Edit: policy.AddAssignment, User: policy.UserID(i / len(e.regular)), Role: e.regular[i%len(e.regular)]}
		if slices.Contains(users[change.User].Roles, change.Role) {
			change.Edit = policy.DeleteAssignment
		}
		return change, kindOf(&change) == kind
	})
}
