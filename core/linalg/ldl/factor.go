package ldl

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// ErrNotFactored is the error of using a factor whose last factorization did not succeed.
var ErrNotFactored = errors.New("the matrix has not been factored")

// PivotError reports the first pivot that is not finite or has no finite inverse.
type PivotError struct {
	Index int // in the original numbering
	Value float64
}

func (e *PivotError) Unwrap() error { return dense.ErrBreakdown }

func (e *PivotError) Error() string {
	return fmt.Sprintf("the pivot of index %d is %g: the matrix has an entry that is not finite, or its factors overflow", e.Index, e.Value)
}

// Factor holds the numbers of one factorization. While it is not being factored, any number
// of solves and calls of AddSchur may read it at once.
type Factor struct {
	an    *Analysis
	arena *memory.Arena

	values  []float64 // the panels of L, whose diagonal is stored as ones
	d       []float64 // the diagonal of D
	inverse []float64 // the diagonal of D⁻¹; for a pivot still to come, its magnitude mⱼ
	corner  []float64 // the entries of E

	valid   bool
	pivoted bool // the last factorization was FactorPivoted's, and pairs is in use
	pairs   *pairing
	outcome outcome
}

// outcome collects the rare events of a factorization, from tasks that come in any order.
type outcome struct {
	mutex          sync.Mutex
	perturbed      int
	firstPerturbed int32 // a position, or noPosition
	firstBad       int32
}

const noPosition = math.MaxInt32

func (o *outcome) notePerturbed(first int32, count int) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.perturbed, o.firstPerturbed = o.perturbed+count, min(o.firstPerturbed, first)
}

func (o *outcome) noteBad(position int32) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.firstBad = min(o.firstBad, position)
}

// NewFactor returns storage for a factorization, which lives as long as the arena.
func (an *Analysis) NewFactor(arena *memory.Arena) (_ *Factor, err error) {
	defer memory.Recover(&err)
	return &Factor{
		an:      an,
		arena:   arena,
		values:  memory.Make[float64](arena, an.stored),
		d:       memory.Make[float64](arena, an.pivots),
		inverse: memory.Make[float64](arena, an.pivots),
		corner:  memory.Make[float64](arena, len(an.entries.corner)),
	}, nil
}

// FactorSigned factors a quasi-definite K without pivoting. values are in the order of the
// analysed pattern's entries, and signs has the sign ±1 of the pivot of each of K's indices.
//
// With mⱼ = |aⱼⱼ| + Σₖ lⱼₖ²|dₖ|, or 1 if that is zero, a pivot d for which sign·d is not above
// rule.Threshold·mⱼ becomes sign·rule.Substitute(d, mⱼ). The result counts them. The
// error is a *PivotError, a *memory.LimitError or the cause of a stop.
func (f *Factor) FactorSigned(w *task.Worker, values []float64, signs []int8, rule dense.Repair) (perturbed int, err error) {
	defer memory.Recover(&err)
	f.valid, f.pivoted = false, false
	if len(signs) < f.an.pivots {
		return 0, fmt.Errorf("%d signs were given for %d pivots", len(signs), f.an.pivots)
	}
	if err := f.an.checkValues(values); err != nil {
		return 0, err
	}
	return f.factor(w, factorInput{f: f, values: values, signs: signs, rule: rule})
}

func (an *Analysis) checkValues(values []float64) error {
	if len(values) < an.pattern.Entries() {
		return fmt.Errorf("%d values were given for a pattern with %d entries", len(values), an.pattern.Entries())
	}
	return nil
}

func (f *Factor) factor(w *task.Worker, input factorInput) (perturbed int, err error) {
	an, o := f.an, &f.outcome
	o.perturbed, o.firstPerturbed, o.firstBad = 0, noPosition, noPosition
	arrays.Gather(f.corner, input.values, an.entries.source[len(an.entries.target):])
	run := task.Local[factorization](w)
	if run.body == nil {
		run.body = run.step
	}
	run.factorInput = input
	defer func() { run.factorInput = factorInput{} }()
	w.Run(an.factorPlan.graph, run.body)
	if err := w.Err(); err != nil {
		return 0, err
	}
	if o.firstBad != noPosition {
		return o.perturbed, &PivotError{Index: f.originalIndex(o.firstBad), Value: f.d[o.firstBad]}
	}
	f.valid = true
	return o.perturbed, nil
}

// FirstPerturbed returns the original index of the first pivot that the last factorization
// replaced, or −1.
func (f *Factor) FirstPerturbed() int {
	if f.outcome.perturbed == 0 {
		return -1
	}
	return f.originalIndex(f.outcome.firstPerturbed)
}

// originalIndex undoes the exchanges within a panel, and then the ordering.
func (f *Factor) originalIndex(position int32) int {
	if f.pivoted {
		k, _ := slices.BinarySearchFunc(f.an.panels, position, func(p panel, position int32) int { return int(p.end() - 1 - position) })
		p := &f.an.panels[k]
		for j := position; j >= p.first; j-- {
			if other := p.first + f.pairs.swap[j]; position == j {
				position = other
			} else if position == other {
				position = j
			}
		}
	}
	return int(f.an.perm[position])
}

// block returns the rows [lo, hi) of a panel, counted from its top.
func (f *Factor) block(p *panel, lo, hi int32) dense.Matrix {
	return dense.Matrix{Rows: int(hi - lo), Cols: int(p.width), Stride: int(p.stride), Data: f.values[p.values+int(lo):]}
}
