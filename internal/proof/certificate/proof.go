// Package certificate stores evidence and judges it. It is the trusted base: it
// works on the policy as written, and imports no engine and no reduction.
package certificate

import (
	"context"
	"fmt"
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

// checker holds what all the proofs of one property share. Each part is made when it is first needed.
type checker struct {
	policy   *policy.Policy
	property policy.Property
	meaning  *policy.Meaning
	cases    []*ruleCases // by rule
	rigid    []cube       // the axioms about what no step changes

	observed     roleSet // the roles whose rules are indexed, and by which the population tells users apart
	rules        *ruleIndex
	population   *population
	startChanges int

	known   *index
	largest int // the most cubes that a proof has had

	theories     int // how many were made, which numbers them from 1
	scratch      scratch
	work, solves int // the quick tests and the SAT problems so far
}

// obligations is what one proof must show.
type obligations struct {
	*checker
	proof     *evidence.Proof
	mentioned roleSet
	axioms    []cube // satisfied by no state of any run

	invariant    *closure
	kept, needed []*closure // of a head count, by landmark
	eligible     *closure

	closures []*closure           // all of them
	effects  bitset.Set[effectID] // those that can lead into a target of one
	exposed  map[literal][]exposure
}

func (c *checker) obligationsOf(proof *evidence.Proof) (*obligations, error) {
	if proof == nil {
		return nil, reject(WellFormed, "there is no proof")
	}
	roles := len(c.policy.Roles)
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
	o := &obligations{
		checker: c, proof: proof, mentioned: mentioned, axioms: slices.Concat(c.rigid, historyAxioms(remembered)),
		effects: bitset.New[effectID](2 * roles), exposed: map[literal][]exposure{},
	}
	c.makeRoom(proof)
	invariant := c.intern(proof.Invariant)
	assumed := slices.Concat(invariant, each(o.axioms, c.known.add))
	o.invariant = o.require(c.assuming(c.known, assumed), invariant, noLiteral)
	if proof.Headcount != nil {
		o.requireHeadcount(assumed)
	}
	return o, nil
}

// observe makes sure that the rule index and the population cover these roles.
func (c *checker) observe(roles roleSet) {
	if c.rules == nil {
		c.observed, c.rules = roles, newRuleIndex(c.policy, roles)
		c.meaning, c.cases = policy.NewMeaning(c.policy), make([]*ruleCases, len(c.policy.Rules))
		c.rigid = rigidAxioms(c.start())
	} else if !roles.SubsetOf(c.observed) {
		// Taking every role, and not just these, saves coming back for each new one.
		c.observed, c.population = everyRole(c.policy), nil
		c.rules.cover(c.policy, c.observed)
	}
}

func (c *checker) start() *population {
	if c.population == nil {
		c.population = newPopulation(c.policy.For(c.property), c.property.Subject, c.observed)
	}
	return c.population
}

// makeRoom begins a new index when this one is mostly cubes of earlier proofs, which bounds its size.
func (c *checker) makeRoom(proof *evidence.Proof) {
	size := len(proof.Invariant) + len(c.rigid)
	if c.largest = max(c.largest, size); c.known == nil || len(c.known.lemmas) > 4*c.largest+256 {
		c.known = newIndex(size)
	}
}

func (c *checker) intern(invariant evidence.Invariant) []cubeID {
	var literals []literal
	var users cube
	return each(invariant, func(written evidence.Cube) cubeID {
		literals, users = literals[:0], users[:0]
		for _, facts := range written {
			from := len(literals)
			for _, f := range facts {
				literals = append(literals, literalOf(f))
			}
			users = append(users, newConjunction(literals[from:]...))
		}
		return c.known.add(users)
	})
}

// require adds a closure to the obligations.
func (o *obligations) require(t *theory, targets []cubeID, exempt literal) *closure {
	c := &closure{t, targets, exempt}
	o.closures = append(o.closures, c)
	for _, id := range targets {
		for _, user := range t.index.lemmas[id].cube {
			for _, l := range user {
				if effect := l.cause(); effect != noLiteral {
					o.effects.Add(effect.id())
				}
			}
		}
	}
	return c
}

func (o *obligations) check(ctx context.Context) error {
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
func factsOf(proof *evidence.Proof) func(yield func(evidence.Fact) bool) {
	all := slices.Clip(proof.Invariant)
	if h := proof.Headcount; h != nil {
		all = append(all, h.Eligible)
		for _, landmark := range h.Landmarks {
			all = append(append(all, landmark.Needed...), evidence.Cube{{landmark.Fact}})
		}
	}
	return func(yield func(evidence.Fact) bool) {
		for _, conjunctions := range all {
			for _, conjunction := range conjunctions {
				if slices.ContainsFunc(conjunction, func(f evidence.Fact) bool { return !yield(f) }) {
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

// Obligation is a kind of thing that evidence must show.
type Obligation string

// The obligations.
const (
	WellFormed Obligation = "form"      // it is there, and speaks only of what the policy has
	Run        Obligation = "run"       // a trace is a run that ends in the goal
	Start      Obligation = "start"     // the initial state satisfies no cube
	Step       Obligation = "step"      // no step leads into a cube
	Goal       Obligation = "goal"      // the cubes exclude the goal
	Landmarks  Obligation = "seats"     // no landmark is left, and nobody fills two
	Eligible   Obligation = "eligible"  // only the eligible fill landmarks, and nobody becomes eligible
	Count      Obligation = "headcount" // there are fewer eligible users than landmarks
)

// Rejection says which obligation some evidence fails, in the policy's words.
type Rejection struct {
	Obligation Obligation
	Reason     string
}

func (r *Rejection) Error() string { return r.Reason }

func reject(o Obligation, format string, args ...any) *Rejection {
	return &Rejection{o, fmt.Sprintf(format, args...)}
}
