package frontend

import (
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// Wording speaks of a policy in the terms of the language it was written in.
// The policy passed is the one that the property is about. Everything a Wording
// returns for people to read must be free of control characters: see [policy.Quote].
type Wording interface {
	// Claim states a property, without its name.
	Claim(p *policy.Policy, property policy.Property) string
	// Rule writes a rule.
	Rule(p *policy.Policy, rule *policy.Rule) string
	// Role completes "a user who holds ...".
	Role(p *policy.Policy, role policy.RoleID) string
	// Run puts a trace into words.
	Run(p *policy.Policy, property policy.Property, trace *policy.Trace) *Run
	// Caveats are sentences to show with every result: what sort of model it holds of, and what that leaves out.
	Caveats(p *policy.Policy) []string
}

// Run is a trace in words.
type Run struct {
	Parties []*Party // everyone in the run, in order of appearance
	Steps   []Step
	Witness *Party
	Ending  string   // what is then true, such as "bob has Doctor"
	Grounds []Ground // of the ending
	Closing []string // statements that make use of the ending, such as SET ROLE
}

// Party is someone or something that acts or is acted on.
type Party struct {
	Field          // in JSON, such as {"user", "bob"} or {"group", "G1"}
	Text  string   // for people
	Holds []string // what it has at the start that bears on the run, worded as in [Act.Thing]

	Joins     bool     // it is a newcomer
	JoinsWith []string // a newcomer's roles, under their own names
}

// Field is a member of a step's JSON object.
type Field struct {
	Key, Value string
}

// Step is one action of a run.
type Step struct {
	Admin, Target *Party
	*Act          // shared by the steps that use one rule
	Grounds       []Ground
	Statements    []string // that carry the step out in a real system, such as GRANT
}

// Ground says how a party comes to have something that a condition asks for, and that they do not hold directly.
type Ground struct {
	Party        *Party
	Has, Through string
}

// Sentence says so.
func (g Ground) Sentence() string { return g.Party.Text + " has " + g.Has + " through " + g.Through }

// Act is what a rule does.
type Act struct {
	Action   string  // in JSON, such as "assign"
	Details  []Field // in JSON, such as {"role", "Doctor"}
	Gives    bool    // or else it takes
	Thing    string  // what is given or taken, for people
	Rule     string
	Position policy.Position
}

// Member is the value of the target or of a detail in the step's JSON object, or "".
func (s *Step) Member(key string) string {
	if i := slices.IndexFunc(s.Details, func(f Field) bool { return f.Key == key }); i >= 0 {
		return s.Details[i].Value
	}
	if s.Target.Key == key {
		return s.Target.Value
	}
	return ""
}

// Sentence says who gives what to whom, or takes it from them.
func (s *Step) Sentence() string { return string(s.AppendSentence(nil)) }

// AppendSentence appends [Step.Sentence].
func (s *Step) AppendSentence(b []byte) []byte {
	verb, preposition := " takes ", " from "
	if s.Gives {
		verb, preposition = " gives ", " to "
	}
	target := s.Target.Text
	if s.Target == s.Admin {
		target = "themselves"
	}
	for _, part := range [...]string{s.Admin.Text, verb, s.Thing, preposition, target} {
		b = append(b, part...)
	}
	return b
}
