package report

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// Reachers is everybody who can reach one goal, or for whom that is undecided.
type Reachers struct {
	groups  []access.Group
	people  []reacher // by name
	wording frontend.Wording
	meaning *policy.Meaning
}

// reacher is a user or a kind of newcomer.
type reacher struct {
	name  string
	user  policy.UserID // or access.Absent
	group *access.Group
}

func (p reacher) isCertain() bool { return p.group.Example.Trace != nil }

// text quotes a user's name. That of a kind of newcomer is words already.
func (p reacher) text() string {
	if p.user == access.Absent {
		return printable.String(p.name)
	}
	return policy.Quote(p.name)
}

// NewReachers takes the groups of one question.
func NewReachers(groups []access.Group, wording frontend.Wording) *Reachers {
	r := &Reachers{groups: groups, wording: wording}
	for i := range groups {
		g, p := &groups[i], groups[i].Example.Policy
		for _, u := range g.Users {
			r.people = append(r.people, reacher{p.Users[u].Name, u, g})
		}
		for _, kind := range g.Newcomers {
			r.people = append(r.people, reacher{access.NewcomerName(p, kind), access.Absent, g})
		}
	}
	if slices.SortFunc(r.people, func(a, b reacher) int { return strings.Compare(a.name, b.name) }); len(groups) > 0 {
		r.meaning = policy.NewMeaning(groups[0].Example.Policy)
	}
	return r
}

// names lists those who can, or else those who are undecided.
func (r *Reachers) names(certain bool) []string {
	var names []string
	for _, p := range r.people {
		if p.isCertain() == certain {
			names = append(names, p.name)
		}
	}
	return slices.Compact(names)
}

// resultOf has the person's own run, replayed.
func (r *Reachers) resultOf(p reacher) (Result, error) {
	if p.user == access.Absent {
		return NewResult(&p.group.Example, r.wording), nil
	}
	answer, err := p.group.For(r.meaning, p.user)
	if err != nil {
		return Result{}, err
	}
	return NewResult(&answer, r.wording), nil
}

// route is people whose runs use the same rules in the same order, or who are undecided.
type route struct {
	people  []reacher
	example Result // about one of them
}

// routes groups those who pass a test, the shortest run first.
func (r *Reachers) routes(keep func(reacher) bool) ([]*route, error) {
	var routes []*route
	byKey, byGroup := map[string]*route{}, map[*access.Group]*route{}
	for _, p := range r.people {
		if !keep(p) {
			continue
		}
		if byGroup[p.group] == nil {
			key := routeKey(p.group.Example.Trace)
			if byKey[key] == nil {
				example, err := r.resultOf(p)
				if err != nil {
					return nil, err
				}
				byKey[key] = &route{example: example}
				routes = append(routes, byKey[key])
			}
			byGroup[p.group] = byKey[key]
			byKey[key].example.Shortest = byKey[key].example.Shortest && p.group.Example.Shortest
		}
		byGroup[p.group].people = append(byGroup[p.group].people, p)
	}
	slices.SortStableFunc(routes, func(a, b *route) int { return a.people[0].group.Length() - b.people[0].group.Length() })
	return routes, nil
}

func routeKey(t *policy.Trace) string {
	if t == nil {
		return "undecided"
	}
	var key []byte
	for _, step := range t.Steps {
		key = fmt.Append(key, step.Rule, step.Admin == t.Witness, step.User == t.Witness, ";")
	}
	return string(key)
}

func (r *route) who() string {
	return someOf(len(r.people), func(i int) string { return r.people[i].text() })
}

func (r *route) outcome() string {
	if r.example.Run == nil {
		return printable.String(r.example.Reason)
	}
	return lengthText(len(r.example.Run.Steps), r.example.Shortest)
}

// Violators names, in order, all who violate the property as far as is known. Nobody does so for a possible, and the name is then empty.
func (r *Result) Violators() []string {
	switch {
	case r.Status() != policy.Violated:
		return nil
	case r.All != nil:
		return r.All.names(true)
	case r.Run == nil:
		return []string{""}
	}
	return []string{r.witness}
}

// MaybeViolators names those for whom it is undecided.
func (r *Result) MaybeViolators() []string {
	if r.All == nil {
		return nil
	}
	return r.All.names(false)
}

// NewViolators is [Result.Violators] less those that a baseline accepts.
func (r *Result) NewViolators() []string {
	return slices.DeleteFunc(r.Violators(), func(name string) bool { return r.accepted[name] })
}

// shownRoutes is how many runs a result shows beside its own.
const shownRoutes = 5

func (r *Result) isNew(p reacher) bool { return p.isCertain() && !r.accepted[p.name] }

// routeViolators sets the routes of those whom no baseline accepts.
func (r *Result) routeViolators() (err error) {
	if r.All == nil {
		return nil
	}
	r.routes, err = r.All.routes(r.isNew)
	if len(r.routes) > 0 && r.accepted[r.witness] {
		first := &r.routes[0].example
		r.Run, r.Shortest, r.witness = first.Run, len(first.Run.Steps) == 0, first.witness // an accepted violator's may be shorter
	}
	return err
}

// violatorLines names them all, if they were asked for.
func (r *Result) violatorLines(width int) (lines []string) {
	list := func(one, many string, keep func(reacher) bool) {
		if people := r.reachers(keep); len(people) > 0 {
			lines = append(lines, wrapped(count(len(people), one, many)+":", people, width)...)
		}
	}
	if r.accepted == nil {
		list("violator", "violators", r.isNew)
	} else {
		list("new violator", "new violators", r.isNew)
		list("accepted violator", "accepted violators", func(p reacher) bool { return p.isCertain() && r.accepted[p.name] })
	}
	list("undecided", "undecided", func(p reacher) bool { return !p.isCertain() })
	return lines
}

func (r *Result) reachers(keep func(reacher) bool) []reacher {
	if r.All == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(r.All.people), func(p reacher) bool { return !keep(p) })
}

const lineWidth = 100

// wrapped lists every name after a lead, on as many lines as it takes.
func wrapped(lead string, people []reacher, width int) (lines []string) {
	line := []byte(lead)
	for i, p := range people {
		if i > 0 {
			line = append(line, ',')
		}
		if len(line)+len(p.name) > width {
			lines, line = append(lines, string(line)), append(line[:0], ' ')
		}
		line = append(append(line, ' '), p.text()...)
	}
	return append(lines, string(line))
}

// otherRoutes lists those that the result's own run does not show.
func (r *Result) otherRoutes() []*route {
	others := slices.DeleteFunc(slices.Clone(r.routes), func(other *route) bool {
		return slices.ContainsFunc(other.people, func(p reacher) bool { return p.name == r.witness })
	})
	return others[:min(len(others), shownRoutes)]
}

func writeViolators(out *bufio.Writer, r *Result, style runStyle) {
	writeLines(out, r.violatorLines(lineWidth), style.indent)
	for _, other := range r.otherRoutes() {
		fmt.Fprintf(out, "%sFor %s, %s:\n", style.indent, other.who(), other.outcome())
		writeRun(out, other.example.Run, style.indented())
	}
}
