package report

import (
	"bufio"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
)

const jsonVersion = 1

// jsonText appends its output by hand: a step's members depend on the wording,
// and reflection would cost more than the search for a short check or a long trace.
type jsonText struct {
	b         []byte
	needComma bool
	spill     *bufio.Writer // takes what is finished, so that a long trace is never held whole
}

func (w *Writer) writeJSON(d Document) {
	j := jsonText{b: w.out.AvailableBuffer(), spill: w.out}
	j.object(func() {
		j.number("version", jsonVersion)
		d.writeJSON(&j)
	})
	_, _ = w.out.Write(append(j.b, '\n'))
}

func (r *Report) writeJSON(j *jsonText) {
	j.text("file", r.File)
	if r.Change != nil {
		j.number("step", r.Change.Step)
		j.text("change", r.Change.Text)
		j.nonZero("line", int(r.Change.Position.Line))
	}
	objects(j, "results", r.Results, func(result Result) { j.result(&result, r) })
}

func (j *jsonText) result(r *Result, in *Report) {
	j.text("name", r.Name)
	j.text("verdict", r.Verdict.String())
	j.text("status", r.Status().String())
	j.text("engine", string(r.Engine))
	j.boolean("checked", r.Checked)
	if r.Claim != "" {
		j.text("kind", r.Kind.String())
		j.text("property", r.Claim)
	}
	j.nonZero("line", int(r.Position.Line))
	j.nonEmpty("reason", r.Reason)
	if in.Change != nil {
		j.boolean("changed", r.Changed)
	}
	if in.Change != nil || r.Reuse.Kind != engine.Scratch {
		j.key("reuse").object(func() {
			j.text("kind", r.Reuse.Kind.String())
			j.nonZero("kept", r.Reuse.Kept)
		})
	}
	if r.Run != nil {
		j.run(r.Run, in.File)
	}
	j.list("explanation", r.Explanation)
	j.key("stats").object(func() {
		j.key("seconds").literal(strconv.FormatFloat(r.Elapsed.Seconds(), 'f', -1, 64))
		j.nonZero("states", r.Stats.States)
		j.nonZero("transitions", r.Stats.Transitions)
		j.nonZero("cubes", r.Stats.Cubes)
		j.nonZero("solver_calls", r.Stats.SolverCalls)
	})
}

func (j *jsonText) run(run *frontend.Run, file string) {
	if run.Witness != nil {
		j.text("witness", run.Witness.Value)
	}
	if newcomers := slices.DeleteFunc(slices.Clone(run.Parties), func(p *frontend.Party) bool { return !p.Joins }); len(newcomers) > 0 {
		objects(j, "newcomers", newcomers, func(party *frontend.Party) {
			j.text("name", party.Value)
			j.key("roles").strings(party.JoinsWith)
		})
	}
	tails := map[*frontend.Act][]byte{}
	objects(j, "trace", run.Steps, func(step frontend.Step) {
		if tails[step.Act] == nil {
			tails[step.Act] = actMembers(step.Act, file)
		}
		j.text("action", step.Action)
		j.text("admin", step.Admin.Value)
		j.text(step.Target.Key, step.Target.Value)
		j.b = append(j.b, tails[step.Act]...)
		j.list("statements", step.Statements)
	})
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

func (j *jsonText) object(members func()) {
	j.open('{')
	members()
	j.close('}')
}

// objects writes an array with an object for each item.
func objects[T any](j *jsonText, key string, items []T, members func(T)) {
	j.key(key).open('[')
	for _, item := range items {
		j.object(func() { members(item) })
		if j.spill != nil && len(j.b) > 16<<10 {
			_, _ = j.spill.Write(j.b)
			j.b = j.spill.AvailableBuffer()
		}
	}
	j.close(']')
}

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

func (j *jsonText) boolean(key string, b bool) { j.key(key).literal(strconv.FormatBool(b)) }

func (j *jsonText) nonEmpty(key, value string) {
	if value != "" {
		j.text(key, value)
	}
}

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
