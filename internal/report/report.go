// Package report writes results as text, JSON, SARIF, JUnit XML or HTML.
//
// The writers know nothing of roles or rules. A [frontend.Wording] first turns each
// result into plain words, so every input language shares every format.
package report

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// Report is the results for one file, or for one step of a change sequence.
type Report struct {
	File    string
	Change  *Change // nil outside a change sequence
	Results []Result
}

// Change is what led to a step of a change sequence. Step 0 is the original policy, and has no Text.
type Change struct {
	Step     int
	Text     string
	Position policy.Position
}

// Result is the answer for one property, in words. It does not refer to the policy, so it outlives changes to it.
type Result struct {
	Name     string
	Claim    string // such as "never: anyone has Doctor"; empty when the file was not read to its end
	Kind     policy.Kind
	Position policy.Position

	Verdict     policy.Verdict
	Checked     bool          // the run was replayed, or the proof accepted
	Reason      string        // why the verdict is Unknown
	Run         *frontend.Run // when it is Reachable
	Explanation []string      // sentences shown after the verdict

	Engine  engine.Name
	Stats   engine.Stats
	Elapsed time.Duration
	Reuse   engine.Reuse

	// In a change sequence, how this result compares with that of the step before.
	Changed, SameRun bool

	trace *policy.Trace // that Run tells
}

// NewResult puts an answer into words.
func NewResult(answer *analysis.Result, wording frontend.Wording) Result {
	return newResult(answer, wording, &Result{})
}

// newResult takes the run of an earlier result when a session hands back the very same trace.
func newResult(answer *analysis.Result, wording frontend.Wording, earlier *Result) Result {
	result := Result{
		Name:     answer.Property.Name,
		Claim:    wording.Claim(answer.Policy, answer.Property),
		Kind:     answer.Property.Kind,
		Position: answer.Property.Position,
		Verdict:  answer.Verdict,
		Checked:  answer.Checked,
		Reason:   answer.Reason,
		Engine:   answer.Engine,
		Stats:    answer.Stats,
		Elapsed:  answer.Elapsed,
		Reuse:    answer.Reuse,
		trace:    answer.Trace,

		Explanation: wording.Caveats(answer.Policy),
	}
	if answer.Trace == earlier.trace {
		result.Run = earlier.Run
	} else if answer.Trace != nil {
		result.Run = wording.Run(answer.Policy, answer.Property, answer.Trace)
	}
	return result
}

// New puts the answers for one file into words.
func New(file string, answers []analysis.Result, wording frontend.Wording) *Report {
	r := &Report{File: file, Results: make([]Result, len(answers))}
	for i := range answers {
		r.Results[i] = NewResult(&answers[i], wording)
	}
	return r
}

// Unread stands for a file whose reading was cut short. It has one unknown
// result, so that no script can take it for a file in which everything holds.
func Unread(file, reason string) *Report {
	return &Report{File: file, Results: []Result{{Name: "(every property)", Reason: reason + " while reading"}}}
}

// Status says whether the property holds.
func (r *Result) Status() policy.Status { return r.Kind.Status(r.Verdict) }

// Next is the report for the step that follows r in a change sequence.
func (r *Report) Next(change *Change, answers []analysis.Result, wording frontend.Wording) *Report {
	next := &Report{File: r.File, Change: change, Results: make([]Result, len(answers))}
	for i := range answers {
		before := &r.Results[i]
		now := newResult(&answers[i], wording, before)
		now.Changed = now.Verdict != before.Verdict
		if now.Run != nil && before.Run != nil && (now.Run == before.Run || sameRun(now.Run, before.Run)) {
			now.SameRun, now.Run = true, before.Run // so that a long sequence keeps one copy
		}
		next.Results[i] = now
	}
	return next
}

// Failure is an input that could not be checked. Its Message is complete, position included.
type Failure struct {
	File    string
	Message string
}

// Format names a form of output.
type Format string

// The formats.
const (
	Text  Format = "text"
	JSON  Format = "json"
	SARIF Format = "sarif"
	JUnit Format = "junit"
	HTML  Format = "html"
)

// Formats lists the formats, the default first.
func Formats() []Format { return []Format{Text, JSON, SARIF, JUnit, HTML} }

// Options are the settings that only some formats use.
type Options struct {
	Version   string // of rolereach
	Color     bool   // text may use terminal colours
	Explained bool   // a property that holds comes with an explanation, so no format leaves it out
	EveryStep bool   // every step of a change sequence is judged, and not only the last
}

// ErrWrite is in every error that a [Writer] returns.
var ErrWrite = errors.New("cannot write the results")

// Writer writes reports in one format. Text and JSON write each at once and
// keep nothing; the other formats are one document, which Close writes.
type Writer struct {
	out     *bufio.Writer // holds on to the first error, so the formats need not check each write
	format  Format
	options Options

	reports  []*Report // for Close
	failures []Failure
	totals   textTotals
}

// NewWriter returns a writer for one of [Formats].
func NewWriter(w io.Writer, format Format, options Options) (*Writer, error) {
	if !slices.Contains(Formats(), format) {
		return nil, fmt.Errorf("there is no format called %q", format)
	}
	return &Writer{out: bufio.NewWriterSize(w, 32<<10), format: format, options: options}, nil
}

// Write adds a report, which must not be changed afterwards.
func (w *Writer) Write(r *Report) error {
	if w.format == Text || w.format == JSON {
		return w.WriteDocument(r)
	}
	w.reports = append(w.reports, r)
	return nil
}

// Document is output that has a form as text and one as JSON.
type Document interface {
	writeText(*Writer)
	writeJSON(*jsonText) // the members that follow "version"
}

// WriteDocument writes a line of JSON if that is the writer's format, and otherwise text.
func (w *Writer) WriteDocument(d Document) error {
	if w.format == JSON {
		w.writeJSON(d)
	} else {
		d.writeText(w)
	}
	return w.flush(nil)
}

// Fail notes an input that could not be checked, so that the output does not look complete.
func (w *Writer) Fail(f Failure) { w.failures = append(w.failures, f) }

// Close ends the output of reports.
func (w *Writer) Close() (err error) {
	switch w.format {
	case Text:
		w.writeTotals()
	case SARIF:
		err = w.writeSARIF()
	case JUnit:
		err = w.writeJUnit()
	case HTML:
		w.writeHTML()
	}
	return w.flush(err)
}

// flush returns the format's own error, or else that of a write.
func (w *Writer) flush(err error) error {
	if err = cmp.Or(err, w.out.Flush()); err != nil {
		return fmt.Errorf("%w: %w", ErrWrite, err)
	}
	return nil
}

func (w *Writer) isSequence() bool { return len(w.reports) > 0 && w.reports[0].Change != nil }

// judged lists the reports that the exit code speaks of.
func (w *Writer) judged() []*Report {
	if w.isSequence() && !w.options.EveryStep {
		return w.reports[len(w.reports)-1:]
	}
	return w.reports
}

func sameRun(r, other *frontend.Run) bool {
	sameParty := func(a, b *frontend.Party) bool { return a.Field == b.Field && slices.Equal(a.Holds, b.Holds) }
	sameStep := func(a, b frontend.Step) bool {
		return a.Admin.Field == b.Admin.Field && a.Target.Field == b.Target.Field && a.Rule == b.Rule && a.Position == b.Position
	}
	return r.Ending == other.Ending && slices.EqualFunc(r.Parties, other.Parties, sameParty) && slices.EqualFunc(r.Steps, other.Steps, sameStep)
}
