package report

import (
	"bufio"
	"strconv"

	"github.com/rolereach/rolereach/internal/analysis/diff"
)

func (d *Diff) writeJSON(out *bufio.Writer) {
	j := jsonText{spill: out}
	j.open('{')
	j.number("version", jsonVersion)
	j.text("old", d.Old.Name)
	j.text("new", d.New.Name)
	j.key("properties").open('[')
	for _, p := range d.Properties {
		j.comparedProperty(d, p)
	}
	j.close(']')
	for _, direction := range d.directions() {
		j.accesses(direction.pick("gained", "lost"), direction.Certain, direction.file)
		j.accesses(direction.pick("maybe_gained", "maybe_lost"), direction.Undecided, direction.file)
	}
	j.close('}')
	_, _ = out.Write(append(j.b, '\n'))
}

func (j *jsonText) comparedProperty(d *Diff, p diff.Property) {
	j.open('{')
	j.text("name", p.Name())
	j.text("change", changeOf(p))
	j.key("newly_violated").literal(strconv.FormatBool(p.NewlyViolated()))
	if p.Before != nil {
		j.key("old").result(d.Old.result(p.Before), &Report{File: d.Old.Name})
	}
	if p.After != nil {
		j.key("new").result(d.New.result(p.After), &Report{File: d.New.Name})
	}
	j.causes(p.Causes)
	j.close('}')
}

func (j *jsonText) accesses(key string, all []diff.Access, file DiffFile) {
	j.key(key).open('[')
	for i := range all {
		a, example := &all[i], &all[i].Example
		j.open('{')
		j.text("kind", string(a.Goal.Kind))
		j.text("name", a.Goal.Name)
		j.people(a)
		if example.Trace == nil {
			j.text("reason", example.Reason)
		} else {
			j.causes(a.Causes)
			j.run(file.Wording.Run(example.Policy, example.Property, example.Trace), file.Name)
		}
		j.close('}')
	}
	j.close(']')
}

func (j *jsonText) people(a *diff.Access) {
	p := a.Example.Policy
	if a.Query != "" {
		j.text("query", a.Query)
	}
	j.key("users").open('[')
	for _, u := range a.Users {
		j.string(p.Users[u].Name)
	}
	if j.close(']'); len(a.Newcomers) == 0 {
		return
	}
	j.key("newcomer_kinds").open('[')
	for _, kind := range a.Newcomers {
		j.open('{')
		j.text("name", p.Newcomers[kind].Name)
		j.key("roles").open('[')
		for _, r := range p.Newcomers[kind].Roles {
			j.string(p.Roles[r])
		}
		j.close(']')
		j.close('}')
	}
	j.close(']')
}

func (j *jsonText) causes(causes []diff.Cause) {
	j.key("causes").open('[')
	for _, c := range causes {
		j.open('{')
		j.text("kind", string(c.Kind))
		j.key("added").literal(strconv.FormatBool(c.Added))
		j.text("text", causeText(c))
		if c.Kind == diff.RuleCause {
			j.text("rule", c.Text)
		}
		j.nonZero("line", int(c.Position.Line))
		j.close('}')
	}
	j.close(']')
}
