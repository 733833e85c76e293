package report

import (
	"fmt"

	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// Verification is the judgement on a certificate.
type Verification struct {
	File, Certificate string
	Overrides         certificate.Overrides // that were applied
	Adopted           bool                  // they are the certificate's, and not the command line's
	Properties        int                   // the outcomes after so many are of claims about no property
	Outcomes          certificate.Report
}

func (v *Verification) writeText(w *Writer) {
	fmt.Fprintf(w.out, "%s\n\n", printable.String(v.File))
	if v.Adopted {
		fmt.Fprintf(w.out, "The policy states no property, so the certificate's flags apply: %s\n\n", printable.String(v.Overrides.String()))
	}
	rejected := 0
	for i, o := range v.Outcomes {
		title := `"` + printable.String(o.Property.Name) + `"`
		if i < v.Properties {
			title = o.Property.Kind.String() + " " + title
		}
		if o.Rejection == nil {
			fmt.Fprintf(w.out, "verified  %s %s (%s)\n", title, statusText(o.Property.Kind.Status(o.Verdict)), evidenceText(o.Claim))
			continue
		}
		rejected++
		fmt.Fprintf(w.out, "REJECTED  %s (the %s obligation fails)\n%s%s\n", title, o.Rejection.Obligation, indent, printable.String(o.Rejection.Reason))
	}
	if name, claims := printable.String(v.Certificate), count(len(v.Outcomes), "verdict", "verdicts"); rejected > 0 {
		fmt.Fprintf(w.out, "\n%s is rejected: it fails to prove %d of %s.\n", name, rejected, claims)
	} else {
		fmt.Fprintf(w.out, "\n%s proves %s.\n", name, claims)
	}
}

func evidenceText(c certificate.Claim) string {
	switch {
	case c.Trace != nil:
		return "reachable, by a run of " + count(len(c.Trace.Steps), "step", "steps")
	case c.Proof.Headcount != nil:
		return "unreachable, by a head count of " + count(len(c.Proof.Headcount.Landmarks), "seat", "seats")
	case c.Proof.Instance != nil:
		in := c.Proof.Instance
		return "unreachable, by an invariant of " + count(len(in.Invariant), "cube", "cubes") + " about " + count(len(in.Members()), "user", "users")
	}
	return "unreachable, by an invariant of " + count(len(c.Proof.Invariant), "cube", "cubes")
}

func (v *Verification) writeJSON(j *jsonText) {
	j.text("file", v.File)
	j.text("certificate", v.Certificate)
	j.boolean("verified", v.Outcomes.Proved())
	if v.Adopted {
		j.text("adopted_flags", v.Overrides.String())
	}
	objects(j, "results", v.Outcomes, j.outcome)
}

// outcome gives no verdict that was only claimed.
func (j *jsonText) outcome(o certificate.Outcome) {
	proved := o.Verdict
	if o.Rejection != nil {
		proved = policy.Unknown
	}
	j.text("name", o.Property.Name)
	j.boolean("verified", o.Rejection == nil)
	j.text("verdict", proved.String())
	j.text("status", o.Property.Kind.Status(proved).String())
	if o.Rejection != nil {
		j.text("claimed", o.Verdict.String())
		j.text("obligation", string(o.Rejection.Obligation))
		j.text("reason", o.Rejection.Reason)
	}
}
