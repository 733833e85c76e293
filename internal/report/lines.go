package report

import (
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/analysis/diff"
	"github.com/rolereach/rolereach/policy"
)

// textChange is which lines a change has added to a file. A pull request shows a finding only on one of those.
type textChange struct {
	file       string
	old, lines []string
	added      []int32          // the lines that say something, and that the old text lacks
	kept       map[string]int32 // by text: the first line that has it now
}

func newTextChange(before, after DiffFile) *textChange {
	c := &textChange{file: after.Name, old: strings.Split(before.Text, "\n"), lines: strings.Split(after.Text, "\n")}
	copies := make(map[string]int, len(c.old))
	for _, line := range c.old {
		copies[line]++
	}
	c.kept = make(map[string]int32, len(c.lines))
	for i, line := range c.lines {
		words := strings.TrimSpace(line)
		if copies[line]--; copies[line] >= 0 && c.kept[line] == 0 && words != "" {
			c.kept[line] = int32(i + 1)
		} else if copies[line] < 0 && words != "" && words[0] != '#' {
			c.added = append(c.added, int32(i+1))
		}
	}
	return c
}

// locate gives the added line of a cause, or else of the property. Failing those it gives the added line
// nearest to where something was removed, and when nothing was added, that place itself.
func (c *textChange) locate(causes []diff.Cause, property policy.Position, removed policy.Position) policy.Position {
	var added []policy.Position
	for _, cause := range causes {
		if cause.Added {
			added = append(added, cause.Position)
		}
	}
	if i := slices.IndexFunc(causes, func(cause diff.Cause) bool { return !cause.Added && cause.Position.Line > 0 }); i >= 0 {
		removed = causes[i].Position
	}
	near := property
	if i := slices.IndexFunc(added, func(at policy.Position) bool { return at.File == c.file && at.Line > 0 }); i >= 0 {
		near = added[i]
	}
	for _, at := range append(added, property) {
		if line, found := c.addedIn(at); found {
			return policy.Position{File: c.file, Line: line}
		}
	}
	if removed.Line > 0 && len(c.lines) > 1 {
		near = policy.Position{File: c.file, Line: c.gapLeftBy(removed.Line)}
	}
	if len(c.added) == 0 {
		return near
	}
	distance := func(line int32) int32 { return max(line-near.Line, near.Line-line) }
	return policy.Position{File: c.file, Line: slices.MinFunc(c.added, func(a, b int32) int { return int(distance(a) - distance(b)) })}
}

// addedIn finds an added line in the statement that starts at a position. One goes on after a comma, and inside brackets.
func (c *textChange) addedIn(at policy.Position) (int32, bool) {
	open := 0
	for line := at.Line; at.File == c.file && line > 0 && int(line) <= len(c.lines); line++ {
		if _, found := slices.BinarySearch(c.added, line); found {
			return line, true
		}
		text, _, _ := strings.Cut(c.lines[line-1], "#")
		if open += strings.Count(text, "(") - strings.Count(text, ")"); open <= 0 && !strings.HasSuffix(strings.TrimSpace(text), ",") {
			break
		}
	}
	return 0, false
}

// gapLeftBy is the line that now stands where one of the old text did.
func (c *textChange) gapLeftBy(old int32) int32 {
	last := int32(len(c.lines))
	if c.lines[last-1] == "" {
		last--
	}
	for line := min(int(old)-1, len(c.old)); line > 0; line-- {
		if now := c.kept[c.old[line-1]]; now > 0 {
			return min(now+1, last)
		}
	}
	return 1
}
