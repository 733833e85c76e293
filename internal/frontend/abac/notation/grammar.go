package notation

import (
	"sync"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
)

// grammar is built on first use, so that the other formats do not pay for it.
var grammar = sync.OnceValue(func() lex.Grammar[statement] { return lex.NewGrammar[statement]("an .abac", forms) })

var goalGrammar = sync.OnceValue(func() lex.Grammar[goalNode] {
	return lex.NewGrammar[goalNode]("", []lex.Form{{Rest: "ATTRIBUTE=VALUE, groups=GROUP or a condition" + conditions}})
})

type goalNode struct {
	Conditions []disjunction `parser:"@@ (',' @@)*"`
}

// statement is the grammar of the .abac language.
type statement struct {
	Pos       lexer.Position
	Attribute *attributeNode `parser:"  'attribute' @@"`
	Groups    []lex.Name     `parser:"| 'groups' @@ (',' @@)*"`
	Hierarchy []lex.Chain    `parser:"| 'hierarchy' @@ (',' @@)*"`
	Group     *holderNode    `parser:"| 'group' @@"`
	User      *holderNode    `parser:"| 'user' @@"`
	Rule      *ruleNode      `parser:"| @@"`
	Property  *propertyNode  `parser:"| @@"`
}

type attributeNode struct {
	Name  lex.Name   `parser:"@@ ':'"`
	Scope []lex.Name `parser:"@@ (',' @@)*"`
}

type holderNode struct {
	Name   lex.Name     `parser:"@@"`
	Groups []lex.Name   `parser:"('in' @@ (',' @@)*)?"`
	Values []valuesNode `parser:"(':' (@@ (',' @@)*)?)?"`
}

type valuesNode struct {
	Attribute lex.Name   `parser:"@@ '='"`
	Values    []lex.Name `parser:"'{' (@@ (',' @@)*)? '}'"`
}

type ruleNode struct {
	Keyword string      `parser:"@('can_add_user' | 'can_delete_user' | 'can_add_group' | 'can_delete_group' | 'can_assign' | 'can_remove')"`
	Admin   lex.Name    `parser:"'(' @@ ','"`
	Pre     disjunction `parser:"@@ ','"`
	Target  []lex.Name  `parser:"@@ (',' @@)? ')'"`
}

type propertyNode struct {
	Kind      string      `parser:"@('never' | 'possible' | 'always')"`
	Name      lex.Name    `parser:"(@@? ':')?"`
	Subject   lex.Name    `parser:"@@"`
	Except    []lex.Name  `parser:"('except' @@ (',' @@)*)?"`
	Alone     bool        `parser:"@'alone'? 'has'"`
	Condition disjunction `parser:"@@"`
}

type disjunction = lex.Disjunction[operand]

type operand struct {
	Nots       []string                  `parser:"@'not'*"`
	Group      *lex.Disjunction[operand] `parser:"( '(' @@ ')'"`
	Test       *testNode                 `parser:"| (?= (Word | Quoted) 'in') @@"`
	Constant   string                    `parser:"| @('true' | 'false')"`
	Comparison *comparisonNode           `parser:"| @@ )"`
}

type testNode struct {
	Value     lex.Name `parser:"@@ 'in'"`
	Effective bool     `parser:"@'effective'?"`
	Attribute lex.Name `parser:"@@"`
}

type comparisonNode struct {
	Effective bool       `parser:"@'effective'?"`
	Attribute lex.Name   `parser:"@@"`
	AtLeast   bool       `parser:"('=' | @'>=')"`
	Values    []lex.Name `parser:"'{' (@@ (',' @@)*)? '}'"`
}

const conditions = "; a condition tests VALUE in [effective] ATTRIBUTE, GROUP in [effective] groups, or [effective] ATTRIBUTE = {VALUE, ...} or >= {VALUE, ...}"

var forms = []lex.Form{
	{Keywords: "attribute", Rest: " NAME: VALUE, VALUE, ..."},
	{Keywords: "groups", Rest: " GROUP, GROUP, ..."},
	{Keywords: "hierarchy", Rest: " SENIOR > JUNIOR, ..."},
	{Keywords: "group", Rest: " GROUP: ATTRIBUTE = {VALUE, ...}, ..."},
	{Keywords: "user", Rest: " NAME in GROUP, ...: ATTRIBUTE = {VALUE, ...}, ..."},
	{Keywords: "can_add_user can_delete_user can_add_group can_delete_group", Rest: "(ADMIN, CONDITION, ATTRIBUTE, VALUE)" + conditions},
	{Keywords: "can_assign can_remove", Rest: "(ADMIN, CONDITION, GROUP)" + conditions},
	{Keywords: "never possible always", Rest: ` "NAME": USER has CONDITION` + conditions},
}
