package syntax

import (
	"sync"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// grammar is built on first use, so that the other formats do not pay for it.
var grammar = sync.OnceValue(func() lex.Grammar[statement] { return lex.NewGrammar[statement]("a .policy", forms) })

// statement is the grammar of the .policy language.
type statement struct {
	Roles      []lex.Name    `parser:"  'roles' @@ (',' @@)*"`
	Hierarchy  []lex.Chain   `parser:"| 'hierarchy' @@ (',' @@)*"`
	Exclusive  []lex.Name    `parser:"| 'exclusive' @@ (',' @@)+"`
	Trusted    []lex.Name    `parser:"| 'trusted' @@ (',' @@)*"`
	User       *holder       `parser:"| 'user' @@"`
	Permission *holder       `parser:"| 'permission' @@"`
	Newcomers  *newcomerKind `parser:"| @@"`
	Rule       *ruleNode     `parser:"| @@"`
	Property   *propertyNode `parser:"| @@"`
}

type holder struct {
	Name  lex.Name   `parser:"@@"`
	Roles []lex.Name `parser:"(':' (@@ (',' @@)*)?)?"`
}

// newcomerKind needs its colon after a name, lest "newcomers Guest" be taken for a kind with no roles.
type newcomerKind struct {
	Pos   lexer.Position
	Name  lex.Name   `parser:"'newcomers' ( @@? ':'"`
	Roles []lex.Name `parser:"(@@ (',' @@)*)? )?"`
}

type ruleNode struct {
	Pos    lexer.Position
	Assign *assignNode `parser:"  'can_assign' '(' @@ ')'"`
	Revoke *revokeNode `parser:"| 'can_revoke' '(' @@ ')'"`
}

type assignNode struct {
	Admin  disjunction `parser:"@@ ','"`
	Pre    disjunction `parser:"@@ ','"`
	Target lex.Name    `parser:"@@"`
}

type revokeNode struct {
	Admin  disjunction  `parser:"@@ ','"`
	Pre    *disjunction `parser:"((?! (Word | Quoted) ')') @@ ',')?"`
	Target lex.Name     `parser:"@@"`
}

type propertyNode struct {
	Pos       lexer.Position
	Kind      string      `parser:"@('never' | 'possible' | 'always')"`
	Name      lex.Name    `parser:"(@@? ':')?"`
	Newcomer  bool        `parser:"(@'newcomer' (?! 'alone' | 'has'))?"`
	Subject   lex.Name    `parser:"@@"`
	Except    []lex.Name  `parser:"('except' @@ (',' @@)*)?"`
	Alone     bool        `parser:"@'alone'? 'has'"`
	Condition disjunction `parser:"@@"`
}

type disjunction = lex.Disjunction[operand]

type operand struct {
	Nots       []string                  `parser:"((?= 'not' (Word | Quoted | '(')) @'not')*"`
	Group      *lex.Disjunction[operand] `parser:"( '(' @@ ')'"`
	Direct     *lex.Name                 `parser:"| 'direct' '(' @@ ')'"`
	Permission *lex.Name                 `parser:"| 'permission' '(' @@ ')'"`
	Atom       *lex.Name                 `parser:"| @@ )"`
}

var forms = []lex.Form{
	{Keywords: "roles", Rest: " ROLE, ROLE, ..."},
	{Keywords: "hierarchy", Rest: " SENIOR > JUNIOR, ..."},
	{Keywords: "exclusive", Rest: " ROLE, ROLE"},
	{Keywords: "permission user", Rest: " NAME: ROLE, ROLE, ..."},
	{Keywords: "trusted", Rest: " USER, USER, ..."},
	{Keywords: "newcomers", Rest: ": ROLE, ROLE, ..."},
	{Keywords: "can_assign", Rest: "(ADMIN, CONDITION, ROLE), joining conditions with and, or, not"},
	{Keywords: "can_revoke", Rest: "(ADMIN, ROLE)"},
	{Keywords: "never possible always", Rest: ` "NAME": USER has CONDITION, where USER may be anyone, or anyone except USER, ...`},
}

func (r *reader) ruleOf(node *ruleNode) policy.Rule {
	rule := policy.Rule{Position: lex.Position(node.Pos)}
	if assign := node.Assign; assign != nil {
		rule.Admin, rule.Pre, rule.Target = r.conditionOf(&assign.Admin), r.conditionOf(&assign.Pre), r.roles.use(assign.Target)
		return rule
	}
	rule.Action, rule.Admin = policy.Revoke, r.conditionOf(&node.Revoke.Admin)
	if node.Revoke.Pre != nil {
		rule.Pre = r.conditionOf(node.Revoke.Pre)
	}
	rule.Target = r.roles.use(node.Revoke.Target)
	return rule
}

func (r *reader) conditionOf(node *disjunction) policy.Condition {
	options := make([]policy.Condition, len(node.Options))
	for i, option := range node.Options {
		mark := len(r.pending)
		for _, part := range option.Operands {
			r.push(r.operandOf(part))
		}
		options[i] = r.join(policy.OpAnd, mark)
	}
	return policy.Or(options...)
}

func (r *reader) operandOf(node operand) (c policy.Condition) {
	switch {
	case node.Group != nil:
		c = r.conditionOf(node.Group)
	case node.Direct != nil:
		c = policy.Direct(r.roles.use(*node.Direct))
	case node.Permission != nil:
		c = policy.Permitted(r.permissions.use(*node.Permission))
	default:
		c = r.atom(*node.Atom)
	}
	c.Negated = c.Negated != (len(node.Nots)%2 == 1)
	return c
}
