package report

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"fmt"
	"strconv"
	"time"

	"github.com/rolereach/rolereach/internal/support/printable"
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
		file := printable.String(cmp.Or(f.Position.File, "rolereach"))
		problem := &junitProblem{Message: printable.String(f.Message), Type: "input"}
		all.Suites = append(all.Suites, junitSuite{
			Name: file, junitCounts: junitCounts{Tests: 1, Errors: 1}, Time: junitTime(0),
			Cases: []junitCase{{Name: "input", Class: file, File: file, Line: f.Position.Line, Time: junitTime(0), Error: problem}},
		})
	}
	if len(all.Suites) == 0 {
		all.Suites = append(all.Suites, junitSuiteOf(&Report{File: "rolereach"}))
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

// junitSuiteOf has a passing case when there is no other, since Jenkins fails a build whose report has none.
func junitSuiteOf(r *Report) junitSuite {
	file := printable.String(r.File)
	suite := junitSuite{Name: file}
	if r.Change != nil {
		suite.Name += ", " + r.Change.title()
	}
	var elapsed time.Duration
	for i := range r.Results {
		result := &r.Results[i]
		test := junitCase{Name: printable.String(result.Name), Class: suite.Name, File: file, Line: result.place().Line, Time: junitTime(result.Elapsed)}
		if own := result.place(); own.Line > 0 && own.File != "" {
			test.File = printable.String(own.File)
		}
		details := textOf(func(out *bufio.Writer) { writeDetails(out, result, runStyle{file: r.File}) })
		problem := &junitProblem{Message: result.finding(), Type: result.level().String(), Details: details}
		switch result.level() {
		case failing:
			test.Failure, suite.Failures = problem, suite.Failures+1
		case undecided:
			test.Error, suite.Errors = problem, suite.Errors+1
		case notable, passing:
			test.Output = details
		}
		elapsed += result.Elapsed
		suite.Cases = append(suite.Cases, test)
	}
	if len(suite.Cases) == 0 {
		suite.Cases = []junitCase{{Name: "no findings", Class: suite.Name, File: file, Time: junitTime(0), Output: r.summary}}
	}
	suite.Tests, suite.Time = len(suite.Cases), junitTime(elapsed)
	return suite
}

// junitTime has three decimals, which is the most that Maven's schema accepts.
func junitTime(d time.Duration) string { return strconv.FormatFloat(d.Seconds(), 'f', 3, 64) }
