package sat

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// walker is ProbSAT over the original clauses: it flips a variable of a random false clause, the likelier the fewer clauses that breaks.
type walker struct {
	clauses    [][]Lit
	containing [][]clauseIndex // by literal
	value      []bool          // by variable
	support    []support       // by clause
	breaks     []int32         // by variable: the clauses that it alone satisfies
	falsified  []clauseIndex
}

type clauseIndex int32

// support is the true literals of a clause.
type support struct {
	count int32
	vars  Var   // their exclusive or, which is the variable when there is one
	place int32 // in falsified, when there is none
}

// walk leaves as the phases the assignment with the fewest false clauses that it comes by.
func (s *Solver) walk(ctx context.Context, assumptions []Lit, budget effort) error {
	if budget < effort(len(s.clauses)) {
		return nil
	}
	w := s.newWalker(assumptions)
	if w == nil {
		return nil
	}
	var weights [32]float64
	for breaks := range weights {
		weights[breaks] = math.Pow(0.9+float64(breaks), -2.06)
	}
	random := rand.New(rand.NewPCG(uint64(s.walks), 0))
	fewest := len(w.falsified)
	for end := s.effort + budget; s.effort < end && fewest > 0; {
		if err := s.unpolled.Poll(ctx); err != nil {
			return err
		}
		clause := w.clauses[w.falsified[random.IntN(len(w.falsified))]]
		total := 0.0
		for _, l := range clause {
			total += weights[min(int(w.breaks[l.Var()]), len(weights)-1)]
		}
		draw, chosen := total*random.Float64(), clause[0]
		for _, chosen = range clause {
			if draw -= weights[min(int(w.breaks[chosen.Var()]), len(weights)-1)]; draw < 0 {
				break
			}
		}
		w.flip(chosen)
		s.Spend(10 + len(clause) + len(w.containing[chosen]) + len(w.containing[chosen.Not()]))
		if len(w.falsified) < fewest {
			fewest = len(w.falsified)
			for v, value := range w.value {
				s.vars[v].phase = value
			}
			s.Spend(len(w.value) / 4)
		}
	}
	return nil
}

// newWalker starts from the phases. It is nil if the assumptions falsify a clause.
func (s *Solver) newWalker(assumptions []Lit) *walker {
	values := slices.Clone(s.values)
	for _, l := range assumptions {
		values[l], values[l.Not()] = isTrue, isFalse
	}
	w := &walker{containing: make([][]clauseIndex, len(values)), value: make([]bool, len(s.vars)), breaks: make([]int32, len(s.vars))}
	for v := range w.value {
		w.value[v] = s.vars[v].phase
	}
	for c := range s.clauses.all() {
		lits := s.clauses.lits(c)
		if s.clauses.glue(c) != original || slices.ContainsFunc(lits, func(l Lit) bool { return values[l] == isTrue }) {
			continue
		}
		if lits = slices.DeleteFunc(slices.Clone(lits), func(l Lit) bool { return values[l] == isFalse }); len(lits) == 0 {
			return nil
		}
		w.add(lits)
	}
	s.Spend(len(s.clauses))
	return w
}

func (w *walker) add(lits []Lit) {
	c, support := clauseIndex(len(w.clauses)), support{place: int32(len(w.falsified))}
	for _, l := range lits {
		w.containing[l] = append(w.containing[l], c)
		if w.value[l.Var()] != l.IsNeg() {
			support.count++
			support.vars ^= l.Var()
		}
	}
	w.clauses, w.support = append(w.clauses, lits), append(w.support, support)
	switch support.count {
	case 0:
		w.falsified = append(w.falsified, c)
	case 1:
		w.breaks[support.vars]++
	}
}

// flip makes a false literal true.
func (w *walker) flip(l Lit) {
	v := l.Var()
	w.value[v] = !l.IsNeg()
	for _, c := range w.containing[l] {
		support := &w.support[c]
		switch support.count {
		case 0:
			last := w.falsified[len(w.falsified)-1]
			w.falsified[support.place], w.support[last].place = last, support.place
			w.falsified = w.falsified[:len(w.falsified)-1]
			w.breaks[v]++
		case 1:
			w.breaks[support.vars]--
		}
		support.count++
		support.vars ^= v
	}
	for _, c := range w.containing[l.Not()] {
		support := &w.support[c]
		support.count--
		support.vars ^= v
		switch support.count {
		case 0:
			support.place, w.falsified = int32(len(w.falsified)), append(w.falsified, c)
			w.breaks[v]--
		case 1:
			w.breaks[support.vars]++
		}
	}
}
