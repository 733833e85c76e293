package certificate

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// lemma is a cube with what has been shown about it. That is true whatever became of the proof that it came in.
type lemma struct {
	cube   cube
	absent int        // the number, from 1, of an initial state that does not satisfy it
	closed derivation // that no rule leads into it
}

// derivation records that something was shown of every rule that has not changed after a revision,
// for the states that satisfy none of some cubes. The zero value says nothing.
type derivation struct {
	revision revision
	premises []cubeID
	solved   cubeSet // more premises: all that the SAT solver was given
}

// resume forgets a derivation unless the theory assumes all its premises, and begins to collect more of them.
// The theory must be no older than those that made the derivation.
func (t *theory) resume(d *derivation) {
	if !t.assumed.HasAll(d.premises) || !d.solved.SubsetOf(t.assumed) {
		*d = derivation{}
	}
	t.used, t.solved = t.used[:0], false
}

// conclude brings a derivation up to date, once everything since resume has been shown.
func (t *theory) conclude(d *derivation) {
	d.revision = t.rules.now
	if len(t.used) > 0 {
		t.used = append(t.used, d.premises...)
		slices.Sort(t.used)
		d.premises = append(d.premises[:0], slices.Compact(t.used)...)
	}
	if t.solved {
		d.solved = t.assumed
	}
}

// closure is the obligation that no step, those with the exempt effect aside, leads into a target.
type closure struct {
	*theory
	targets []cubeID
	exempt  literal

	exposures []exposure // for a monitor
	scans     int
}

// causes lists the effects that could lead into a target. The list is valid until the next call.
func (c *closure) causes(target cube) []literal {
	c.scratch.effects = target.causes(c.scratch.effects)
	return slices.DeleteFunc(c.scratch.effects, func(effect literal) bool { return effect == c.exempt })
}

// firstInitial gives the place of a target that the initial state satisfies, or -1.
func (c *closure) firstInitial(ctx context.Context) (int, error) {
	for i, id := range c.targets {
		if l := &c.index.lemmas[id]; l.absent != 1+c.startChanges {
			c.work++
			if _, satisfied := c.start().satisfies(l.cube); satisfied || ctx.Err() != nil {
				return i, ctx.Err()
			}
			l.absent = 1 + c.startChanges
		}
	}
	return -1, nil
}

// firstEntered gives the place of a target that a rule can lead into, or -1.
func (c *closure) firstEntered(ctx context.Context) (int, policy.RuleID, error) {
	for i, id := range c.targets {
		l := &c.index.lemmas[id]
		d := &l.closed
		if c.barred != nil || c.exempt != noLiteral {
			d = &derivation{} // this shows less than that the cube is closed
		}
		c.resume(d)
		for _, effect := range c.causes(l.cube) {
			for rule := range c.rules.since(d.revision, effect) {
				if excluded, err := c.excludesStep(ctx, rule, l.cube, exact); !excluded {
					return i, rule, err
				}
			}
		}
		if err := ctx.Err(); err != nil {
			return i, noRule, err
		}
		c.conclude(d)
	}
	return -1, noRule, nil
}

func (t *theory) checkGoal(ctx context.Context) error {
	d := &t.index.goal
	if t.resume(d); d.revision == 0 {
		if excluded, err := t.excludesGoal(ctx); err != nil {
			return err
		} else if !excluded {
			return reject(Goal, "the invariant does not exclude the goal, %s", t.policy.ConditionText(t.property.Goal()))
		}
		t.conclude(d)
	}
	return nil
}
