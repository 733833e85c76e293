package rolereach

import (
	"time"

	"github.com/rolereach/rolereach/internal/analysis"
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
	Trace   []Step
	Witness string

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

func publicResults(answers []analysis.Result, wording frontend.Wording) []Result {
	var results []Result
	for _, r := range report.New("", answers, wording).Results {
		result := Result{
			Name: r.Name, Status: r.Status(), Verdict: r.Verdict, Reason: r.Reason, Checked: r.Checked,
			Engine: string(r.Engine), Reuse: r.Reuse.Kind.String(), Elapsed: r.Elapsed,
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
		results = append(results, result)
	}
	return results
}
