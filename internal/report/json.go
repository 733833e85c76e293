package report

import (
	"bufio"
	"fmt"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
)

const jsonVersion = 1

// jsonFormat appends its output by hand: a step's members depend on the wording,
// and reflection would cost more than the search for a short check or a long trace.
type jsonFormat struct {
	out *bufio.Writer
}

func (f *jsonFormat) add(r *Report) {
	j := jsonText{b: f.out.AvailableBuffer(), spill: f.out}
	j.open('{')
	j.number("version", jsonVersion)
	j.text("file", r.File)
	if r.Change != nil {
		j.number("step", r.Change.Step)
		j.text("change", r.Change.Text)
		j.nonZero("line", int(r.Change.Position.Line))
	}
	j.key("results").open('[')
	for i := range r.Results {
		j.result(&r.Results[i], r)
	}
	j.close(']')
	j.close('}')
	_, _ = f.out.Write(append(j.b, '\n'))
}

func (*jsonFormat) fail(Failure) {}

func (*jsonFormat) finish() error { return nil }

// MarshalJSON gives the object that check writes, for commands that put a result inside their own.
// Each step names its file.
func (r *Result) MarshalJSON() ([]byte, error) {
	var j jsonText
	j.result(r, &Report{})
	return j.b, nil
}

type jsonText struct {
	b         []byte
	needComma bool
	spill     *bufio.Writer // takes what is finished, so that a long trace is never held whole
}

func (j *jsonText) result(r *Result, in *Report) {
	j.open('{')
	j.text("name", r.Name)
	j.text("verdict", r.Verdict.String())
	j.text("status", r.Status().String())
	j.text("engine", string(r.Engine))
	j.key("checked").literal(strconv.FormatBool(r.Checked))
	if r.Claim != "" {
		j.text("kind", r.Kind.String())
		j.text("property", r.Claim)
	}
	j.nonZero("line", int(r.Position.Line))
	if r.Reason != "" {
		j.text("reason", r.Reason)
	}
	if in.Change != nil {
		j.key("changed").literal(strconv.FormatBool(r.Changed))
	}
	if in.Change != nil || r.Reuse.Kind != engine.Scratch {
		j.key("reuse").open('{')
		j.text("kind", r.Reuse.Kind.String())
		j.nonZero("kept", r.Reuse.Kept)
		j.close('}')
	}
	if r.Run != nil {
		j.run(r.Run, in.File)
	}
	j.list("explanation", r.Explanation)
	j.stats(r)
	j.close('}')
}

func (j *jsonText) stats(r *Result) {
	j.key("stats").open('{')
	j.key("seconds").literal(strconv.FormatFloat(r.Elapsed.Seconds(), 'f', -1, 64))
	j.nonZero("states", r.Stats.States)
	j.nonZero("transitions", r.Stats.Transitions)
	j.nonZero("cubes", r.Stats.Cubes)
	j.nonZero("solver_calls", r.Stats.SolverCalls)
	j.close('}')
}

func (j *jsonText) run(run *frontend.Run, file string) {
	if run.Witness != nil {
		j.text("witness", run.Witness.Value)
	}
	j.newcomers(run.Parties)
	j.key("trace").open('[')
	tails := map[*frontend.Act][]byte{}
	for i := range run.Steps {
		step := &run.Steps[i]
		if tails[step.Act] == nil {
			tails[step.Act] = actMembers(step.Act, file)
		}
		j.open('{')
		j.text("action", step.Action)
		j.text("admin", step.Admin.Value)
		j.text(step.Target.Key, step.Target.Value)
		j.b = append(j.b, tails[step.Act]...)
		j.list("statements", step.Statements)
		j.close('}')
		if j.spill != nil && len(j.b) > 16<<10 {
			_, _ = j.spill.Write(j.b)
			j.b = j.spill.AvailableBuffer()
		}
	}
	j.close(']')
	j.list("statements", run.Closing)
}

// actMembers encodes what every step with this act ends in, from the comma on.
func actMembers(act *frontend.Act, file string) []byte {
	j := jsonText{needComma: true}
	for _, field := range act.Details {
		j.text(field.Key, field.Value)
	}
	j.text("rule", act.Rule)
	j.number("line", int(act.Position.Line))
	if act.Position.File != file && act.Position.File != "" {
		j.text("file", act.Position.File)
	}
	return j.b
}

func (j *jsonText) newcomers(parties []*frontend.Party) {
	opened := false
	for _, party := range parties {
		if !party.Joins {
			continue
		}
		if !opened {
			j.key("newcomers").open('[')
			opened = true
		}
		j.open('{')
		j.text("name", party.Value)
		j.key("roles").strings(party.JoinsWith)
		j.close('}')
	}
	if opened {
		j.close(']')
	}
}

func (j *jsonText) separate() {
	if j.needComma {
		j.b = append(j.b, ',')
	}
	j.needComma = true
}

func (j *jsonText) open(bracket byte) {
	j.separate()
	j.b, j.needComma = append(j.b, bracket), false
}

func (j *jsonText) close(bracket byte) { j.b, j.needComma = append(j.b, bracket), true }

func (j *jsonText) key(name string) *jsonText {
	j.string(name)
	j.b, j.needComma = append(j.b, ':'), false
	return j
}

func (j *jsonText) literal(text string) {
	j.separate()
	j.b = append(j.b, text...)
}

func (j *jsonText) text(key, value string) { j.key(key).string(value) }

func (j *jsonText) number(key string, n int) { j.key(key).literal(strconv.Itoa(n)) }

func (j *jsonText) nonZero(key string, n int) {
	if n != 0 {
		j.number(key, n)
	}
}

func (j *jsonText) list(key string, values []string) {
	if len(values) > 0 {
		j.key(key).strings(values)
	}
}

func (j *jsonText) strings(values []string) {
	j.open('[')
	for _, value := range values {
		j.string(value)
	}
	j.close(']')
}

// string escapes whatever is not a visible character, since JSON is often read on a terminal.
func (j *jsonText) string(s string) {
	j.separate()
	b := j.b
	b = append(b, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case ' ' <= r && r <= '~':
			b = append(b, byte(r))
		case strconv.IsGraphic(r):
			b = utf8.AppendRune(b, r)
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				b = fmt.Appendf(b, `\u%04x`, unit)
			}
		}
	}
	b = append(b, '"')
	j.b = b
}
