package layout

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/krylov"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/newton"
	"cantle/core/method/newton/columns"
)

// way is a way to solve a Newton system.
type way int

const (
	unformedCG way = iota
	formedCG
	denseCholesky
	sparseCholesky
	ways
)

const (
	// largestDense is the order beyond which a dense Hessian takes gigabytes, and is formed only on request.
	largestDense = 16000
	// maxSteps ends a CG solve that has no factorization to turn to. Its result still ascends.
	maxSteps = 2000
	// stepsAllowed is how many times its predicted steps CG may take before a factorization takes over.
	stepsAllowed = 3
	// maxMisjudged is how often that may happen before CG is given up.
	maxMisjudged = 2
)

// systems solves the Newton systems of a layout, each in the way that is predicted to be cheapest.
type systems struct {
	*newton.System
	l *Layout

	cg        *krylov.CG
	diagonal  []float64
	packed    []float64 // the active entries of ΘAᵀp, where ranks must exchange them
	selection *columns.Selection
	hessian   *columns.Hessian
	metric    int // in which the Hessian was formed
	factors   factors

	barred    [ways]bool
	misjudged int
	used      [ways]int
	steps     int
}

func (s *systems) allocate(l *Layout) {
	m := l.shape.rows
	s.l, s.cg, s.diagonal = l, krylov.NewCG(l.arena, m), memory.Make[float64](l.arena, m)
	s.selection = columns.NewSelection(l.arena, l.a)
	if l.scheme == MatrixFree && l.world.Size() > 1 {
		s.packed = memory.Make[float64](l.arena, l.shape.columns)
	}
	s.barred[unformedCG] = l.scheme != Column && l.scheme != MatrixFree
	s.barred[formedCG] = l.scheme == MatrixFree || l.scheme == Column && m > largestDense
	s.barred[denseCholesky] = l.scheme == MatrixFree || m > largestDense
	s.barred[sparseCholesky] = l.scheme == MatrixFree || l.grid.Cols > 1 || !l.shape.sparseHessian()
}

// Summary says for the log how the Newton systems were solved. It is not collective.
func (l *Layout) Summary() string {
	var parts []string
	for k, name := range [ways]string{"CG on A", "CG on the Hessian", "dense Cholesky", "sparse Cholesky"} {
		if count := l.systems.used[k]; count > 0 {
			parts = append(parts, fmt.Sprintf("%d by %s, ", count, name))
		}
	}
	return fmt.Sprintf("Newton systems: %s%d CG steps", strings.Join(parts, ""), l.systems.steps)
}

// Solve solves a Newton system.
func (l *Layout) Solve(w *task.Worker, system *newton.System, gradient, step []float64) error {
	s := &l.systems
	s.System = system
	for distrust := s.misjudged >= maxMisjudged; ; {
		choice := s.choose(distrust)
		ready, err := s.prepare(w, choice)
		if err != nil {
			return err
		}
		if !ready {
			continue
		}
		if choice >= denseCholesky {
			err := s.solveFactored(w, choice, gradient, step)
			if choice == sparseCholesky && s.givesUp(choice, err) {
				continue
			}
			s.used[choice]++
			return err
		}
		limit := maxSteps
		if s.canFactor() {
			limit = min(limit, int(stepsAllowed*s.predictedSteps()))
		}
		steps, converged, err := s.cg.Solve(w, jacobi{s, choice}, gradient, step, system.Tolerance, limit)
		if s.steps += steps; err != nil || converged || !s.canFactor() {
			s.used[choice]++
			return err
		}
		s.misjudged++
		distrust = true
	}
}

func (s *systems) canFactor() bool { return !s.barred[denseCholesky] || !s.barred[sparseCholesky] }

// prepare makes what a way needs. If memory is short it gives the way up.
func (s *systems) prepare(w *task.Worker, choice way) (ready bool, err error) {
	if s.isAllocated(choice) {
		return true, s.update(w, choice)
	}
	err = s.l.world.Try(func() error { return s.allocateFor(w, choice) })
	if s.givesUp(choice, err) {
		return false, nil
	}
	return false, err
}

// givesUp bars a way if err, which all ranks share, is a lack of memory. It reports whether another way is left.
func (s *systems) givesUp(choice way, err error) bool {
	if !errors.As(err, new(*memory.LimitError)) {
		return false
	}
	s.barred[choice] = true
	s.forget(choice)
	return slices.Contains(s.barred[:], false)
}

func (s *systems) isAllocated(choice way) bool {
	return [ways]bool{true, s.hessian != nil, s.factors.dense.Data != nil, s.factors.sparse != nil}[choice]
}

func (s *systems) allocateFor(w *task.Worker, choice way) error {
	if choice == sparseCholesky {
		return s.factors.analyse(w, s.l.arena, s.l.a.Sparse)
	}
	if s.hessian == nil {
		blocks, half := s.l.hessianRows()
		s.hessian = columns.NewHessian(s.l.arena, s.l.a, blocks, half)
	}
	if m := s.l.shape.rows; choice == denseCholesky {
		s.factors.dense = dense.New(s.l.arena, m, m)
	}
	return nil
}

// forget drops what this rank has allocated for a way and another rank may lack.
func (s *systems) forget(choice way) {
	if choice == sparseCholesky {
		s.factors.sparseArena.Release()
		s.factors = factors{dense: s.factors.dense}
	} else if reduce.Any(s.l.world, s.hessian == nil) {
		s.hessian = nil
	}
}

// update brings the Hessian, or the diagonal that preconditions CG, to the present active set.
func (s *systems) update(w *task.Worker, choice way) error {
	if choice != formedCG {
		s.selection.Set(w, s.Active, s.Theta)
	}
	if choice <= formedCG {
		s.l.RowSquares(w, s.Active, s.Theta, s.diagonal)
	}
	if choice != formedCG && choice != denseCholesky {
		return nil
	}
	if s.metric != s.Metric {
		s.metric = s.Metric
		s.hessian.Reset()
	}
	return s.l.world.Agree(s.hessian.Update(w, s.Active, s.Theta))
}

// multiply sets product to the system's matrix times x, with the Hessian if it is formed.
func (s *systems) multiply(w *task.Worker, formed bool, x, product []float64) error {
	l := s.l
	switch {
	case formed && l.scheme == Mirror:
		s.hessian.Multiply(w, x, product)
		l.world.Sum(product)
	case formed:
		s.hessian.Multiply(w, x, product)
		l.completeRows(product)
	case s.packed != nil:
		packed := s.packed[:len(s.Active)]
		s.selection.Pack(w, l.mine(x), packed)
		l.world.Sum(packed)
		s.selection.Unpack(w, packed, l.mine(product))
		l.completeRows(product)
	default:
		s.selection.Gram(w, x, product)
		l.completeRows(product)
	}
	for i, shift := range s.Shift {
		product[i] += shift * x[i]
	}
	return l.world.Agree(w.Err())
}

// jacobi is the system, preconditioned by its diagonal (the paper's step 5).
type jacobi struct {
	*systems
	way way
}

func (j jacobi) Multiply(w *task.Worker, x, product []float64) error {
	return j.multiply(w, j.way == formedCG, x, product)
}

func (j jacobi) Precondition(_ *task.Worker, b, x []float64) {
	for i := range x {
		x[i] = b[i] / (j.diagonal[i] + j.Shift[i])
	}
}
