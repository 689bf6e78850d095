package session

import (
	"errors"

	"cantle/capi/driver"
	"cantle/core/dense"
	"cantle/core/memory"
	"cantle/core/task"
)

// Saddle stands behind a cantle_saddle. A factorization that fails leaves none.
type Saddle struct {
	factorization
	order   int
	factors *dense.Saddle
	refiner *dense.Refiner // nil without refinement

	// The handle's own matrix serves while its order and the memory limit stay, since touching
	// new pages can take as long as the factorization.
	own       dense.Matrix
	ownLimit  int
	forRefine *memory.Arena
}

// NewSaddle returns a saddle-point solver without a factorization.
func NewSaddle() *Saddle {
	s := new(Saddle)
	s.init()
	return s
}

// Forget drops the factorization.
func (s *Saddle) Forget() {
	s.factors, s.refiner = nil, nil
	s.forRefine.Release()
	s.Figures = driver.NoFigures()
}

// reserve leaves the arena holding a matrix of the given order, with any contents, and nothing else.
func (s *Saddle) reserve(order int) dense.Matrix {
	if s.arena == nil || s.own.Rows != order || s.ownLimit != s.Options.MemoryLimit {
		s.arena.Release()
		s.arena, s.own, s.ownLimit = s.newArena(), dense.Matrix{}, s.Options.MemoryLimit
		s.own = dense.New(s.arena, order, order)
	}
	return s.own
}

// Factor factors a copy of [Q Aᵀ; A −S]. It reads the lower triangles of Q and S, and takes an S without Data as zero.
func (s *Saddle) Factor(q, a, schur dense.Matrix) error {
	return s.factor(q.Rows, func(w *task.Worker) (dense.Matrix, error) {
		n, m := q.Rows, a.Rows
		k := s.reserve(n + m)
		for j := range m {
			clear(k.Col(n + j)[n+j:])
		}
		err := copyFinite(w, "Q", k.View(0, 0, n, n), q, lower, 1)
		if err == nil {
			err = copyFinite(w, "A", k.View(n, 0, m, n), a, full, 1)
		}
		if err == nil && schur.Data != nil {
			err = copyFinite(w, "S", k.View(n, n, m, m), schur, lower, -1)
		}
		return k, err
	})
}

// FactorInPlace overwrites the lower triangle of k, whose block Q has order n, and keeps referring to it.
func (s *Saddle) FactorInPlace(k dense.Matrix, n int) error {
	return s.factor(n, func(w *task.Worker) (dense.Matrix, error) {
		s.reserve(0)
		return k, checkFinite(w, "K", k, lower)
	})
}

func (s *Saddle) factor(n int, assemble func(*task.Worker) (dense.Matrix, error)) error {
	s.Forget()
	err := s.work(func(w *task.Worker) error {
		k, err := assemble(w)
		if err == nil && s.Options.Refinement > 0 {
			s.forRefine = s.arena.Child()
			s.refiner, err = dense.NewRefiner(s.forRefine, k)
		}
		if err != nil {
			return err
		}
		factors := dense.NewSaddle(k, n)
		if err = factors.Factor(w); err == nil {
			s.order, s.factors = k.Rows, factors
		}
		return err
	})
	if _, ok := errors.AsType[*dense.PivotError](err); ok {
		return Mark(ErrNumerical, err)
	}
	return err
}

// Order returns the order of the factored matrix.
func (s *Saddle) Order() (int, error) {
	if s.factors == nil {
		return 0, errNotFactored
	}
	return s.order, nil
}

// Solve sets the columns of x to the solutions for those of b, which may be x itself.
func (s *Saddle) Solve(b, x dense.Matrix) error {
	steps := s.Options.Refinement
	if steps > 0 && s.refiner == nil {
		return outOfOrder("refinement was not set when the matrix was factored: factor it again")
	}
	return s.solve(b, x, func(w *task.Worker) (err error) {
		if steps <= 0 {
			return s.factors.Solve(w, x)
		}
		s.Figures.BackwardError, err = s.refiner.Solve(w, s.factors, x, steps)
		return err
	})
}
