package report

import (
	"encoding/json"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

const sarifSchema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool        sarifTool         `json:"tool"`
		Invocations []sarifInvocation `json:"invocations"`
		Results     []sarifResult     `json:"results"`
	}
	sarifTool struct {
		Driver sarifDriver `json:"driver"`
	}
	sarifDriver struct {
		Name    string      `json:"name"`
		Version string      `json:"version,omitempty"`
		Rules   []sarifRule `json:"rules"`
	}
	sarifRule struct {
		ID    string       `json:"id"`
		Short sarifMessage `json:"shortDescription"`
		Full  sarifMessage `json:"fullDescription"`
		Help  sarifMessage `json:"help"`
	}
	sarifInvocation struct {
		Successful    bool                `json:"executionSuccessful"`
		Notifications []sarifNotification `json:"toolExecutionNotifications,omitempty"`
	}
	sarifNotification struct {
		Level     string          `json:"level"`
		Message   sarifMessage    `json:"message"`
		Locations []sarifLocation `json:"locations"`
	}
	sarifResult struct {
		RuleID     string          `json:"ruleId"`
		Kind       string          `json:"kind,omitempty"`
		Level      string          `json:"level"`
		Message    sarifMessage    `json:"message"`
		Locations  []sarifLocation `json:"locations"`
		CodeFlows  []sarifCodeFlow `json:"codeFlows,omitempty"`
		Properties sarifProperties `json:"properties,omitzero"`
	}
	sarifProperties struct {
		Name    string `json:"name"`
		Verdict string `json:"verdict"`
		Step    *int   `json:"step,omitempty"`
	}
	sarifCodeFlow struct {
		ThreadFlows []sarifThreadFlow `json:"threadFlows"`
	}
	sarifThreadFlow struct {
		Locations []sarifFlowStep `json:"locations"`
	}
	sarifFlowStep struct {
		Location sarifLocation `json:"location"`
	}
	sarifLocation struct {
		Physical sarifPhysical `json:"physicalLocation"`
		Message  sarifMessage  `json:"message,omitzero"`
	}
	sarifPhysical struct {
		Artifact sarifArtifact `json:"artifactLocation"`
		Region   sarifRegion   `json:"region"`
	}
	sarifArtifact struct {
		URI string `json:"uri"`
	}
	sarifRegion struct {
		StartLine int32 `json:"startLine"`
	}
	sarifMessage struct {
		Text string `json:"text"`
	}
)

func newSARIFRule(id, short, full, help string) sarifRule {
	return sarifRule{id, sarifMessage{short}, sarifMessage{full}, sarifMessage{help}}
}

func (w *Writer) writeSARIFLog(rules []sarifRule, notifications []sarifNotification, results []sarifResult) error {
	run := sarifRun{
		Tool:        sarifTool{sarifDriver{Name: "rolereach", Version: w.options.Version, Rules: rules}},
		Invocations: []sarifInvocation{{Successful: len(w.failures) == 0, Notifications: notifications}},
		Results:     append([]sarifResult{}, results...), // never null
	}
	return json.NewEncoder(w.out).Encode(sarifLog{sarifSchema, "2.1.0", []sarifRun{run}})
}

func sarifRules() []sarifRule {
	const breakRun = "Follow the code flow, and remove or tighten one of the rules that it uses."
	return []sarifRule{
		newSARIFRule("never", "Forbidden access can be obtained", "A sequence of permitted administrative actions brings about what a never property forbids.", breakRun),
		newSARIFRule("always", "A requirement can be broken", "A sequence of permitted administrative actions breaks what an always property requires.", breakRun),
		newSARIFRule("possible", "Required access cannot be obtained", "No sequence of permitted administrative actions brings about what a possible property requires.", "Add or loosen a rule, or restore one that was removed."),
		newSARIFRule("unknown", "A property was not decided", "The search ended before it had an answer, so the property may be violated.", "Raise --timeout or --max-memory, or try another engine."),
	}
}

// writeSARIF leaves out the properties that hold, unless they are explained, since code scanning services make an alert of every result.
func (w *Writer) writeSARIF() error {
	var notifications []sarifNotification
	for _, f := range w.failures {
		notifications = append(notifications, sarifNotification{"error", sarifText(f.Message), []sarifLocation{sarifPlace(policy.Position{}, f.File, "")}})
	}
	var results []sarifResult
	for n, r := range w.judged() {
		for i := range r.Results {
			result := &r.Results[i]
			repeats := n > 0 && r.Change != nil && !result.Changed
			if !repeats && (result.Status() != policy.Holds || w.options.Explained && result.Run == nil) {
				results = append(results, sarifResultOf(result, r))
			}
		}
	}
	return w.writeSARIFLog(sarifRules(), notifications, results)
}

func sarifResultOf(r *Result, in *Report) sarifResult {
	result := sarifResult{
		RuleID: r.Kind.String(), Level: "error",
		Locations:  []sarifLocation{sarifPlace(r.Position, in.File, "")},
		Properties: sarifProperties{Name: printable.String(r.Name), Verdict: r.Verdict.String()},
	}
	if r.Verdict == policy.Unknown {
		result.RuleID, result.Level = "unknown", "warning"
	} else if r.Status() == policy.Holds {
		result.Kind, result.Level = "pass", "none"
	}
	sentences := []string{r.title() + " " + statusText(r.Status()) + " (" + r.finding() + ")."}
	if r.Claim != "" {
		sentences = append(sentences, "It says "+r.Claim+".")
	}
	if in.Change != nil {
		result.Properties.Step = &in.Change.Step
		sentences = append(sentences, "This is at "+in.Change.title()+".")
	}
	result.Message = sarifText(strings.Join(sentences, " "))
	for _, line := range r.Explanation {
		result.Message.Text += "\n" + sarifText(line).Text
	}
	if r.Run != nil {
		result.CodeFlows = []sarifCodeFlow{{[]sarifThreadFlow{sarifFlow(r, in.File)}}}
	}
	return result
}

func sarifFlow(r *Result, file string) sarifThreadFlow {
	steps := make([]sarifFlowStep, 0, len(r.Run.Steps)+1)
	for i := range r.Run.Steps {
		step := &r.Run.Steps[i]
		text := strings.Join(append([]string{step.Sentence() + ", by " + step.Rule + "."}, step.Statements...), " ")
		steps = append(steps, sarifFlowStep{sarifPlace(step.Position, file, text)})
	}
	ending := strings.Join(append([]string{conclusion(r.Run)}, r.Run.Closing...), " ")
	return sarifThreadFlow{append(steps, sarifFlowStep{sarifPlace(r.Position, file, ending)})}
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
	text = printable.String(text)
	if strings.ContainsAny(text, "[]{}") {
		text = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, "{", "{{", "}", "}}").Replace(text)
	}
	return sarifMessage{text}
}
