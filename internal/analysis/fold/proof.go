package fold

import (
	"slices"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// Complete makes a proof about the folded policy into one about the policy. It adds the constants by which the goal
// implies its folded form, and likewise each rule that changes a role of the proof, the added ones included.
func (c *Constants) Complete(proof *evidence.Proof, property policy.Property) *evidence.Proof {
	w := completion{Constants: c, proof: *proof, stated: make([]bool, len(c.roles)), unread: make([][]*policy.Rule, len(c.roles))}
	w.proof.Invariant = slices.Clip(proof.Invariant)
	for i := range c.policy.Rules {
		rule := &c.policy.Rules[i]
		w.unread[rule.Target] = append(w.unread[rule.Target], rule)
	}
	w.justify(property.Goal())
	if proof.Headcount != nil || proof.Instance != nil {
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
		w.justify(policy.And(rule.Admin, rule.Pre))
	}
	w.unread[target] = nil
}

// justify states the constants by which x implies its folded form. Anything implies a part that was
// folded to true, and one false part makes a conjunction false, so most constants are not needed.
func (w *completion) justify(x policy.Condition) {
	o := w.of(x)
	if x.IsAtom() && o == mayFail {
		w.state(x)
	}
	oneSuffices := o == mayFail && (x.Op == policy.OpAnd) != x.Negated
	for i := 0; i < len(x.Args) && o != mayHold; i++ {
		arg := x.Args[i]
		if arg.Negated = arg.Negated != x.Negated; !oneSuffices {
			w.justify(arg)
		} else if w.of(arg) == mayFail {
			w.justify(arg)
			return
		}
	}
}

// state adds a cube for each constant that an atom reads.
func (w *completion) state(atom policy.Condition) {
	if atom.Op == policy.OpPermission {
		for _, role := range w.policy.Permissions[atom.Permission()].Roles {
			w.state(policy.Member(role))
		}
		return
	}
	for _, role := range w.meaning.Seniors(atom.Role()) {
		if o := w.roles[role]; o != mayHold|mayFail && !w.stated[role] {
			w.stated[role] = true
			w.proof.Invariant = append(w.proof.Invariant, evidence.Cube{{{Role: role, Negated: o == mayHold}}})
		}
	}
}
