package report

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/analysis/diff"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// GitHub's code scanning shows no more results than this, and no more steps of a flow. It refuses a file of over 10 MB when compressed.
const (
	sarifResults   = 5000
	sarifFlowSteps = 1000
	sarifBytes     = 8 << 20 // of results with flows; the rest have none
	sarifRunes     = 1500    // of a message
)

const inputRule = "input"

func sarifRules() []sarifRule {
	const breakRun = "Follow the code flow, and remove or tighten one of the rules that it uses."
	return []sarifRule{
		newSARIFRule("never", "Forbidden access can be obtained", "A sequence of permitted administrative actions brings about what a never property forbids.", breakRun),
		newSARIFRule("always", "A requirement can be broken", "A sequence of permitted administrative actions breaks what an always property requires.", breakRun),
		newSARIFRule("possible", "Required access cannot be obtained", "No sequence of permitted administrative actions brings about what a possible property requires.", "Add or loosen a rule, or restore one that was removed."),
		newSARIFRule("unknown", "A property was not decided", "The search ended before it had an answer, so the property may be violated.", "Raise --timeout or --max-memory, or try another engine."),
		newSARIFRule(string(diff.Violators), "A violated property has a new violator", "Somebody who could not violate the property before the change now can.", breakRun),
		newSARIFRule(string(diff.Guards), "A dropped property is broken", "The change drops or edits a property that held, and the new rules break it as it was.", "Restore the property, or confirm that it no longer applies."),
		newSARIFRule(string(diff.Shortcuts), "Access no longer needs another user", "Somebody now holds, or can obtain alone, what took another user's action before.", breakRun),
	}
}

// sarifWriter gathers results up to the limits.
type sarifWriter struct {
	run         sarifRun
	bytes, left int
	taken       map[string]int // by fingerprint
	err         error
}

// writeSARIF leaves out what passes, since code scanning makes an alert of every result. An error
// is a result as well as a notification: an upload with no results would close every alert as fixed.
func (w *Writer) writeSARIF() error {
	rules := sarifRules()
	if w.totals.lint.files > 0 {
		rules = lintRules()
	}
	rules = append(rules, newSARIFRule(inputRule, "An input could not be checked", "The command failed, so nothing is known about this input.", "Correct what the message names."))
	s := &sarifWriter{taken: map[string]int{}, run: sarifRun{
		Tool: sarifTool{sarifDriver{Name: "rolereach", Version: w.options.Version, Rules: rules}}, Results: []sarifResult{},
		Invocations: []sarifInvocation{{Successful: len(w.failures) == 0}},
	}}
	for _, f := range w.failures {
		if f.Position.File == "" {
			s.notify("error", f.Message)
			continue
		}
		at := sarifPlace(f.Position, f.Position.File, "")
		s.notify("error", f.Message, at)
		s.add(sarifResult{RuleID: inputRule, Level: "error", Message: sarifText(f.Message), Locations: []sarifLocation{at}}, f.Position.File)
	}
	all := slices.DeleteFunc(byLevel(w.judged()), func(r listed) bool {
		return r.level() == passing || r.report > 0 && r.in.Change != nil && !r.Changed
	})
	// Each property gets its first violator in before any gets a second.
	rest := make([][]reacher, len(all))
	for i, r := range all {
		if rest[i] = r.reachers(r.isNew); len(rest[i]) == 0 {
			s.addResult(r, r.Result, "")
		} else {
			s.addViolators(r, rest[i][:1])
			rest[i] = rest[i][1:]
		}
	}
	for i, r := range all {
		s.addViolators(r, rest[i])
	}
	if w.err = s.err; s.left > 0 {
		s.notify("warning", fmt.Sprintf("This is cut short at the %d results that code scanning shows: %d more are left out. The text and JSON formats have them all.", sarifResults, s.left))
	}
	return json.NewEncoder(w.out).Encode(sarifLog{sarifSchema, "2.1.0", []sarifRun{s.run}})
}

func (s *sarifWriter) notify(level, message string, at ...sarifLocation) {
	invocation := &s.run.Invocations[0]
	invocation.Notifications = append(invocation.Notifications, sarifNotification{level, sarifText(message), at})
}

func (s *sarifWriter) isFull() bool { return len(s.run.Results) == sarifResults }

// add gives the result a fingerprint that no other has, and that holds no line number.
func (s *sarifWriter) add(result sarifResult, identity ...string) {
	if s.isFull() {
		s.left++
		return
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q", result.RuleID, identity))
	hash := fmt.Sprintf("%x", sum[:8])
	s.taken[hash]++
	result.Fingerprints.Primary = fmt.Sprintf("%s:%d", hash, s.taken[hash])
	encoded, err := json.Marshal(result)
	s.run.Results, s.bytes, s.err = append(s.run.Results, result), s.bytes+len(encoded), cmp.Or(s.err, err)
}

func (s *sarifWriter) addViolators(r listed, people []reacher) {
	for i, p := range people {
		if s.isFull() {
			s.left += len(people) - i
			return
		}
		own, err := r.All.resultOf(p)
		if s.err = cmp.Or(s.err, err); err == nil {
			own.Claim, own.Explanation = r.Claim, r.Explanation
			s.addResult(r, &own, p.name)
		}
	}
}

// addResult takes the verdict and the run from own, which is about one violator if that has a name.
func (s *sarifWriter) addResult(r listed, own *Result, violator string) {
	at := []sarifLocation{sarifPlace(r.place(), r.in.File, "")}
	result := sarifResult{RuleID: r.Kind.String(), Level: "error", Locations: at}
	h, sentence := cmp.Or(r.heading, &heading{}), r.title()+" "+statusText(r.Standing())
	switch {
	case h.isLint && h.level == undecided:
		s.notify("warning", h.title, at...)
		return
	case h.isLint:
		s.add(sarifResult{RuleID: h.rule, Level: "warning", Message: sarifText(h.title), Locations: at}, at[0].Physical.Artifact.URI, h.identity)
		return
	case r.level() == undecided:
		result.RuleID, result.Level = "unknown", "warning"
	case r.level() == notable:
		result.Level = "warning"
	}
	if h.rule != "" && r.level() != undecided {
		result.RuleID, sentence = h.rule, h.label+": "+r.title()
	} else if violator != "" {
		sentence += " by " + violator
	}
	result.Properties = sarifProperties{Name: printable.String(r.Name), Verdict: r.Verdict.String(), User: printable.String(violator)}
	sentences := []string{sentence + " (" + own.finding() + ")."}
	if r.Claim != "" {
		sentences = append(sentences, "It says "+r.Claim+".")
	}
	if r.in.Change != nil {
		result.Properties.Step = &r.in.Change.Step
		sentences = append(sentences, "This is at "+r.in.Change.title()+".")
	}
	lines := append([]string{strings.Join(sentences, " ")}, r.Explanation...)
	if own.Run != nil && s.bytes > sarifBytes {
		lines = append(lines, "The run is left out, to keep this file small enough to upload.")
	} else if own.Run != nil {
		result.CodeFlows = []sarifCodeFlow{{[]sarifThreadFlow{sarifFlow(own.Run, r.Position, r.in.File)}}}
		if len(own.Run.Steps) >= sarifFlowSteps {
			lines = append(lines, "The code flow is cut short at what code scanning shows.")
		}
	}
	for i := range lines {
		lines[i] = sarifText(lines[i]).Text
	}
	result.Message.Text = strings.Join(lines, "\n")
	s.add(result, fileURI(r.in.File), cmp.Or(h.identity, r.Name), violator)
}

// sarifFlow keeps the two ends of a long run.
func sarifFlow(run *frontend.Run, property policy.Position, file string) sarifThreadFlow {
	var steps []sarifFlowStep
	add := func(at policy.Position, sentence string, more ...[]string) {
		steps = append(steps, sarifFlowStep{sarifPlace(at, file, strings.Join(append([]string{sentence}, slices.Concat(more...)...), " "))})
	}
	grounds := func(all []frontend.Ground) (sentences []string) {
		for _, line := range groundLines(all) {
			sentences = append(sentences, line+".")
		}
		return sentences
	}
	for i := 0; i < len(run.Steps); i++ {
		if len(run.Steps) >= sarifFlowSteps && i == sarifFlowSteps/2 {
			hidden := len(run.Steps) - (sarifFlowSteps - 2) // the notice and the ending have a place too
			add(run.Steps[i].Position, count(hidden, "step is", "steps are")+" left out here.")
			i += hidden
		}
		step := &run.Steps[i]
		add(step.Position, step.Sentence()+", by "+step.Rule+".", grounds(step.Grounds), step.Statements)
	}
	add(property, conclusion(run), grounds(run.Grounds), run.Closing)
	return sarifThreadFlow{steps}
}

// sarifPlace puts what has no line of its own, such as a goal from the command line, on the file's first.
func sarifPlace(at policy.Position, file, text string) sarifLocation {
	if at.File != "" && at.Line > 0 {
		file = at.File
	}
	return sarifLocation{sarifPhysical{sarifArtifact{fileURI(file)}, sarifRegion{max(at.Line, 1)}}, sarifText(text)}
}

func fileURI(path string) string {
	uri := url.URL{Path: filepath.ToSlash(filepath.Clean(path))}
	if filepath.IsAbs(path) {
		uri.Scheme, uri.Path = "file", "/"+strings.TrimPrefix(uri.Path, "/")
	}
	return uri.String()
}

// sarifText escapes what a SARIF viewer would read as a link or a placeholder.
func sarifText(text string) sarifMessage {
	text = clipped(printable.String(text), sarifRunes)
	if strings.ContainsAny(text, "[]{}") {
		text = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, "{", "{{", "}", "}}").Replace(text)
	}
	return sarifMessage{text}
}
