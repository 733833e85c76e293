// Package certificate stores evidence and judges it. It is the trusted base: it
// works on the policy as written, and imports no engine and no reduction.
//
// A proof becomes obligations (proof.go, headcount.go, instance.go), most of which say that no step
// leads into some cubes (lemma.go). Each rule and cube give a question about a few users
// (theory.go). The quick test answers it by a case split (cases.go) and subsumption
// (index.go), and otherwise the SAT solver does (model.go). A [Monitor] keeps the
// answers, with what they rest on, while the policy and the proof change.
package certificate

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// CheckProof returns nil only if the proof shows that the property's goal is
// unreachable in p, a valid policy. The error is a [*Rejection] or the context's.
func CheckProof(ctx context.Context, p *policy.Policy, property policy.Property, proof *evidence.Proof) error {
	return NewMonitor(p, property).Check(ctx, proof)
}

// obligations is what one proof must show.
type obligations struct {
	*checker
	proof     *evidence.Proof
	mentioned roleSet
	axioms    []cube // satisfied by no state of any run

	invariant    *closure
	kept, needed []*closure // of a head count: that each landmark stays true, and that the goal needs it
	eligible     *closure   // that nobody becomes eligible

	administrators, witnesses *closure // of an instance: that nobody becomes one

	closures []*closure // all of them
}

func (c *checker) obligationsOf(proof *evidence.Proof) (*obligations, error) {
	if proof == nil {
		return nil, reject(WellFormed, "there is no proof")
	}
	roles := len(c.policy.Roles)
	if proof.Instance != nil {
		if proof.Headcount != nil {
			return nil, reject(WellFormed, "the proof is of two kinds")
		}
		if err := validateInstance(proof.Instance, roles); err != nil {
			return nil, err
		}
	}
	mentioned, remembered := bitset.New[policy.RoleID](roles), bitset.New[policy.RoleID](roles)
	for f := range factsOf(proof) {
		switch {
		case f.Kind > evidence.Trusted || hasRole(f.Kind) && (f.Role < 0 || int(f.Role) >= roles):
			return nil, reject(WellFormed, "the proof speaks of a role or a kind of fact that does not exist")
		case f.Kind == evidence.Held:
			mentioned.Add(f.Role)
		case hasRole(f.Kind):
			remembered.Add(f.Role)
		}
	}
	mentioned.Unite(remembered)
	c.observe(mentioned)
	o := &obligations{checker: c, proof: proof, mentioned: mentioned, axioms: slices.Concat(c.rigid, historyAxioms(remembered))}
	c.makeRoom(proof)
	invariant := c.intern(proof.Invariant)
	assumed := slices.Concat(invariant, each(o.axioms, c.known.add))
	o.invariant = o.require(c.assuming(c.known, assumed), invariant, noLiteral)
	if proof.Headcount != nil {
		o.requireHeadcount(assumed)
	}
	if in := proof.Instance; in != nil {
		o.administrators, o.witnesses = o.nobodyBecomes(assumed, cubeOf(in.Administrators)...), o.nobodyBecomes(assumed, cubeOf(in.Witnesses)...)
	}
	return o, nil
}

// require adds a closure to the obligations.
func (o *obligations) require(t *theory, targets []cubeID, exempt literal) *closure {
	c := &closure{theory: t, targets: targets, exempt: exempt}
	o.closures = append(o.closures, c)
	return c
}

// nobodyBecomes requires that a user who satisfies none of the conjunctions never comes to.
func (o *obligations) nobodyBecomes(invariant []cubeID, conjunctions ...conjunction) *closure {
	cubes := each(conjunctions, func(c conjunction) cubeID { return o.known.add(cube{c}) })
	t := o.assuming(o.known, invariant)
	t.barred = o.known.setOf(cubes)
	return o.require(t, cubes, noLiteral)
}

// checkNobodyBecomes checks a closure from [obligations.nobodyBecomes].
func (c *closure) checkNobodyBecomes(ctx context.Context, written []evidence.Conjunction, what string) error {
	i, id, err := c.firstEntered(ctx)
	if err != nil || i < 0 {
		return err
	}
	return reject(Eligible, "%s can make %s %s", ruleText(c.policy, id), what, cubeText(c.policy, written[i:i+1]))
}

func (o *obligations) check(ctx context.Context) error {
	// The obligations are kept for Standing, which has no use for the solvers.
	defer func() {
		for _, c := range o.closures {
			c.models = nil
		}
	}()
	if err := o.invariant.checkInductive(ctx, o.proof.Invariant); err != nil {
		return err
	}
	if o.proof.Headcount != nil {
		return o.checkHeadcount(ctx)
	}
	if o.proof.Instance != nil {
		return o.checkInstance(ctx)
	}
	return o.invariant.checkGoal(ctx)
}

// checkInductive checks that the initial state satisfies no target, and that no step leads into one.
func (c *closure) checkInductive(ctx context.Context, written evidence.Invariant) error {
	if i, err := c.firstInitial(ctx); err != nil {
		return err
	} else if i >= 0 {
		groups, _ := c.start().satisfies(cubeOf(written[i]))
		names := each(groups, func(g int) string { return c.start().groups[g].text() })
		return reject(Start, "the initial state already has %s (%s)", cubeText(c.policy, written[i]), strings.Join(names, ", "))
	}
	i, id, err := c.firstEntered(ctx)
	if err != nil || i < 0 {
		return err
	}
	return reject(Step, "%s can lead to %s", ruleText(c.policy, id), cubeText(c.policy, written[i]))
}

// factsOf yields every fact in a proof.
func factsOf(proof *evidence.Proof) iter.Seq[evidence.Fact] {
	cubes := slices.Clip(proof.Invariant)
	if h := proof.Headcount; h != nil {
		cubes = append(cubes, h.Eligible)
		for _, landmark := range h.Landmarks {
			cubes = append(append(cubes, landmark.Needed...), evidence.Cube{{landmark.Fact}})
		}
	}
	var ground []evidence.GroundCube
	if in := proof.Instance; in != nil {
		ground, cubes = in.Invariant, append(cubes, in.Administrators, in.Witnesses, each(in.Groups, func(g evidence.Group) evidence.Conjunction { return g.Order }))
	}
	return func(yield func(evidence.Fact) bool) {
		for _, c := range ground {
			if !all(c, func(f evidence.GroundFact) bool { return yield(f.Fact) }) {
				return
			}
		}
		for _, users := range cubes {
			for _, facts := range users {
				if !all(facts, yield) {
					return
				}
			}
		}
	}
}

// rigidAxioms are what a proof need not state, since no step changes who is trusted or whom the property is about.
func rigidAxioms(start *population) []cube {
	return slices.DeleteFunc([]cube{
		{{isTrusted}},
		{{isSubject.not()}},
		{{isSubject}, {isSubject}},
		{{isSubject, isTrusted}},
		{{isSubject, isTrusted.not()}},
	}, func(c cube) bool {
		_, satisfied := start.satisfies(c)
		return satisfied
	})
}

// historyAxioms say that the present is part of the history.
func historyAxioms(roles roleSet) []cube {
	var axioms []cube
	for r := range roles.All() {
		axioms = append(axioms,
			cube{{held(r), about(evidence.EverHeld, r).not()}},
			cube{{held(r).not(), about(evidence.EverLacked, r).not()}})
	}
	return axioms
}
