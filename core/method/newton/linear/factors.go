package linear

import (
	"errors"
	"math"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// factors holds the Cholesky factorizations. Every rank that takes part holds the whole.
type factors struct {
	dense dense.Matrix

	// The Hessian is the Schur complement of [Θ⁻¹ Aᵀ; A −Shift], whose factorization keeps dense
	// columns from filling it.
	sparse             *kkt.Block
	diagonal, rhs, out []float64
	sparseArena        *memory.Arena // of those four
}

func (f *factors) analyse(w *task.Worker, arena *memory.Arena, a *sparse.Matrix) (err error) {
	m, n := a.Rows, a.Cols
	arena = arena.Child()
	f.sparseArena = arena
	vector := func() []float64 { return memory.Make[float64](arena, m+n) }
	f.diagonal, f.rhs, f.out = vector(), vector(), vector()
	f.sparse, err = kkt.NewNormal(w, arena, &model.Block{Cost: f.out[:n], RowLower: f.out[n:], Q: sparse.Zero(n, n), A: a, T: sparse.Zero(m, 0)}, factorizations)
	return err
}

func (f *factors) sparseCost() float64 {
	if f.sparse == nil {
		return math.Inf(1)
	}
	work := f.sparse.Work()
	return work.Flops*flopCost + work.Entries*sparseEntryCost + work.Streamed
}

// solveFactored fails with a *memory.LimitError if the workers' buffers do not fit.
func (s *Solver) solveFactored(w *task.Worker, choice Way, gradient, step []float64) error {
	factor := s.factorDense
	if choice == SparseCholesky {
		factor = s.factorSparse
	}
	err := s.exchange.Agree(factor(w))
	if errors.Is(err, dense.ErrBreakdown) {
		clear(step) // the matrix has overflowed, and the loop will see that it makes no progress
		return nil
	}
	if err != nil {
		return err
	}
	h := factored{s, choice}
	if choice == DenseCholesky && s.AllActive > 2*len(step) {
		h.Precondition(w, gradient, step) // the matrix is well conditioned, and a product would cost a pass over A
		return nil
	}
	_, _, err = s.cg.Solve(w, h, gradient, step, refinedResidual, refinementSteps)
	return err
}

func (s *Solver) factorDense(w *task.Worker) error {
	h := s.factors.dense
	s.hessian.CopyLower(w, h)
	s.exchange.SumPieces(h.Cols, h.Lower)
	for i, shift := range s.Shift {
		h.Col(i)[i] += shift
	}
	_, err := dense.CholeskyPerturbed(w, h, repair)
	return err
}

func (s *Solver) factorSparse(w *task.Worker) error {
	d, n := s.factors.diagonal, len(s.Theta)
	arrays.Fill(d[:n], pinned)
	for _, j := range s.Active {
		d[j] = 1 / s.Theta[j]
	}
	for i, shift := range s.Shift {
		d[n+i] = -shift
	}
	_, err := s.factors.sparse.Factor(w, d, repair)
	return err
}

// factored is the system, preconditioned by its factors.
type factored struct {
	*Solver
	way Way
}

func (f factored) Multiply(w *task.Worker, x, product []float64) error {
	return f.Apply(w, false, x, product)
}

func (f factored) Precondition(w *task.Worker, b, x []float64) {
	if n := len(f.Theta); f.way == SparseCholesky {
		for i, value := range b {
			f.factors.rhs[n+i] = -value
		}
		f.factors.sparse.Forward(w, f.factors.rhs, f.factors.out)
		f.factors.sparse.Backward(w, f.factors.rhs, f.factors.out)
		copy(x, f.factors.out[n:])
	} else {
		copy(x, b)
		dense.Forward(f.factors.dense, x)
		dense.Backward(f.factors.dense, x)
	}
	f.exchange.Broadcast(x, 0) // kernels may round differently on other machines
}
