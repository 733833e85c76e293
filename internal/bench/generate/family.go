package generate

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/policy"
)

// Family is a named kind of policy that is hard for one kind of search.
type Family struct {
	Name, Summary string
	Parameters    []Parameter
	build         func(*builder, Arguments)
}

// Parameter is a whole number that shapes a family's policies. A switch is 0 or 1.
type Parameter struct {
	Name, Summary     string
	Default, Min, Max int
}

// Arguments gives parameters their values, by name. Those left out take their defaults.
type Arguments map[string]int

// Families lists every family.
func Families() []Family {
	broken := func(summary string) Parameter { return Parameter{"broken", summary, 0, 0, 1} }
	return []Family{
		{"mixed", "random local rules, with most roles needed both held and absent",
			[]Parameter{{"roles", "regular roles", 60, 20, maxSize / 4}}, mixed},
		{"turnover", "rules like those of mixed, for a few users who must also be each other's administrators",
			[]Parameter{{"roles", "regular roles", 60, 20, maxSize / 4}, {"users", "users", 3, 2, maxSize}}, turnover},
		{"handover", "a few users with no lasting administrator, and administrator conditions with negation",
			[]Parameter{{"roles", "roles", 60, 20, maxSize / 4}, {"users", "users", 3, 2, maxSize}}, handover},
		{"choices", "permanent either-or choices that must satisfy a random 3-CNF formula",
			[]Parameter{{"pairs", "pairs of exclusive roles", 30, 3, maxSize / 16}}, choices},
		{"rings", "the Chinese rings puzzle, whose shortest run doubles with each ring",
			[]Parameter{{"rings", "rings", 8, 2, 1000}, broken("1 asks for a ring both on and off, which is unreachable")}, rings},
		{"pebbles", "a pyramid of prerequisites, of which only so many may be held at a time",
			[]Parameter{{"height", "levels of the pyramid", 4, 1, 12}, {"slots", "how many may be held; the top takes one more than the height", 5, 1, 14}}, pebbles},
		{"bank", "divisions in which nobody may hold four of five duties",
			[]Parameter{{"branches", "branches of four divisions", 2, 1, maxSize / 200}, broken("1 adds a rule that allows a breach")}, bank},
		{"quorum", "an approval that needs a different person in each permanent office",
			[]Parameter{{"seats", "offices", 4, 1, 1000}, {"staff", "people who may take an office", 4, 0, maxSize}}, quorum},
		{"panels", "duties that each need a holder, and that clash in pairs",
			[]Parameter{{"duties", "duties", 20, 2, 10_000}, {"staff", "people who may take a duty", 3, 2, 100},
				{"restricted", "the percentage of duties for which one person is not trained", 0, 0, 100}}, panels},
		{"campus", "32 roles, 13 of them administrative and assignable, and about 400 rules",
			[]Parameter{{"users", "users", 50, 1, maxSize}}, campus},
		{"wide", "layers of roles with about five rules each, large but easy",
			[]Parameter{{"roles", "regular roles", 1000, 20, maxSize / 5}, broken("1 lets a maker become a checker")}, wide},
		{"university", "faculties and central offices, with 296 can_assign and 55 can_revoke rules and separate administration",
			[]Parameter{{"users", "users besides the administrators", 20, 1, maxSize}, broken("1 lets a student become an examiner")}, university},
		{"college", "many students and a few staff who compete for offices, with 329 can_assign and 78 can_revoke rules",
			[]Parameter{{"users", "users; a smaller college is the start of a larger one", 845, 6, maxSize}}, college},
	}
}

// Named draws a policy of the family with the given name.
func Named(family string, seed uint64, arguments Arguments) (*policy.Policy, error) {
	var names []string
	for _, f := range Families() {
		if f.Name == family {
			return f.Generate(seed, arguments)
		}
		names = append(names, f.Name)
	}
	return nil, fmt.Errorf("there is no family %q: choose from %s", family, strings.Join(names, ", "))
}

// Generate draws a policy of the family, with one property.
func (f Family) Generate(seed uint64, arguments Arguments) (*policy.Policy, error) {
	values := Arguments{}
	var names []string
	for _, parameter := range f.Parameters {
		value, given := arguments[parameter.Name]
		if !given {
			value = parameter.Default
		}
		if err := checkRange(parameter.Name, value, parameter.Min, parameter.Max); err != nil {
			return nil, fmt.Errorf("in the %s family, %w", f.Name, err)
		}
		values[parameter.Name], names = value, append(names, parameter.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(arguments)) {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("the %s family has no parameter %q: it takes %s", f.Name, name, strings.Join(names, ", "))
		}
	}
	b := newRNG(seed, mainStream).newBuilder()
	f.build(b, values)
	return b.policy, nil
}
