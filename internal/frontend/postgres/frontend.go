package postgres

import (
	"context"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/policy"
)

const (
	sqlFlag    = "sql"
	dumpHeader = "--\n-- PostgreSQL database"
)

// Frontend reads the policies that [Cluster.WritePolicy] prints. They are role policies, known by their markers.
type Frontend struct{}

// Describe adds --sql.
func (Frontend) Describe() frontend.Description {
	return frontend.Description{Scripts: []frontend.Script{{
		Flag: sqlFlag, Usage: "show each run as SQL too; for a policy from import postgres", Needs: "a policy from rolereach import postgres",
	}}}
}

// Recognises takes a dump too, to say what to do with it.
func (Frontend) Recognises(in *frontend.Input) bool {
	text, _ := in.Text()
	return strings.HasPrefix(text, dumpHeader) || strings.Contains(text, formatMarker)
}

// Load leaves a policy that only mentions the marker as it is.
func (Frontend) Load(ctx context.Context, in *frontend.Input, overrides frontend.Overrides) (*frontend.Document, error) {
	if text, _ := in.Text(); strings.HasPrefix(text, dumpHeader) {
		return nil, source.Errorf(policy.Position{File: in.Name, Line: 1, Column: 1}, "this is a PostgreSQL dump; rolereach import postgres --dump makes a policy of it")
	}
	doc, err := syntax.Frontend{}.Load(ctx, in, overrides)
	if err == nil && isImported(doc.Policy) {
		doc.Language, doc.Amendments = language{doc.Language}, nil // no statement makes one
		doc.Scripts = map[string]frontend.Wording{sqlFlag: sqlWording{doc.Language}}
	}
	return doc, err
}

type language struct{ frontend.Language }

// Run leaves out that users have something through their own login roles, which says nothing.
func (l language) Run(p *policy.Policy, property policy.Property, trace *policy.Trace) *frontend.Run {
	run, isOwn := l.Language.Run(p, property, trace), func(g frontend.Ground) bool { return g.Through == g.Party.Text }
	run.Grounds = slices.DeleteFunc(run.Grounds, isOwn)
	for i := range run.Steps {
		run.Steps[i].Grounds = slices.DeleteFunc(run.Steps[i].Grounds, isOwn)
	}
	return run
}

// Goals leaves out the model's own bookkeeping, which comes and goes with unrelated grants.
func (l language) Goals(p, other *policy.Policy) (goals []frontend.Goal) {
	here, there := splitRoles(p), splitRoles(other)
	for _, goal := range l.Language.Goals(p, other) {
		if isBookkeeping(goal.Name) {
			continue
		}
		goals = append(goals, goal)
		if goal.Kind == frontend.Role && there[goal.Name] && !here[goal.Name] { // all who have the role may set it
			goal.Name = setPrefix + goal.Name
			goals = append(goals, goal)
		}
	}
	return goals
}

func splitRoles(p *policy.Policy) map[string]bool {
	split := map[string]bool{}
	for _, role := range p.Roles {
		if name, found := strings.CutPrefix(role, setPrefix); found {
			split[name] = true
		}
	}
	return split
}
