package session

import (
	"cmp"
	"errors"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/distributed/grid"
	"cantle/distributed/saddle"
)

// Saddle stands behind a cantle_saddle. A factorization that fails leaves none.
type Saddle struct {
	factorization
	order        int
	solvePlain   plainSolve   // nil without a factorization
	solveRefined refinedSolve // nil without refinement

	// The handle's own matrix serves while its order and the memory limit stay, since touching
	// new pages can take as long as the factorization.
	own       dense.Matrix
	ownLimit  int
	temporary *memory.Arena // whatever else belongs to one factorization

	grid     *grid.Grid
	arranged *grid.Layout // nil unless the caller has chosen
}

type (
	plainSolve   func(w *task.Worker, x dense.Matrix) error
	refinedSolve func(w *task.Worker, x dense.Matrix, steps int) (backwardError float64, err error)
)

// forget drops the factorization.
func (s *Saddle) forget() {
	s.solvePlain, s.solveRefined = nil, nil
	s.temporary.Release()
	s.clearFigures()
}

func (s *Saddle) keep(order int, plain plainSolve, canRefine bool, refined refinedSolve) {
	if s.order, s.solvePlain = order, plain; canRefine {
		s.solveRefined = refined
	}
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

// Factor factors a copy of [Q Aᵀ; A −S]. It reads the lower triangles of Q and S, and takes an S
// without Data as zero. It is collective.
func (s *Saddle) Factor(refusal error, q, a, schur dense.Matrix) error {
	n, m := q.Rows, a.Rows
	return s.factor(cmp.Or(refusal, s.checkOrder(n+m)), func() error {
		if s.distributed() {
			place := func(l grid.Layout) (*saddle.Matrix, error) { return saddle.NewMatrix(s.temporary, l) }
			return s.factorOnGrid(n, n+m, place, copyBlocks(q, a, schur))
		}
		return s.factorHere(n, func(w *task.Worker) (dense.Matrix, error) { return s.assemble(w, q, a, schur) })
	})
}

func (s *Saddle) assemble(w *task.Worker, q, a, schur dense.Matrix) (dense.Matrix, error) {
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
}

// FactorInPlace overwrites the lower triangle of a matrix whose block Q has order n, and keeps
// referring to k, its local array of the shape that LocalSize gives. It is collective.
func (s *Saddle) FactorInPlace(refusal error, k dense.Matrix, n int) error {
	return s.factor(refusal, func() error {
		if s.distributed() {
			place := func(l grid.Layout) (*saddle.Matrix, error) { return saddle.Wrap(s.temporary, l, k.Data, k.Stride) }
			return s.factorOnGrid(n, s.arranged.Order, place, checkLocal)
		}
		return s.factorHere(n, func(w *task.Worker) (dense.Matrix, error) {
			s.reserve(0)
			return k, checkFinite(w, "K", k, lower)
		})
	})
}

func (s *Saddle) factor(refusal error, body func() error) error {
	s.forget()
	err := s.collective(refusal, body)
	if errors.Is(err, dense.ErrBreakdown) {
		return Mark(ErrNumerical, err)
	}
	return err
}

func (s *Saddle) factorHere(n int, assemble func(*task.Worker) (dense.Matrix, error)) error {
	return s.work(func(w *task.Worker) error {
		var refiner *dense.Refiner
		k, err := assemble(w)
		if err == nil && s.Options.Refinement > 0 {
			s.temporary = s.arena.Child()
			refiner, err = dense.NewRefiner(s.temporary, k)
		}
		if err != nil {
			return err
		}
		defer s.charge(w)()
		factors := dense.NewSaddle(k, n)
		if err = factors.Factor(w); err == nil {
			s.keep(k.Rows, factors.Solve, refiner != nil, func(w *task.Worker, x dense.Matrix, steps int) (float64, error) {
				return refiner.Solve(w, factors, x, steps)
			})
		}
		return err
	})
}

// Order returns the order of the factored matrix.
func (s *Saddle) Order() (int, error) {
	if s.solvePlain == nil {
		return 0, errNotFactored
	}
	return s.order, nil
}

// Solve sets the columns of x to the solutions for those of b, which may be x itself. It is collective.
func (s *Saddle) Solve(refusal error, b, x dense.Matrix) error {
	steps := max(s.Options.Refinement, 0)
	if refusal == nil && steps > 0 && s.solveRefined == nil {
		refusal = outOfOrder("refinement was not set when the matrix was factored: factor it again")
	}
	return s.collective(refusal, func() error {
		err := s.world().AgreeOn(nil, reduce.Claim{Name: "count", Value: b.Cols}, reduce.Claim{Name: "the option refinement", Value: steps})
		if err != nil {
			return err
		}
		return s.solve(b, x, func(w *task.Worker) (err error) {
			if steps == 0 {
				return s.solvePlain(w, x)
			}
			s.Figures.BackwardError, err = s.solveRefined(w, x, steps)
			return err
		})
	})
}
