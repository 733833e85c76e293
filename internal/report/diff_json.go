package report

import (
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/diff"
	"github.com/rolereach/rolereach/policy"
)

func (d *Diff) writeJSON(j *jsonText) {
	j.text("old", d.Old.Name)
	j.text("new", d.New.Name)
	objects(j, "properties", d.Properties, func(p diff.Property) {
		j.text("name", p.Name())
		j.text("change", changeOf(p))
		j.boolean("newly_violated", p.NewlyViolated())
		if p.Before != nil {
			j.key("old").object(func() { j.result(d.Old.result(p.Before), &Report{File: d.Old.Name}) })
		}
		if p.After != nil {
			j.key("new").object(func() { j.result(d.New.result(p.After), &Report{File: d.New.Name}) })
		}
		objects(j, "causes", p.Causes, j.cause)
	})
	guard := func(p diff.Property) {
		j.result(d.guardResult(p), &Report{File: d.New.Name})
		j.text("change", changeOf(p))
		objects(j, "causes", p.GuardCauses, j.cause)
	}
	having := func(test func(diff.Property) bool) []diff.Property {
		return slices.DeleteFunc(slices.Clone(d.Properties), func(p diff.Property) bool { return !test(p) })
	}
	objects(j, "guards", having(diff.Property.BrokenGuard), guard)
	objects(j, "maybe_guards", having(diff.Property.UndecidedGuard), guard)
	for _, s := range d.sections() {
		access := func(a diff.Access) { j.access(&a, s.file) }
		objects(j, s.member, s.Certain, access)
		objects(j, "maybe_"+s.member, s.Undecided, access)
	}
	j.key("found").strings(kindNames(d.Has))
	j.key("failed").strings(kindNames(func(kind diff.Kind) bool { return d.Has(kind) && slices.Contains(d.FailOn, kind) }))
}

func kindNames(keep func(diff.Kind) bool) (names []string) {
	for _, kind := range diff.Kinds() {
		if keep(kind) {
			names = append(names, string(kind))
		}
	}
	return names
}

func (j *jsonText) access(a *diff.Access, file DiffFile) {
	p := a.Example.Policy
	j.text("kind", string(a.Goal.Kind))
	j.text("name", a.Goal.Name)
	j.nonEmpty("query", a.Query)
	j.key("users").open('[')
	for _, u := range a.Users {
		j.string(p.Users[u].Name)
	}
	j.close(']')
	if len(a.Newcomers) > 0 {
		objects(j, "newcomer_kinds", a.Newcomers, func(kind policy.NewcomerID) {
			j.text("name", p.Newcomers[kind].Name)
			j.key("roles").open('[')
			for _, r := range p.Newcomers[kind].Roles {
				j.string(p.Roles[r])
			}
			j.close(']')
		})
	}
	if a.Example.Trace == nil {
		j.text("reason", a.Example.Reason)
		return
	}
	objects(j, "causes", a.Causes, j.cause)
	j.boolean("shortest", a.Example.Shortest)
	j.run(file.Wording.Run(p, a.Example.Property, a.Example.Trace), file.Name)
}

func (j *jsonText) cause(c diff.Cause) {
	j.text("kind", string(c.Kind))
	j.boolean("added", c.Added)
	j.text("text", causeText(c))
	if c.Kind == diff.RuleCause {
		j.text("rule", c.Text)
	}
	j.nonZero("line", int(c.Position.Line))
}
