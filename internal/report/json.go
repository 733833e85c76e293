package report

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

const jsonVersion = 1

// jsonText appends its output by hand: a step's members depend on the wording,
// and reflection would cost more than the search for a short check or a long trace.
type jsonText struct {
	b         []byte
	needComma bool
	spill     *bufio.Writer            // takes what is finished, so that a long trace is never held whole
	tails     map[*frontend.Act][]byte // what the steps with an act end in
	swapped   [2]string                // in a run, each of these users is written as the other
	err       error
}

func (w *Writer) writeJSON(d Document) {
	j := jsonText{b: w.out.AvailableBuffer(), spill: w.out}
	j.object(func() {
		j.number("version", jsonVersion)
		d.writeJSON(&j)
	})
	if w.err = cmp.Or(w.err, j.err); w.err == nil {
		_, _ = w.out.Write(append(j.b, '\n'))
	}
}

func (r *Report) writeJSON(j *jsonText) {
	j.text("file", r.File)
	if r.Change != nil {
		j.number("step", r.Change.Step)
		j.text("change", r.Change.Text)
		j.nonZero("line", int(r.Change.Position.Line))
	}
	objects(j, "results", r.Results, func(result Result) { j.result(&result, r) })
	if r.judged {
		objects(j, "gone", r.Gone, func(v Violation) {
			j.text("property", v.Property)
			j.nonEmpty("user", v.User)
		})
	}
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
		j.boolean("shortest", r.Shortest)
		j.run(r.Run, in.File)
	}
	j.violators(r)
	j.list("explanation", r.Explanation)
	j.key("stats").object(func() {
		j.key("seconds").literal(strconv.FormatFloat(r.Elapsed.Seconds(), 'f', -1, 64))
		j.nonZero("states", r.Stats.States)
		j.nonZero("transitions", r.Stats.Transitions)
		j.nonZero("cubes", r.Stats.Cubes)
		j.nonZero("solver_calls", r.Stats.SolverCalls)
	})
}

func (j *jsonText) violators(r *Result) {
	if r.All != nil {
		j.key("violators").strings(r.Violators())
		j.list("maybe_violators", r.MaybeViolators())
	} else if r.Status() == policy.Violated && r.Run != nil && r.Run.Witness != nil && r.Run.Witness.Joins {
		j.text("violator", r.witness)
	}
	if r.accepted != nil && r.Status() == policy.Violated {
		j.boolean("accepted", r.isAccepted())
		j.key("new_violators").strings(slices.DeleteFunc(r.NewViolators(), func(name string) bool { return name == "" }))
	}
}

func (j *jsonText) party(key string, p *frontend.Party) {
	name := p.Value
	if i := slices.Index(j.swapped[:], name); i >= 0 && p.Key == "user" && j.swapped[1-i] != "" {
		name = j.swapped[1-i]
	}
	j.text(key, name)
}

func (j *jsonText) grounds(grounds []frontend.Ground) {
	if len(grounds) > 0 {
		objects(j, "through", grounds, func(g frontend.Ground) {
			j.party(g.Party.Key, g.Party)
			j.text("has", g.Has)
			j.text("through", g.Through)
		})
	}
}

func (j *jsonText) run(run *frontend.Run, file string) {
	if run.Witness != nil {
		j.party("witness", run.Witness)
	}
	if joins := func(p *frontend.Party) bool { return p.Joins }; slices.ContainsFunc(run.Parties, joins) {
		newcomers := slices.DeleteFunc(slices.Clone(run.Parties), func(p *frontend.Party) bool { return !joins(p) })
		objects(j, "newcomers", newcomers, func(party *frontend.Party) {
			j.text("name", party.Value)
			j.key("roles").strings(party.JoinsWith)
		})
	}
	if j.tails == nil {
		j.tails = map[*frontend.Act][]byte{}
	}
	objects(j, "trace", run.Steps, func(step frontend.Step) {
		if j.tails[step.Act] == nil {
			j.tails[step.Act] = actMembers(step.Act, file)
		}
		j.text("action", step.Action)
		j.party("admin", step.Admin)
		j.party(step.Target.Key, step.Target)
		j.b = append(j.b, j.tails[step.Act]...)
		j.grounds(step.Grounds)
		j.list("statements", step.Statements)
	})
	j.grounds(run.Grounds)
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
