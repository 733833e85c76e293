package crosscheck

import (
	"context"
	"fmt"
	"iter"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

const randomSteps = 5

// Random draws a case that is small enough for exhaustive search. It depends on the seed alone, and has changes when that is odd.
func Random(seed uint64) (*Case, error) {
	// One pair of seeds in four is planted, and the other shapes take turns.
	pair := seed / 2
	if pair%4 == 3 {
		return draw(generate.Planted, seed)
	}
	return draw(generate.Shape(pair%uint64(generate.Planted)), seed)
}

func draw(shape generate.Shape, seed uint64) (*Case, error) {
	source := generate.NewSource(shape, seed)
	p := source.Policy()
	p.File = fmt.Sprint("seed ", seed)
	in, err := syntax.FromPolicy(p)
	if err != nil {
		return nil, err
	}
	c, edits := &Case{Document: *in, drawn: true}, translate.NewEditor(p)
	for seed%2 == 1 && len(c.Steps) < randomSteps {
		change := source.Change(edits.Snapshot())
		if changed, err := edits.Apply(&change); err != nil {
			return nil, err
		} else if changed {
			c.Steps = append(c.Steps, Step{syntax.ChangeText(p, &change), []policy.Change{change}})
		}
	}
	return c, nil
}

// Checked is a case with its answers.
type Checked struct {
	Case      *Case
	Questions []Question
}

// RunRandom gives the cases of count seeds from first on, in order, running several at once. An error is the last item.
func (p Panel) RunRandom(ctx context.Context, first uint64, count int) iter.Seq2[Checked, error] {
	return p.runDrawn(ctx, Random, first, count)
}

func (p Panel) runDrawn(ctx context.Context, caseOf func(seed uint64) (*Case, error), first uint64, count int) iter.Seq2[Checked, error] {
	return func(yield func(Checked, error) bool) {
		cores := runtime.GOMAXPROCS(0)
		for done := 0; done < count; {
			batch := make([]Checked, min(count-done, 16*cores))
			var group errgroup.Group
			group.SetLimit(cores)
			for i := range batch {
				group.Go(func() (err error) {
					if batch[i].Case, err = caseOf(first + uint64(done+i)); err == nil {
						batch[i].Questions, err = p.Run(ctx, batch[i].Case)
					}
					return err
				})
			}
			err := group.Wait()
			for _, checked := range batch {
				if checked.Questions != nil && !yield(checked, nil) {
					return
				}
			}
			if err != nil {
				yield(Checked{}, err)
				return
			}
			done += len(batch)
		}
	}
}
