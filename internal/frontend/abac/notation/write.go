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
	var paragraphs []string
	for _, lines := range [][]string{declarationLines(p), stateLines(p), ruleLines(p), propertyLines(p)} {
		if len(lines) > 0 {
			paragraphs = append(paragraphs, strings.Join(lines, "\n")+"\n")
		}
	}
	_, err := io.WriteString(w, strings.Join(paragraphs, "\n"))
	return err
}

func declarationLines(p *abac.Policy) (lines []string) {
	list := func(head string, a abac.AttributeID) {
		for names := range slices.Chunk(slices.Clone(p.Scope(a)), namesPerLine) {
			for i, name := range names {
				names[i] = abac.Quote(name)
			}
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

func ruleLines(p *abac.Policy) (lines []string) {
	for i := range p.Rules {
		if p.Acts(&p.Rules[i]) {
			lines = append(lines, p.RuleText(&p.Rules[i]))
		}
	}
	return lines
}

func propertyLines(p *abac.Policy) (lines []string) {
	for i := range p.Properties {
		property := &p.Properties[i]
		lines = append(lines, property.Kind.String()+" "+strconv.Quote(property.Name)+": "+p.ClaimText(property))
	}
	return lines
}
