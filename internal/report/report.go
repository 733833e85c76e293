// Package report writes results as text, JSON, SARIF, JUnit XML, HTML or Markdown.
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
	"strings"
	"time"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// Report is the results for one file, or for one step of a change sequence.
type Report struct {
	File    string
	Change  *Change // nil outside a change sequence
	Results []Result
	Gone    []Violation // that a baseline accepts, and that are no more

	judged bool // by a baseline
	notes  []string
	// These are for a report that stands for another document.
	subject, question, summary string
	err                        error // of a self-check, met while it was made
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
	Shortest    bool          // no run has fewer steps
	Explanation []string      // sentences shown after the verdict
	All         *Reachers     // every violator, if they were asked for; see [Report.SetViolators]

	Engine  engine.Name
	Stats   engine.Stats
	Elapsed time.Duration
	Reuse   engine.Reuse

	// In a change sequence, how this result compares with that of the step before.
	Changed, SameRun bool

	trace   *policy.Trace // that Run tells
	witness string        // as [Result.Violators] names them
	heading *heading      // nil for a property as check gives it

	accepted map[string]bool // the violators that a baseline lists; nil without one
	routes   []*route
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
		Shortest: answer.Shortest,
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
	if t := answer.Trace; t != nil && int(t.Witness) >= len(answer.Policy.Users) {
		result.witness = access.NewcomerName(answer.Policy, t.Joined[int(t.Witness)-len(answer.Policy.Users)])
	} else if t != nil {
		result.witness = answer.Policy.Users[t.Witness].Name
	}
	return result
}

// SetViolators takes what [access.Violators] gives for the report's results.
func (r *Report) SetViolators(found [][]access.Group, wording frontend.Wording) error {
	for i, groups := range found {
		if groups != nil {
			r.Results[i].All = NewReachers(groups, wording)
		}
		if err := r.Results[i].routeViolators(); err != nil {
			return err
		}
	}
	return nil
}

// NoteLongRuns is for a report whose runs should all be shortest ones.
func (r *Report) NoteLongRuns() {
	for i := range r.Results {
		if result := &r.Results[i]; result.Run != nil && !result.Shortest {
			result.Explanation = append(result.Explanation, "A limit prevented the proof that no run is shorter.")
		}
	}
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
	Position policy.Position // it may have only the file, or not even that
	Message  string
}

// Format names a form of output.
type Format string

// The formats.
const (
	Text     Format = "text"
	JSON     Format = "json"
	SARIF    Format = "sarif"
	JUnit    Format = "junit"
	HTML     Format = "html"
	Markdown Format = "markdown"
)

// Formats lists the formats, the default first.
func Formats() []Format { return []Format{Text, JSON, SARIF, JUnit, HTML, Markdown} }

// Options are the settings that only some formats use.
type Options struct {
	Version   string // of rolereach
	Color     bool   // text may use terminal colours
	Explained bool   // a property that holds comes with an explanation
	EveryStep bool   // every step of a change sequence is judged, and not only the last
}

// ErrWrite is in every error that a [Writer] returns, but for a failed self-check.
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
	err      error // of a self-check, met while writing
}

// NewWriter returns a writer for one of [Formats].
func NewWriter(w io.Writer, format Format, options Options) (*Writer, error) {
	if !slices.Contains(Formats(), format) {
		return nil, fmt.Errorf("there is no format called %q", format)
	}
	return &Writer{out: bufio.NewWriterSize(w, 32<<10), format: format, options: options}, nil
}

// IsWhole reports whether the format is one document, which tells of errors too.
func (f Format) IsWhole() bool { return f != Text && f != JSON }

// Document is output that has a form as text and one as JSON.
type Document interface {
	writeText(*Writer)
	writeJSON(*jsonText) // the members that follow "version"
}

// list is a document that the other formats can show too.
type list interface {
	asReport() *Report
}

func (r *Report) asReport() *Report { return r }

// Write adds a document, which must not be changed afterwards. One that is no list of results has only the first two formats.
func (w *Writer) Write(d Document) error {
	if findings, isLint := d.(Findings); isLint {
		w.totals.lint.add(findings)
	}
	switch l, isList := d.(list); {
	case w.format == JSON:
		w.writeJSON(d)
	case w.format == Text || !isList:
		d.writeText(w)
	default:
		r := l.asReport()
		if r.err == nil {
			w.reports = append(w.reports, r)
		}
		return r.err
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
	case Markdown:
		w.writeMarkdown()
	}
	return w.flush(err)
}

// flush returns the format's own error, or else that of a write.
func (w *Writer) flush(err error) error {
	if err = cmp.Or(err, w.out.Flush()); err != nil {
		return fmt.Errorf("%w: %w", ErrWrite, err)
	}
	return w.err
}

func (w *Writer) isSequence() bool { return len(w.reports) > 0 && w.reports[0].Change != nil }

// judged lists the reports that the exit code speaks of.
func (w *Writer) judged() []*Report {
	if w.isSequence() && !w.options.EveryStep {
		return w.reports[len(w.reports)-1:]
	}
	return w.reports
}

// subject is what the whole output is about, if it is one thing.
func (w *Writer) subject() string {
	if len(w.reports) == 0 || slices.ContainsFunc(w.reports, func(r *Report) bool { return r.File != w.reports[0].File }) {
		return ""
	}
	return cmp.Or(w.reports[0].subject, w.reports[0].File)
}

// summary sums up a whole output in a few sentences, which hold no names.
func (w *Writer) summary() string {
	var sentences []string
	tally := tallyOf(w.judged()...)
	switch scope := count(tally.total(), "property", "properties"); {
	case len(w.reports) == 0:
	case w.totals.lint.files > 0:
		sentences = append(sentences, w.totals.lint.String())
	case w.reports[0].summary != "":
		for _, r := range w.reports {
			sentences = append(sentences, r.summary)
		}
	case w.isSequence() && w.options.EveryStep:
		sentences = append(sentences, "Over all "+count(len(w.reports), "step", "steps")+": "+tally.String()+".")
	case w.isSequence():
		sentences = append(sentences, "After "+count(w.reports[len(w.reports)-1].Change.Step, "change", "changes")+": "+tally.String()+".")
	default:
		sentences = append(sentences, scope+": "+tally.String()+".")
	}
	if len(w.failures) > 0 {
		sentences = append(sentences, count(len(w.failures), "input", "inputs")+" could not be checked.")
	}
	return strings.Join(sentences, " ")
}

func sameRun(r, other *frontend.Run) bool {
	sameParty := func(a, b *frontend.Party) bool { return a.Field == b.Field && slices.Equal(a.Holds, b.Holds) }
	sameStep := func(a, b frontend.Step) bool {
		return a.Admin.Field == b.Admin.Field && a.Target.Field == b.Target.Field && a.Rule == b.Rule && a.Position == b.Position
	}
	return r.Ending == other.Ending && slices.EqualFunc(r.Parties, other.Parties, sameParty) && slices.EqualFunc(r.Steps, other.Steps, sameStep)
}
