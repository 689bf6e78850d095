package session

import (
	"errors"
	"fmt"
	"math"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/ldl"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

const (
	// An analysis that is asked for apart is meant for many factorizations, and may cost more.
	factorizationsOfAnalysis = 10
	// automaticRefinement is ample: a step that does not halve the error ends the refinement.
	automaticRefinement = 20
	// solvedError is the backward error above which automatic refinement has failed. Success gives about 1e-16.
	solvedError = 1e-12
)

// signedRepair replaces a pivot that is mostly rounding error by √ε of its scale, which refinement can undo.
var signedRepair = dense.Repair{Threshold: 1e-15, Replacement: 1e-8}

// LDL stands behind a cantle_ldl. It works on the lower triangle of [K B; Bᵀ 0].
type LDL struct {
	factorization
	matrix   *sparse.Matrix
	analysis *ldl.Analysis // nil if there is none
	ordered  bool          // by the caller
	factor   *ldl.Factor
	factored bool
	signed   bool // factored with the caller's signs
}

// Forget drops the factorization, and keeps the analysis.
func (l *LDL) Forget() {
	l.factored = false
	f := &l.Figures
	f.PerturbedPivots, f.Positive, f.Negative, f.Zero, f.BackwardError = 0, 0, 0, 0, math.NaN()
}

// Analyze orders k, whose border b may be nil, unless the caller gives a permutation.
func (l *LDL) Analyze(k, b *model.MatrixInput, permutation []int64) error {
	l.analysis, l.Figures.FactorEntries = nil, 0
	return l.withBordered(k, b, func(w *task.Worker, arena *memory.Arena, m *sparse.Matrix) error {
		perm, err := checkPermutation(permutation)
		if err != nil {
			return err
		}
		return l.analyze(w, arena, m, k, perm, factorizationsOfAnalysis)
	})
}

// withBordered assembles the matrix in a new arena, which is freed unless body adopts it.
func (l *LDL) withBordered(k, b *model.MatrixInput, body func(*task.Worker, *memory.Arena, *sparse.Matrix) error) error {
	l.Forget()
	arena := l.newArena()
	defer func() {
		if arena != l.arena {
			arena.Release()
		}
	}()
	return l.work(func(w *task.Worker) error {
		m, err := bordered(arena, k, b)
		if err != nil {
			return err
		}
		return body(w, arena, m)
	})
}

// analyze adopts the arena, and m in it.
func (l *LDL) analyze(w *task.Worker, arena *memory.Arena, m *sparse.Matrix, k *model.MatrixInput, perm []int32, factorizations float64) error {
	l.arena.Release()
	l.arena, l.matrix, l.analysis, l.factor, l.ordered = arena, m, nil, nil, perm != nil
	l.Figures.FactorEntries = 0
	if k.Value == nil {
		m = m.WithValues(nil)
	}
	analysis, err := ldl.Prepare(w, arena, m, m.Cols-k.Cols, perm, factorizations)
	if err == nil {
		l.analysis, l.Figures.FactorEntries = analysis, int(analysis.Entries())
	}
	return err
}

// Factor factors k, with pivoting unless there are signs. It analyses a new pattern first.
func (l *LDL) Factor(k, b *model.MatrixInput, signs []int32) error {
	err := l.withBordered(k, b, func(w *task.Worker, arena *memory.Arena, m *sparse.Matrix) error {
		switch {
		case l.analysis != nil && l.order() == k.Cols && l.matrix.SamePattern(m):
			copy(l.matrix.Value, m.Value)
		case l.analysis != nil && l.ordered:
			return model.Invalid("the pattern is not the one that was analyzed with a permutation: analyze it first")
		default:
			if err := l.analyze(w, arena, m, k, nil, 1); err != nil {
				return err
			}
		}
		return l.factorValues(w, signs)
	})
	if errors.Is(err, dense.ErrBreakdown) {
		return Mark(ErrNumerical, err)
	}
	return err
}

func (l *LDL) factorValues(w *task.Worker, signs []int32) error {
	narrow, err := checkSigns(signs)
	if err == nil && l.factor == nil {
		l.factor, err = l.analysis.NewFactor(l.arena)
	}
	if err != nil {
		return err
	}
	defer l.charge(w)()
	f := &l.Figures
	if l.signed = signs != nil; !l.signed {
		f.PerturbedPivots, err = l.factor.FactorPivoted(w, l.matrix.Value)
	} else {
		f.PerturbedPivots, err = l.factor.FactorSigned(w, l.matrix.Value, narrow, signedRepair)
	}
	if l.factored = err == nil; l.factored {
		f.Positive, f.Negative, f.Zero = l.factor.Inertia()
	}
	return err
}

func (l *LDL) order() int { return l.analysis.Order() - l.analysis.Border() }

// Order returns the order of the factored K.
func (l *LDL) Order() (int, error) {
	if !l.factored {
		return 0, errNotFactored
	}
	return l.order(), nil
}

// Border returns the number of columns of the factored B.
func (l *LDL) Border() (int, error) {
	if !l.factored {
		return 0, errNotFactored
	}
	return l.analysis.Border(), nil
}

// Solve sets the columns of x to the solutions for those of b, which may be x itself.
func (l *LDL) Solve(refusal error, b, x dense.Matrix) error {
	if refusal != nil {
		return refusal
	}
	steps, automatic := l.Options.Refinement, l.Options.Refinement < 0
	if automatic {
		steps = automaticRefinement
	}
	err := l.solve(b, x, func(w *task.Worker) (err error) {
		if steps == 0 {
			return l.factor.SolveMany(w, x)
		}
		l.Figures.BackwardError, err = l.factor.SolveRefined(w, l.matrix.Value, x, steps)
		return err
	})
	if f := &l.Figures; err == nil && automatic && !(f.BackwardError <= solvedError) {
		cause := "the matrix is singular or nearly so"
		if l.signed {
			cause += ", or not quasi-definite with these signs"
		}
		return Mark(ErrNumerical, fmt.Errorf("%s: refinement leaves a backward error of %.1e, with %d pivots perturbed",
			cause, f.BackwardError, f.PerturbedPivots))
	}
	return err
}

// AddSchur adds scale·BᵀK⁻¹B, from column first on, to the lower triangle. c holds those columns whole.
func (l *LDL) AddSchur(scale float64, first int, c dense.Matrix) error {
	if c.Cols == 0 {
		return nil
	}
	return l.work(func(w *task.Worker) error {
		defer l.charge(w)()
		return l.factor.AddSchur(w, c.View(first, 0, c.Rows-first, c.Cols), -scale, nil, first, first+c.Cols)
	})
}
