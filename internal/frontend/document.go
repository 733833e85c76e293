package frontend

import (
	"context"
	"strconv"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// Document is an input as a valid policy, whose positions are those of the input.
type Document struct {
	Name        string // for reports and messages
	Policy      *policy.Policy
	Language    Language
	Translation Translation        // nil when the policy's roles and rules are the ones that were written
	Scripts     map[string]Wording // by [Script.Flag]: the language's wording, with statements in each run
	Warnings    []source.Warning
	Repeats     Repeats
	Text        string // as it was decoded; empty for an input that is no text
	Lines       Lines

	// OutsideAdmins says that whoever applies the rules is not among the users, so that no user can act alone.
	OutsideAdmins bool
	Amendments    []Amendment // that the language can write
}

// Amendment is a kind of edit that restricts a policy, besides removing a rule.
type Amendment string

// The amendments.
const (
	RemoveStartingRole Amendment = "remove-starting-role"
	AddExclusivePair   Amendment = "add-exclusive-pair"
	AddPrecondition    Amendment = "add-precondition"
)

// Repeats gives, by the position of a rule, those of its later copies.
type Repeats map[policy.Position][]policy.Position

// Language is the way a policy was written. The policy passed is the document's, or a variant or later state of it.
type Language interface {
	Wording
	// ChangeParser starts reading changes to p. The name is for messages.
	ChangeParser(p *policy.Policy, name string) ChangeParser
	// Goals lists what counts as access in p, when it is compared with another version.
	Goals(p, other *policy.Policy) []Goal
}

// ChangeParser reads one line, which gives no change when it is blank. Every
// change that it returns is valid, and must be applied. After an error it is as it was.
type ChangeParser func(number int, line string) ([]policy.Change, []source.Warning, error)

// GoalKind is a sort of thing to obtain.
type GoalKind string

// The kinds of goal.
const (
	Role       GoalKind = "role"
	Permission GoalKind = "permission"
	Attribute  GoalKind = "attribute" // an effective value or group
	Property   GoalKind = "property"  // what violates one
)

// Goal is something to obtain. Nobody can obtain it in a version that does not list its kind and name.
type Goal struct {
	Kind      GoalKind
	Name      string
	Condition policy.Condition
}

// Text writes the goal as a condition of its language.
func (g Goal) Text() string {
	switch g.Kind {
	case Role:
		return policy.Quote(g.Name)
	case Permission:
		return "permission(" + policy.Quote(g.Name) + ")"
	case Property:
		return strconv.Quote(g.Name)
	default:
		return g.Name
	}
}

// Translation leads back from generated roles and rules to the model that they encode.
type Translation interface {
	// Confirm replays on that model a trace that has been replayed on p.
	// One that fails gives an [*evidence.SelfCheckError].
	Confirm(p *policy.Policy, property policy.Property, trace *policy.Trace) error
	// Rules lists the rules as they were written.
	Rules() []SourceRule
	// Privileges lists what was declared for users to have.
	Privileges() []Privilege
	// Assignment words the direct holding of the named role, which may be another
	// version's. A common one is a fact about no one user, of which each has a copy.
	Assignment(role string) (text string, common bool)
	// Adopt gives the document with further properties, after its own: those of another version, about the users
	// of this one. What this version lacks, nobody has. It gives nil when the other is in another language.
	Adopt(other Translation, properties []policy.Property) (*Document, error)
}

// Decider is a [Translation] that can decide some properties on its own model, more cheaply than a search of the policy.
type Decider interface {
	// Decide gives the verdict Unknown for any other.
	Decide(ctx context.Context, p *policy.Policy, property policy.Property) (Answer, error)
}

// Answer is a verdict without a proof.
type Answer struct {
	Verdict policy.Verdict
	Method  string        // stands in a result for the engine's name
	Trace   *policy.Trace // replayed on the policy; set when the verdict is Reachable
}

// SourceRule is a rule as it was written, with the rules of the policy that it became.
type SourceRule struct {
	Text     string
	Position policy.Position
	Copies   []policy.RuleID
}

// Privilege is had by holding Role directly, or in some other way.
type Privilege struct {
	Role      policy.RoleID
	Condition policy.Condition // covers every way
	Through   string           // the other ways, in words that follow "through"
}
