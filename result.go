package rolereach

import (
	"context"
	"time"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/policy"
)

// Result is the answer for one property. It is the caller's to keep.
type Result struct {
	Name    string
	Status  policy.Status  // whether the property holds
	Verdict policy.Verdict // whether its goal can be reached
	Reason  string         // why the verdict is Unknown
	Checked bool           // the run was replayed, or the certificate checker accepted the proof

	// Trace reaches the goal when that is Reachable, and is empty when the goal is met
	// at the start. It has been replayed on the policy as written, and ends with Witness in the goal.
	Trace    []Step
	Witness  string
	Shortest bool // no run has fewer steps than Trace

	// With [Options.All], a violated never or always about anyone names all who violate it, in order, and those for whom
	// that is unknown. A kind of newcomer is "newcomer", followed by its name or else by "with" and its roles.
	Violators, MaybeViolators []string

	Engine  string // the method that answered
	Reuse   string // what a [Session] reused: "none", "run", "repaired-run", "proof" or "resumed"
	Elapsed time.Duration
}

// Step is one administrative action, with the members of a step in the JSON format.
type Step struct {
	Action            string // "assign" or "revoke"; in an attribute policy "add", "delete", "assign" or "remove"
	Admin, User, Role string // in an attribute policy Admin is an administrative role, and Role is empty

	// Group, Attribute and Value are for attribute policies. A request about a group's value has no User.
	Group, Attribute, Value string

	Rule     string
	Position policy.Position // of the rule
}

// newReport puts the answers for a document into words, with all violators if the options ask for them.
func newReport(ctx context.Context, doc *frontend.Document, answers []analysis.Result, options Options) (*report.Report, error) {
	r := report.New(doc.Name, answers, doc.Language)
	if !options.All {
		return r, nil
	}
	found, err := access.Violators(ctx, doc, answers, options.internal())
	if err != nil {
		return nil, err
	}
	return r, r.SetViolators(found, doc.Language)
}

func publicResults(r *report.Report) (results []Result) {
	for i := range r.Results {
		results = append(results, publicResult(&r.Results[i]))
	}
	return results
}

func publicResult(r *report.Result) Result {
	result := Result{
		Name: r.Name, Status: r.Status(), Verdict: r.Verdict, Reason: r.Reason, Checked: r.Checked, Shortest: r.Shortest,
		Engine: string(r.Engine), Reuse: r.Reuse.Kind.String(), Elapsed: r.Elapsed,
	}
	if r.All != nil {
		result.Violators, result.MaybeViolators = r.Violators(), r.MaybeViolators()
	}
	if r.Run != nil {
		result.Witness, result.Trace = r.Run.Witness.Value, make([]Step, len(r.Run.Steps))
		for i, step := range r.Run.Steps {
			result.Trace[i] = Step{
				Action: step.Action, Admin: step.Admin.Value, User: step.Member("user"), Role: step.Member("role"),
				Group: step.Member("group"), Attribute: step.Member("attribute"), Value: step.Member("value"),
				Rule: step.Rule, Position: step.Position,
			}
		}
	}
	return result
}
