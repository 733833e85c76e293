package fold

import (
	"slices"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// Complete makes a proof about the folded policy into one about the policy. It adds the constants in the proof's
// cone of influence: those that the goal reads, or a rule that changes a role of the proof, the added ones included.
func (c *Constants) Complete(proof *evidence.Proof, property policy.Property) *evidence.Proof {
	w := completion{Constants: c, proof: *proof, stated: make([]bool, len(c.roles)), unread: make([][]*policy.Rule, len(c.roles))}
	w.proof.Invariant = slices.Clip(proof.Invariant)
	for i := range c.policy.Rules {
		rule := &c.policy.Rules[i]
		w.unread[rule.Target] = append(w.unread[rule.Target], rule)
	}
	property.Condition.Atoms(w.state)
	if proof.Headcount != nil {
		for role := range policy.RoleID(len(c.roles)) {
			w.readRules(role)
		}
	}
	for i := 0; i < len(w.proof.Invariant); i++ {
		for _, fact := range slices.Concat(w.proof.Invariant[i]...) {
			if fact.Kind != evidence.Subject && fact.Kind != evidence.Trusted {
				w.readRules(fact.Role)
			}
		}
	}
	return &w.proof
}

type completion struct {
	*Constants
	proof  evidence.Proof
	stated []bool           // by role
	unread [][]*policy.Rule // by target
}

func (w *completion) readRules(target policy.RoleID) {
	for _, rule := range w.unread[target] {
		if rule.Pre.Atoms(w.state); !isTrivial(rule.Admin) {
			rule.Admin.Atoms(w.state)
		}
	}
	w.unread[target] = nil
}

// state adds a cube for each constant that an atom reads.
func (w *completion) state(atom policy.Condition) {
	if atom.Op == policy.OpPermission {
		for _, role := range w.policy.Permissions[atom.Permission()].Roles {
			w.state(policy.Member(role))
		}
		return
	}
	roles := []policy.RoleID{atom.Role()}
	if len(w.meaning.ImmediateSeniors(atom.Role())) > 0 {
		roles = w.meaning.Seniors(atom.Role())
	}
	for _, role := range roles {
		if o := w.roles[role]; o != mayHold|mayFail && !w.stated[role] {
			w.stated[role] = true
			w.proof.Invariant = append(w.proof.Invariant, evidence.Cube{{{Role: role, Negated: o == mayHold}}})
		}
	}
}

// isTrivial reports whether one of x's parts decides it, whatever roles are held.
func isTrivial(x policy.Condition) bool {
	return slices.ContainsFunc(x.Args, func(arg policy.Condition) bool {
		return x.Op == policy.OpOr && arg.IsTrue() || x.Op == policy.OpAnd && arg.IsFalse()
	})
}
