package certificate

import (
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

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

	known   *index // the cubes of recent proofs
	largest int    // the most cubes that a proof has had

	scratch      scratch
	work, solves int // counters: the quick tests and looks at the initial state, and the SAT problems
}

// observe makes sure that the rule index and the population cover these roles.
func (c *checker) observe(roles roleSet) {
	if c.rules == nil {
		c.observed, c.rules = roles, newRuleIndex(c.policy, roles)
		c.meaning, c.cases = policy.NewMeaning(c.policy), make([]*ruleCases, len(c.policy.Rules), cap(c.policy.Rules))
		c.rigid = rigidAxioms(c.start())
	} else if !roles.SubsetOf(c.observed) {
		// Taking every role, and not just these, saves coming back for each new one.
		c.observed, c.population = everyRole(c.policy), nil
		c.rules.cover(c.policy, c.observed)
	}
}

func (c *checker) start() *population {
	if c.population == nil {
		c.population = newPopulation(c.policy.For(c.property), &c.property, c.observed)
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

// intern names the cubes of an invariant, and allocates only for those that are new.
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
