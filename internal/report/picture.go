package report

import (
	"slices"
	"unicode/utf8"

	"github.com/rolereach/rolereach/internal/frontend"
)

// The picture has a lane for each thing that a party holds at some time, and a column for each step.
const (
	pictureSteps = 40 // a longer run is shown by its last steps
	pictureLanes = 60
	laneHeight   = 22
	columnWidth  = 56
	minColumn    = 18
	pictureWidth = 640 // the columns narrow to fit this
	labelRunes   = 28
	runeWidth    = 8
)

// lane is one party's hold on one thing.
type lane struct {
	party *frontend.Party
	thing string
}

// timeline is the part of a run that is drawn.
type timeline struct {
	first  int // the number of steps before the first one drawn
	steps  []frontend.Step
	rows   []lane // a row with no thing is the party's own, where its actions are marked
	rowOf  map[lane]int
	held   map[lane]bool // before the first step drawn
	hidden int           // lanes that never change and found no room

	left, column int
}

func newTimeline(run *frontend.Run) *timeline {
	t := &timeline{first: max(0, len(run.Steps)-pictureSteps), rowOf: map[lane]int{}, held: map[lane]bool{}}
	t.steps = run.Steps[t.first:]
	for _, party := range run.Parties {
		for _, thing := range party.Holds {
			t.held[lane{party, thing}] = true
		}
	}
	for _, step := range run.Steps[:t.first] {
		t.held[lane{step.Target, step.Thing}] = step.Gives
	}
	changing := map[*frontend.Party][]string{}
	for _, step := range t.steps {
		if !slices.Contains(changing[step.Target], step.Thing) {
			changing[step.Target] = append(changing[step.Target], step.Thing)
		}
	}
	for _, party := range run.Parties {
		acts := slices.ContainsFunc(t.steps, func(s frontend.Step) bool { return s.Admin == party })
		if acts || changing[party] != nil || party == run.Witness {
			t.addParty(party, changing[party])
		}
	}
	t.column = max(minColumn, min(columnWidth, pictureWidth/(len(t.steps)+1)))
	return t
}

func (t *timeline) addParty(party *frontend.Party, changing []string) {
	t.addRow(lane{party: party}, party.Text)
	for _, thing := range party.Holds {
		switch l := (lane{party, thing}); {
		case !t.held[l] || slices.Contains(changing, thing):
		case len(t.rows) < pictureLanes:
			t.addRow(l, thing)
		default:
			t.hidden++
		}
	}
	for _, thing := range changing {
		t.addRow(lane{party, thing}, thing)
	}
}

func (t *timeline) addRow(l lane, label string) {
	t.rowOf[l], t.rows = len(t.rows), append(t.rows, l)
	t.left = max(t.left, 32+runeWidth*min(labelRunes, utf8.RuneCountInString(label)))
}

// x is where the n-th step drawn happens, from 1. The lanes start at 0 and end one column after the last step.
func (t *timeline) x(n int) int { return t.left + n*t.column }

func (t *timeline) y(l lane) int { return (t.rowOf[l]+1)*laneHeight + laneHeight/2 }

func (p page) picture(run *frontend.Run) {
	t := newTimeline(run)
	end := t.x(len(t.steps) + 1)
	p.printf("<figure><svg role=\"img\" width=\"%[1]d\" viewBox=\"0 0 %[1]d %d\" aria-label=\"Who holds what at each step\">\n", end+8, (len(t.rows)+1)*laneHeight+4)
	for _, row := range t.rows {
		p.lane(t, row, end)
	}
	for i := range t.steps {
		p.marker(t, i)
	}
	p.printf("</svg>\n<figcaption>Bars show what is held, and rings who acts: + gives, − takes.")
	if t.first > 0 {
		p.printf(" These are the last %d of %d steps.", len(t.steps), len(run.Steps))
	}
	if t.hidden > 0 {
		p.printf(" Not drawn: %d more that are held throughout.", t.hidden)
	}
	p.printf("</figcaption></figure>\n")
}

func (p page) lane(t *timeline, l lane, end int) {
	y := t.y(l)
	if l.thing == "" {
		p.printf("<rect class=\"band\" x=\"0\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"4\"/>", y-laneHeight/2+1, end, laneHeight-2)
		p.printf("<text class=\"party\" x=\"6\" y=\"%d\">%s<title>%s</title></text>\n", y, clipped(l.party.Text, labelRunes), l.party.Text)
		return
	}
	p.printf("<text x=\"20\" y=\"%d\">%s<title>%s</title></text>", y, clipped(l.thing, labelRunes), l.thing)
	p.printf("<line class=\"track\" x1=\"%d\" x2=\"%d\" y1=\"%[3]d\" y2=\"%[3]d\"/>", t.x(0), end, y)
	held, since := t.held[l], t.x(0)
	bar := func(until int) {
		if held {
			p.printf("<rect class=\"held\" x=\"%d\" y=\"%d\" width=\"%d\" height=\"10\" rx=\"5\"/>", since, y-5, until-since)
		}
	}
	for i, step := range t.steps {
		if (lane{step.Target, step.Thing}) == l {
			bar(t.x(i + 1))
			held, since = step.Gives, t.x(i+1)
		}
	}
	bar(end)
	p.printf("\n")
}

func (p page) marker(t *timeline, i int) {
	step, number := &t.steps[i], t.first+i+1
	x, from, to := t.x(i+1), t.y(lane{party: step.Admin}), t.y(lane{step.Target, step.Thing})
	class, sign := "takes", "−"
	if step.Gives {
		class, sign = "gives", "+"
	}
	p.printf("<g class=\"%s\"><title>%d. %s</title>", class, number, step.Sentence())
	if t.first == 0 && t.column > minColumn || number%5 == 0 {
		p.printf("<text class=\"number\" x=\"%d\" y=\"%d\">%d</text>", x, laneHeight/2, number)
	}
	p.printf("<line x1=\"%[1]d\" x2=\"%[1]d\" y1=\"%d\" y2=\"%d\"/>", x, from, to)
	p.printf("<circle class=\"actor\" cx=\"%[1]d\" cy=\"%d\" r=\"4\"/><circle cx=\"%[1]d\" cy=\"%[3]d\" r=\"8\"/>", x, from, to)
	p.printf("<text class=\"sign\" x=\"%d\" y=\"%d\">%s</text></g>\n", x, to, sign)
}
