// Package explain says why a goal is unreachable, in a few lines of the policy's own words.
package explain

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

const (
	maxLines  = 16 // no further cube is begun after so many
	maxRules  = 4  // shown for one cube
	maxListed = 3  // cubes, landmarks or conjunctions named in one sentence
)

// Wording names roles and rules as the policy's author wrote them.
type Wording interface {
	// Role completes "a user who holds ...".
	Role(p *policy.Policy, r policy.RoleID) string
	// Rule writes a rule.
	Rule(p *policy.Policy, rule *policy.Rule) string
}

// Proof explains a proof that [certificate.CheckProof] accepts. It starts at the
// goal, and follows the rules back to what blocks them. A line about a rule is
// indented under the one that it supports.
func Proof(ctx context.Context, p *policy.Policy, property policy.Property, proof *evidence.Proof, wording Wording) ([]string, error) {
	grounds, err := certificate.NewGrounds(p, property, proof)
	if err != nil {
		return nil, err
	}
	e := &explanation{words: words{p.For(property), property, wording}, meaning: policy.NewMeaning(p), grounds: grounds, invariant: proof.Invariant}
	if property.Alone {
		e.say("Only the steps that users take on themselves count, since the property says alone.")
	}
	if proof.Headcount != nil {
		e.headcount(proof.Headcount)
	} else if proof.Instance != nil {
		e.instance(proof.Instance)
	} else if err := e.goal(ctx); err != nil {
		return nil, err
	}
	told := 0
	for ; told < len(e.cited) && len(e.lines) < maxLines; told++ {
		if err := e.cube(ctx, e.cited[told]); err != nil {
			return nil, err
		}
	}
	if left := len(proof.Invariant) - told; left > 0 && (told < len(e.cited) || e.abridged) {
		e.say("The proof rules out %s in the same way.", count(left, "more situation"))
	}
	return e.lines, nil
}

type explanation struct {
	words
	meaning   *policy.Meaning
	grounds   *certificate.Grounds
	invariant evidence.Invariant
	cited     []int // the cubes named so far, which are explained in this order
	abridged  bool  // something that the argument rests on was left unnamed
	lines     []string
}

func (e *explanation) say(format string, args ...any) {
	e.lines = append(e.lines, fmt.Sprintf(format, args...))
}

func (e *explanation) cite(cube int) {
	if !slices.Contains(e.cited, cube) {
		e.cited = append(e.cited, cube)
	}
}

// needs words the answer to a question put to the grounds. It is empty when that rests on no cube.
func (e *explanation) needs(cubes []int, err error) (string, error) {
	word := func(i int) string {
		e.cite(i)
		return e.somebody(e.invariant[i])
	}
	e.abridged = e.abridged || len(cubes) > maxListed
	if !errors.Is(err, certificate.ErrManyGrounds) {
		return listed(cubes, ", or ", "one of %d other situations", word), err
	}
	e.abridged = true
	text := "one of the many situations that the proof rules out"
	if len(cubes) > 0 {
		text += ", such as " + word(cubes[0])
	}
	return text, nil
}

func (e *explanation) goal(ctx context.Context) error {
	needed, err := e.needs(e.grounds.Goal(ctx))
	if needed == "" {
		e.say("No user can meet the goal, whatever roles they hold.")
	} else {
		e.say("The goal needs %s.", needed)
	}
	return err
}

func (e *explanation) cube(ctx context.Context, i int) error {
	claim, rules := e.nobody(e.invariant[i]), e.grounds.Rules(i)
	switch len(rules) {
	case 0:
		e.say("%s: it is not so at the start, and no rule could make it so.", claim)
	case 1:
		e.say("%s: it is not so at the start, and the only rule that could make it so is blocked:", claim)
	default:
		e.say("%s: it is not so at the start, and the %d rules that could make it so are blocked:", claim, len(rules))
	}
	for n, id := range rules {
		if n == maxRules-1 && len(rules) > maxRules {
			e.abridged = true
			e.say("  and %s", count(len(rules)-n, "more rule"))
			break
		}
		switch needed, err := e.needs(e.grounds.Step(ctx, i, id)); {
		case err != nil:
			return err
		case needed == "":
			e.say("  %s is never allowed where it would do that%s", e.rule(id), e.refusal(e.invariant[i], &e.policy.Rules[id]))
		default:
			e.say("  %s would first need %s", e.rule(id), needed)
		}
	}
	return nil
}

// refusal names an exclusive pair that by itself keeps the rule from leading into the cube, since the rule's text does not show it.
func (e *explanation) refusal(cube evidence.Cube, rule *policy.Rule) string {
	if rule.Action != policy.Assign {
		return ""
	}
	gained := e.meaning.Juniors(rule.Target)
	for _, pair := range e.policy.Exclusive {
		rival := pair.A
		if slices.Contains(gained, pair.A) {
			rival = pair.B
		} else if !slices.Contains(gained, pair.B) {
			continue
		}
		admits := func(conjunction evidence.Conjunction) bool {
			helps := slices.Contains(conjunction, evidence.Fact{Kind: evidence.Held, Role: rule.Target}) ||
				slices.Contains(conjunction, evidence.Fact{Kind: evidence.EverHeld, Role: rule.Target})
			holds := func(r policy.RoleID) bool {
				return r == rule.Target || slices.Contains(conjunction, evidence.Fact{Kind: evidence.Held, Role: r})
			}
			return helps && !e.meaning.Meets(holds, policy.Member(rival))
		}
		if !slices.ContainsFunc(cube, admits) {
			return ": " + e.exclusive(pair)
		}
	}
	return ""
}

func (e *explanation) headcount(h *evidence.Headcount) {
	e.say("The goal needs %s, and %s eligible.", count(len(h.Landmarks), "different user"), onlySoMany(e.grounds.Eligible()))
	e.say("It cannot be met until there is %s.", listed(h.Landmarks, ", and ", "%d more of the kind", func(l evidence.Landmark) string {
		return e.somebody(evidence.Cube{{l.Fact}})
	}))
	e.say("Nobody ever leaves such a seat, or fills two.")
	if len(h.Eligible) > 0 {
		e.say("A seat can go only to somebody who starts as %s.", listed(candidatesFirst(h), ", or ", "one of %d other kinds of user", func(conjunction evidence.Conjunction) string {
			return e.somebody(evidence.Cube{conjunction})
		}))
	}
	for i := range min(len(e.invariant), maxListed) {
		e.cite(i)
	}
	e.abridged = true
}

// candidatesFirst puts last the eligible conjunctions that only repeat a landmark, since they say least.
func candidatesFirst(h *evidence.Headcount) []evidence.Conjunction {
	var candidates, landmarks []evidence.Conjunction
	for _, conjunction := range h.Eligible {
		if slices.ContainsFunc(h.Landmarks, func(l evidence.Landmark) bool { return slices.Contains(conjunction, l.Fact) }) {
			landmarks = append(landmarks, conjunction)
		} else {
			candidates = append(candidates, conjunction)
		}
	}
	return append(candidates, landmarks...)
}

func onlySoMany(n int) string {
	switch n {
	case 0:
		return "nobody is"
	case 1:
		return "only 1 is"
	}
	return fmt.Sprintf("only %d are", n)
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// listed words the first few items, and counts the rest, of which there are never just one.
func listed[T any](items []T, separator, rest string, word func(T) string) string {
	var parts []string
	for n, item := range items {
		if n == maxListed-1 && len(items) > maxListed {
			parts = append(parts, fmt.Sprintf(rest, len(items)-n))
			break
		}
		parts = append(parts, word(item))
	}
	return strings.Join(parts, separator)
}
