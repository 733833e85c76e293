package crosscheck

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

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

// shrinker holds the smallest sample yet on which its panel shows a fault.
type shrinker struct {
	panel Panel
	best  Sample
	gains int
}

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
	if !s.try(ctx, whole.withProperty(fault.Property)) && !s.try(ctx, whole) {
		return nil
	}
	for before := 0; before < s.gains && ctx.Err() == nil; {
		before = s.gains
		for _, part := range parts() {
			s.cut(ctx, part)
		}
	}
	return &s.best
}

// cut removes runs of a part's items, halving their length down to one.
func (s *shrinker) cut(ctx context.Context, part part) {
	for length := part.count(&s.best); length > 0; length /= 2 {
		for from := 0; from+length <= part.count(&s.best) && ctx.Err() == nil; {
			if !s.try(ctx, part.without(s.best, from, from+length)) {
				from += length
			}
		}
	}
}

// try keeps a candidate that is valid and still shows a fault.
func (s *shrinker) try(ctx context.Context, candidate Sample) bool {
	in, err := syntax.FromPolicy(&candidate.Policy)
	if err != nil {
		return false
	}
	c, edits := &Case{Document: *in}, translate.NewEditor(in.Policy)
	for i := range candidate.Changes {
		if _, err := edits.Apply(&candidate.Changes[i]); err != nil {
			return false
		}
		c.Steps = append(c.Steps, Step{Changes: candidate.Changes[i : i+1]})
	}
	if questions, err := s.panel.Run(ctx, c); err != nil || firstFault(questions) == nil {
		return false
	}
	s.best = candidate
	s.gains++
	return true
}

// Save writes a .policy file in the folder, and a .changes file if there are
// changes. They are named after their content, so they replace nothing else.
func (s *Sample) Save(folder string) (paths []string, err error) {
	var text, changes bytes.Buffer
	if err := syntax.WritePolicy(&text, &s.Policy); err != nil {
		return nil, err
	}
	edits := translate.NewEditor(&s.Policy)
	for i := range s.Changes {
		fmt.Fprintln(&changes, syntax.ChangeText(edits.Live(), &s.Changes[i]))
		if _, err := edits.Apply(&s.Changes[i]); err != nil {
			return nil, err
		}
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	sum := sha256.Sum256(slices.Concat(text.Bytes(), changes.Bytes()))
	for i, content := range []*bytes.Buffer{&text, &changes} {
		if content.Len() == 0 {
			continue
		}
		path := filepath.Join(folder, fmt.Sprintf("crosscheck-%x.%s", sum[:4], []string{"policy", "changes"}[i]))
		if err := atomicfile.Write(path, func(w io.Writer) error { _, err := content.WriteTo(w); return err }); err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}
