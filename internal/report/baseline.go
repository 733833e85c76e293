package report

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// Baseline is the violations that an earlier report lists, and that are accepted.
type Baseline struct {
	name    string
	reports []storedReport
}

// storedReport is the part of the JSON of check that a baseline needs.
type storedReport struct {
	Version *float64 `json:"version"`
	File    string   `json:"file"`
	Step    *int     `json:"step"`
	Results []struct {
		Name      string   `json:"name"`
		Status    string   `json:"status"`
		Property  string   `json:"property"`
		Witness   string   `json:"witness"`
		Violator  string   `json:"violator"`
		Violators []string `json:"violators"`
	} `json:"results"`
}

// Violation is a property with one of its violators, as [Result.Violators] names them.
type Violation struct {
	Property, User string
}

// ReadBaseline reads the JSON of check --all, on one line for each file or reformatted. Bad input gives a [*source.Error].
func ReadBaseline(name string, r io.Reader) (*Baseline, error) {
	text, _, err := source.Read(name, r, "")
	if err != nil {
		return nil, err
	}
	b, decoder := &Baseline{name: name}, json.NewDecoder(strings.NewReader(text))
	fail := func(offset int64, format string, args ...any) error {
		before := text[:max(0, min(int(offset), len(text)))]
		column := utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
		at := policy.Position{File: name, Line: int32(strings.Count(before, "\n") + 1), Column: int32(column)}
		return source.Errorf(at, "%s; a baseline is what check --all --format json prints", fmt.Sprintf(format, args...))
	}
	for {
		rest := text[decoder.InputOffset():]
		start := int64(len(text) - len(strings.TrimLeft(rest, " \t\r\n")))
		var stored storedReport
		err := decoder.Decode(&stored)
		syntax, malformed := errors.AsType[*json.SyntaxError](err)
		wrong, mistyped := errors.AsType[*json.UnmarshalTypeError](err)
		switch {
		case errors.Is(err, io.EOF) && len(b.reports) > 0:
			return b, nil
		case errors.Is(err, io.EOF):
			return nil, fail(0, "it is empty")
		case errors.Is(err, io.ErrUnexpectedEOF):
			return nil, fail(int64(len(text)), "it is cut short")
		case malformed:
			return nil, fail(syntax.Offset-1, "%v", err)
		case mistyped && wrong.Field != "":
			return nil, fail(start, "%s cannot be a %s", wrong.Field, wrong.Value)
		case err != nil || stored.Version == nil || stored.Results == nil || stored.Step != nil:
			return nil, fail(start, "this is no report of check")
		case *stored.Version != jsonVersion:
			return nil, fail(start, "this report has version %v, and only %d is known", *stored.Version, jsonVersion)
		}
		b.reports = append(b.reports, stored)
	}
}

// Scope says what was checked, so that a baseline knows what it can be compared with.
type Scope struct {
	SeveralFiles   bool
	SomeProperties bool   // those that the report lacks were not asked for
	User           string // if there is one, the others were not asked about
}

// Judge accepts the violations of a report that the baseline lists too, and notes those that have gone.
// Files are matched by name, unless there is one on each side.
func (b *Baseline) Judge(r *Report, scope Scope) (warnings []source.Warning, err error) {
	warn := func(format string, args ...any) {
		warnings = append(warnings, source.Warning{Position: policy.Position{File: b.name}, Message: fmt.Sprintf(format, args...)})
	}
	accepted, claims, matched := map[string]map[string]bool{}, map[string]string{}, false
	for _, stored := range b.reports {
		if (scope.SeveralFiles || len(b.reports) > 1) && !samePath(stored.File, r.File) {
			continue
		}
		matched = true
		for _, old := range stored.Results {
			if old.Status != policy.Violated.String() {
				continue
			}
			if old.Violators == nil {
				old.Violators = []string{cmp.Or(old.Violator, old.Witness)}
			}
			// Names are read from policies in Unicode's composed form, which an editor may not have kept here.
			old.Name = lex.Canonical(old.Name)
			accepted[old.Name], claims[old.Name] = map[string]bool{}, lex.Canonical(old.Property)
			for _, name := range old.Violators {
				accepted[old.Name][lex.Canonical(name)] = true
			}
		}
	}
	if !matched {
		warn("it has no report on %s, so nothing there is accepted", r.File)
	}
	r.judged = true
	for i := range r.Results {
		result := &r.Results[i]
		if result.accepted = accepted[result.Name]; result.accepted == nil {
			result.accepted = map[string]bool{}
		} else if claim := claims[result.Name]; asksOtherwise(claim, result.Claim) && syntax.IsPlaceholder(result.Name) {
			warn("its %q is another property, so it accepts nothing of this one", result.Name)
			result.accepted = map[string]bool{}
			delete(accepted, result.Name)
		} else if asksOtherwise(claim, result.Claim) {
			warn("it accepts violators of %q as that was: %s", result.Name, claim)
			r.notes = append(r.notes, fmt.Sprintf("The baseline accepts violators of %q, which has been edited since. It was %s.", result.Name, claim))
		}
		if err := result.routeViolators(); err != nil {
			return nil, err
		}
	}
	r.noteGone(accepted, scope)
	return warnings, nil
}

// asksOtherwise reports whether two claims are both known, and differ in more than whom they are about.
func asksOtherwise(a, b string) bool {
	bare := func(claim string) string {
		kind, _, _ := strings.Cut(claim, ":")
		subject, condition, _ := strings.Cut(claim, " has ")
		return fmt.Sprint(kind, strings.HasSuffix(subject, " alone"), condition)
	}
	return a != "" && b != "" && bare(a) != bare(b)
}

func samePath(a, b string) bool {
	clean := func(path string) string { return filepath.Clean(strings.ReplaceAll(path, `\`, "/")) }
	return clean(a) == clean(b)
}

// noteGone lists the accepted violations that are known to be none now.
func (r *Report) noteGone(accepted map[string]map[string]bool, scope Scope) {
	results := map[string]*Result{}
	for i := range r.Results {
		if results[r.Results[i].Name] = &r.Results[i]; r.Results[i].Claim == "" {
			return // the file was not read to its end
		}
	}
	for _, property := range slices.Sorted(maps.Keys(accepted)) {
		gone := maps.Clone(accepted[property])
		if result := results[property]; result == nil && scope.SomeProperties || result != nil && result.Status() == policy.Undecided {
			continue
		} else if result != nil {
			for _, name := range slices.Concat(result.Violators(), result.MaybeViolators()) {
				delete(gone, name)
			}
		}
		for _, user := range slices.Sorted(maps.Keys(gone)) {
			if scope.User == "" || user == scope.User {
				r.Gone = append(r.Gone, Violation{property, user})
			}
		}
	}
}

// goneLines has one for each property.
func (r *Report) goneLines() (lines []string) {
	for _, gone := range groupBy(r.Gone, func(v *Violation) string { return v.Property }) {
		line := `No longer violated as in the baseline: "` + gone[0].Property + `"`
		if gone[0].User != "" {
			line += ", by " + someOf(len(gone), func(i int) string { return gone[i].User })
		}
		lines = append(lines, printable.String(line)+".")
	}
	return lines
}
