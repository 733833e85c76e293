package crosscheck

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/support/atomicfile"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Sample is an input in terms of users and roles, whatever language it came from.
type Sample struct {
	Policy  policy.Policy
	Changes []policy.Change
}

// shrinker does delta debugging on the text of a sample, so it need know nothing of what a policy has in it.
type shrinker struct {
	panel Panel
	texts texts   // the smallest yet on which the panel shows a fault
	best  *Sample // what they say
}

// texts is a sample as a .policy file and a .changes file.
type texts [2]string

// file indexes texts.
type file int

const (
	policyFile file = iota
	changesFile
)

// Shrink cuts a faulty case down, until no single edit keeps the fault or ctx
// ends. It returns nil when the fault does not show again in terms of users and roles.
func (p Panel) Shrink(ctx context.Context, faulty Checked) *Sample {
	fault := firstFault(faulty.Questions)
	if fault == nil {
		return nil
	}
	whole := Sample{Policy: *faulty.Case.Policy}
	for _, step := range faulty.Case.Steps[:max(fault.Step, min(1, len(faulty.Case.Steps)))] {
		whole.Changes = append(whole.Changes, step.Changes...)
	}
	s := shrinker{panel: Panel{Contenders: fault.witnesses(), Limit: p.Limit}}
	for _, start := range []Sample{whole.withProperty(fault.Property), whole} {
		if written, err := start.write(); err == nil && s.try(ctx, written) {
			for before := (texts{}); before != s.texts && ctx.Err() == nil; {
				before = s.texts
				s.cutLines(ctx, changesFile)
				s.cutLines(ctx, policyFile)
				s.cutTokens(ctx, changesFile)
				s.cutTokens(ctx, policyFile)
			}
			break
		}
	}
	return s.best
}

func (s Sample) withProperty(i int) Sample {
	property := s.Policy.Properties[i]
	s.Policy = *s.Policy.For(property)
	property.Users = nil
	s.Policy.Properties = []policy.Property{property}
	return s
}

// cutLines removes runs of lines, halving their length down to one. It starts at the end, since names are declared before their use.
func (s *shrinker) cutLines(ctx context.Context, f file) {
	lines := slices.Collect(strings.Lines(s.texts[f]))
	for length := len(lines); length > 0; length /= 2 {
		for from := len(lines) - length; from >= 0 && ctx.Err() == nil; from -= length {
			lines = s.replace(ctx, f, lines, from, from+length)
		}
	}
}

// cutTokens removes the items of lists and the operands of conditions, and makes a role's test true.
func (s *shrinker) cutTokens(ctx context.Context, f file) {
	const longest = 8 // enough for ` and not permission(p)`, or a short operand in brackets
	tokens := regexp.MustCompile(`\s*("(\\.|[^"\\])*"|[^\s"(),:]+|\S)`).FindAllString(s.texts[f], -1)
	for from := len(tokens) - 1; from >= 0 && ctx.Err() == nil; from-- {
		for length := longest; length > 0; length-- {
			if from+length <= len(tokens) {
				tokens = s.replace(ctx, f, tokens, from, from+length)
			}
		}
		if from < len(tokens) && tokens[from] != " true" {
			tokens = s.replace(ctx, f, tokens, from, from+1, " true")
		}
	}
}

// replace edits the pieces of a file if the fault then stays, and returns what they now are.
func (s *shrinker) replace(ctx context.Context, f file, pieces []string, from, to int, with ...string) []string {
	edited, candidate := slices.Concat(pieces[:from], with, pieces[to:]), s.texts
	if candidate[f] = strings.Join(edited, ""); s.try(ctx, candidate) {
		return edited
	}
	return pieces
}

// try keeps a candidate that is valid and still shows a fault.
func (s *shrinker) try(ctx context.Context, candidate texts) bool {
	in, err := syntax.Frontend{}.Load(ctx, frontend.FromReader("shrunk.policy", strings.NewReader(candidate[policyFile])), frontend.Overrides{})
	if err != nil {
		return false
	}
	c, sample, parse := &Case{Document: *in}, &Sample{Policy: *in.Policy}, in.Language.ChangeParser(in.Policy, "shrunk.changes")
	for line := range strings.Lines(candidate[changesFile]) {
		changes, _, err := parse(len(c.Steps)+1, strings.TrimSpace(line))
		if err != nil || len(changes) == 0 {
			return false
		}
		c.Steps, sample.Changes = append(c.Steps, Step{Changes: changes}), append(sample.Changes, changes...)
	}
	if questions, err := s.panel.Run(ctx, c); err != nil || firstFault(questions) == nil {
		return false
	}
	s.texts, s.best = candidate, sample
	return true
}

// write declares from the start the roles and users that the changes bring in, as the .policy language demands.
func (s *Sample) write() (texts, error) {
	var text, changes strings.Builder
	p, edits := s.Policy, translate.NewEditor(&s.Policy)
	for i := range s.Changes {
		fmt.Fprintln(&changes, syntax.ChangeText(edits.Live(), &s.Changes[i]))
		if _, err := edits.Apply(&s.Changes[i]); err != nil {
			return texts{}, err
		}
	}
	p.Roles = edits.Live().Roles
	for _, user := range edits.Live().Users[len(p.Users):] {
		p.Users = append(slices.Clip(p.Users), policy.User{Name: user.Name})
	}
	err := syntax.WritePolicy(&text, &p)
	return texts{text.String(), changes.String()}, err
}

// Save writes a .policy file in the folder, and a .changes file if there are
// changes. They are named after their content, so they replace nothing else.
func (s *Sample) Save(folder string) (paths []string, err error) {
	written, err := s.write()
	if err == nil {
		err = os.MkdirAll(folder, 0o777)
	}
	sum := sha256.Sum256([]byte(written[policyFile] + written[changesFile]))
	for f, extension := range [...]string{policyFile: "policy", changesFile: "changes"} {
		if err != nil || written[f] == "" {
			break
		}
		path := filepath.Join(folder, fmt.Sprintf("crosscheck-%x.%s", sum[:4], extension))
		if err = atomicfile.Write(path, func(w io.Writer) error { _, err := io.WriteString(w, written[f]); return err }); err == nil {
			paths = append(paths, path)
		}
	}
	return paths, err
}
