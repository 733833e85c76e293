package access

import (
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// GoalID numbers the goals of a [Model].
type GoalID int32

// GoalSet is a set of goals.
type GoalSet = bitset.Set[GoalID]

// Compiled is the system under a [Model].
type Compiled = probing.Model

// Model is a sample compiled together with some goals.
type Model struct {
	*Compiled
	Sample *Sample
	Terms  [][]logic.Conjunction // by goal: its disjunctive normal form

	doc        *frontend.Document
	base       *policy.Policy     // the sample's, less the rules that do not count
	conditions []policy.Condition // by goal
	alone      bool
}

// Compile takes a sample of the document's policy, or of one that numbers its users and rules alike.
// With alone, only the user who reaches a goal acts.
func Compile(doc *frontend.Document, sample *Sample, goals []policy.Condition, alone bool) *Model {
	m := &Model{Sample: sample, Terms: make([][]logic.Conjunction, len(goals)), doc: doc, base: sample.Policy, conditions: goals, alone: alone}
	if alone && doc.OutsideAdmins {
		m.base = new(*m.base)
		m.base.Rules = nil
	}
	probes, owners := make([]probing.Probe, 0, len(goals)), make([]GoalID, 0, len(goals))
	for g, goal := range goals {
		alternatives := goal.Args // which then need no helper
		if goal.Op != policy.OpOr || goal.Negated {
			alternatives = goals[g : g+1]
		}
		for _, alternative := range alternatives {
			probes, owners = append(probes, probing.Probe{User: alternative}), append(owners, GoalID(g))
		}
	}
	m.Compiled = probing.Compile(m.base, probes, alone)
	for _, d := range m.Disjuncts {
		if len(d.User) > 0 && d.User[0].Var() == translate.TrustedVar { // a probe is a step, but to meet a goal is none
			d.User = d.User[1:]
		}
		m.Terms[owners[d.Probe]] = append(m.Terms[owners[d.Probe]], d.User)
	}
	return m
}

// Start is the class in which a cohort starts. The sample must have the cohort.
func (m *Model) Start(cohort CohortID) *logic.Class { return m.ClassOf(m.Sample.First(cohort)) }

// NeedsNobody reports whether a cohort meets every administrator condition at the start, and can lose none.
func (m *Model) NeedsNobody(cohort CohortID) bool {
	if m.doc.OutsideAdmins || m.Sample.First(cohort) == Absent {
		return false
	}
	isLasting := func(l logic.Lit) bool { return m.Start(cohort).Has(l) && len(m.ByEffect.Of(l.Not())) == 0 }
	return m.Start(cohort).Has(translate.TrustedVar.Neg()) && !slices.ContainsFunc(m.Admins.Conditions, func(condition logic.Conjunction) bool {
		return slices.ContainsFunc(condition, func(l logic.Lit) bool { return !isLasting(l) })
	})
}

// trim cuts a run down to the steps that last made true what the terms, or a later such step, may ask for.
// That takes one pass, and leaves little for the thorough shortening to do.
func (m *Model) trim(steps []logic.Step, subject policy.UserID, terms ...logic.Conjunction) (kept []logic.Step) {
	users, needs := []policy.UserID{subject}, []system.LitSet{bitset.New[logic.Lit](m.Lits())}
	for _, step := range steps {
		if !slices.Contains(users, step.User) {
			users, needs = append(users, step.User), append(needs, bitset.New[logic.Lit](m.Lits()))
		}
	}
	m.Support(needs[0].Add, terms...)
	for _, step := range slices.Backward(steps) {
		rule, own := &m.Rules[step.Rule], needs[slices.Index(users, step.User)]
		if !own.Has(rule.Effect) {
			continue
		}
		own.Remove(rule.Effect)
		m.Support(own.Add, rule.Pre)
		for _, lits := range needs {
			m.Support(lits.Add, rule.Admin)
		}
		kept = append(kept, step)
	}
	slices.Reverse(kept)
	return kept
}
