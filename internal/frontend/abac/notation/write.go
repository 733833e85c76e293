package notation

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
)

// namesPerLine is where a declaration moves on to another statement.
const namesPerLine = 20

// Write writes p in the .abac language, leaving out the rules that do not act.
func Write(w io.Writer, p *abac.Policy) error {
	acting := slices.DeleteFunc(slices.Clone(p.Rules), func(r abac.Rule) bool { return !p.Acts(&r) })
	rules := lex.Texts(acting, func(r abac.Rule) string { return p.RuleText(&r) })
	properties := lex.Texts(p.Properties, func(property abac.Property) string {
		return property.Kind.String() + " " + strconv.Quote(property.Name) + ": " + p.ClaimText(&property)
	})
	return lex.WriteParagraphs(w, declarationLines(p), stateLines(p), rules, properties)
}

func declarationLines(p *abac.Policy) (lines []string) {
	list := func(head string, a abac.AttributeID) {
		for names := range slices.Chunk(lex.Texts(p.Scope(a), abac.Quote), namesPerLine) {
			lines = append(lines, head+strings.Join(names, ", "))
		}
	}
	for a := abac.Groups + 1; int(a) < len(p.Attributes); a++ {
		list("attribute "+p.AttributeText(a)+": ", a)
	}
	list("groups ", abac.Groups)
	for g, group := range p.Groups {
		for _, junior := range group.Juniors {
			lines = append(lines, "hierarchy "+abac.Quote(p.Items[g])+" > "+abac.Quote(p.Items[junior]))
		}
	}
	return lines
}

func stateLines(p *abac.Policy) (lines []string) {
	for g, group := range p.Groups {
		if len(group.Values) > 0 {
			lines = append(lines, holderText(p, "group", p.Items[g], group.Values))
		}
	}
	for _, user := range p.Users {
		lines = append(lines, holderText(p, "user", user.Name, user.Holds))
	}
	return lines
}

func holderText(p *abac.Policy, keyword, name string, items []abac.Item) string {
	var b strings.Builder
	b.WriteString(keyword + " " + abac.Quote(name))
	separator := ": "
	for items = lex.AsSet(slices.Clone(items)); len(items) > 0; {
		a := p.AttributeOf(items[0])
		count, _ := slices.BinarySearch(items, p.Attributes[a].End)
		if a == abac.Groups {
			b.WriteString(" in " + p.ListText(items[:count]))
		} else {
			b.WriteString(separator + p.AttributeText(a) + " = " + p.SetText(items[:count]))
			separator = ", "
		}
		items = items[count:]
	}
	return b.String()
}
