package report

import "bufio"

// document gathers everything for a format that is written as a whole.
type document struct {
	out      *bufio.Writer
	options  Options
	write    func(*document) error
	reports  []*Report
	failures []Failure
}

func (d *document) add(r *Report) { d.reports = append(d.reports, r) }

func (d *document) fail(f Failure) { d.failures = append(d.failures, f) }

func (d *document) finish() error { return d.write(d) }

func (d *document) isSequence() bool { return len(d.reports) > 0 && d.reports[0].Change != nil }

// judged lists the reports that the exit code speaks of.
func (d *document) judged() []*Report {
	if d.isSequence() && !d.options.EveryStep {
		return d.reports[len(d.reports)-1:]
	}
	return d.reports
}
