package report

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	Name    string   `xml:"name,attr"`
	junitCounts
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Time  string      `xml:"time,attr"`
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr"`
	Line    int32         `xml:"line,attr,omitempty"`
	Time    string        `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr"`
	Details string `xml:",chardata"`
}

// writeJUnit makes each property a test case. An unknown one is an error and not a skip, which would pass.
func (w *Writer) writeJUnit() error {
	all := junitSuites{Name: "rolereach"}
	for _, r := range w.judged() {
		all.Suites = append(all.Suites, junitSuiteOf(r))
	}
	for _, f := range w.failures {
		file := printable.String(f.File)
		problem := &junitProblem{Message: printable.String(f.Message), Type: "input"}
		all.Suites = append(all.Suites, junitSuite{
			Name: file, junitCounts: junitCounts{Tests: 1, Errors: 1}, Time: junitTime(0),
			Cases: []junitCase{{Name: "input", Class: file, File: file, Time: junitTime(0), Error: problem}},
		})
	}
	for _, suite := range all.Suites {
		all.Tests += suite.Tests
		all.Failures += suite.Failures
		all.Errors += suite.Errors
	}
	fmt.Fprint(w.out, xml.Header)
	encoder := xml.NewEncoder(w.out)
	encoder.Indent("", "  ")
	if err := encoder.Encode(all); err != nil {
		return err
	}
	return w.out.WriteByte('\n')
}

func junitSuiteOf(r *Report) junitSuite {
	file, tally := printable.String(r.File), tallyOf(r)
	suite := junitSuite{Name: file, junitCounts: junitCounts{tally.total(), tally.Violated, tally.Unknown}}
	if r.Change != nil {
		suite.Name += ", " + r.Change.title()
	}
	var elapsed time.Duration
	for i := range r.Results {
		result := &r.Results[i]
		test := junitCase{Name: printable.String(result.Name), Class: suite.Name, File: file, Line: result.Position.Line, Time: junitTime(result.Elapsed)}
		problem := &junitProblem{Message: result.finding(), Type: result.Status().String(), Details: detailsText(result, r.File)}
		switch result.Status() {
		case policy.Violated:
			test.Failure = problem
		case policy.Undecided:
			test.Error = problem
		case policy.Holds:
			test.Output = problem.Details
		}
		elapsed += result.Elapsed
		suite.Cases = append(suite.Cases, test)
	}
	suite.Time = junitTime(elapsed)
	return suite
}

// junitTime has three decimals, which is the most that Maven's schema accepts.
func junitTime(d time.Duration) string { return strconv.FormatFloat(d.Seconds(), 'f', 3, 64) }

func detailsText(r *Result, file string) string {
	var text strings.Builder
	out := bufio.NewWriter(&text)
	writeDetails(out, r, file, "")
	_ = out.Flush() // a Builder cannot fail
	return text.String()
}
