package linear

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/newton"
	"cantle/core/method/newton/columns"
)

// Way is a way to solve a Newton system.
type Way int

const (
	UnformedCG Way = iota
	FormedCG
	DenseCholesky
	SparseCholesky
	Ways // their number
)

// Summary says for the log how the Newton systems were solved. It is not collective.
func (s *Solver) Summary() string {
	var parts []string
	for k, name := range [Ways]string{"CG on A", "CG on the Hessian", "dense Cholesky", "sparse Cholesky"} {
		if count := s.Used[k]; count > 0 {
			parts = append(parts, fmt.Sprintf("%d by %s, ", count, name))
		}
	}
	return fmt.Sprintf("Newton systems: %s%d CG steps", strings.Join(parts, ""), s.steps)
}

// Solve solves a Newton system.
func (s *Solver) Solve(w *task.Worker, system *newton.System, gradient, step []float64) error {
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
		if choice >= DenseCholesky {
			err := s.solveFactored(w, choice, gradient, step)
			if choice == SparseCholesky && s.givesUp(choice, err) {
				continue
			}
			s.Used[choice]++
			return err
		}
		limit := maxSteps
		if s.canFactor() {
			limit = min(limit, int(stepsAllowed*s.predictedSteps()))
		}
		steps, converged, err := s.cg.Solve(w, jacobi{s, choice}, gradient, step, system.Tolerance, limit)
		if s.steps += steps; err != nil || converged || !s.canFactor() {
			s.Used[choice]++
			return err
		}
		s.misjudged++
		distrust = true
	}
}

func (s *Solver) canFactor() bool { return !s.Barred[DenseCholesky] || !s.Barred[SparseCholesky] }

// prepare makes what a way needs. If memory is short it gives the way up.
func (s *Solver) prepare(w *task.Worker, choice Way) (ready bool, err error) {
	if s.isAllocated(choice) {
		return true, s.update(w, choice)
	}
	err = reduce.Try(s.exchange, func() error { return s.allocateFor(w, choice) })
	if s.givesUp(choice, err) {
		return false, nil
	}
	return false, err
}

// givesUp bars a way if err, which all ranks share, is a lack of memory. It reports whether another way is left.
func (s *Solver) givesUp(choice Way, err error) bool {
	if !errors.As(err, new(*memory.LimitError)) {
		return false
	}
	s.Barred[choice] = true
	s.forget(choice)
	return slices.Contains(s.Barred[:], false)
}

func (s *Solver) isAllocated(choice Way) bool {
	return [Ways]bool{true, s.hessian != nil, s.factors.dense.Data != nil, s.factors.sparse != nil}[choice]
}

func (s *Solver) allocateFor(w *task.Worker, choice Way) error {
	if choice == SparseCholesky {
		return s.factors.analyse(w, s.arena, s.a.Sparse)
	}
	if s.hessian == nil {
		s.hessian = columns.NewHessian(s.arena, s.a, s.HessianRows, s.Half)
	}
	if m := s.Shape.Rows; choice == DenseCholesky {
		s.factors.dense = dense.New(s.arena, m, m)
	}
	return nil
}

// forget drops what this rank has allocated for a way and another rank may lack.
func (s *Solver) forget(choice Way) {
	if choice == SparseCholesky {
		s.factors.sparseArena.Release()
		s.factors = factors{dense: s.factors.dense}
	} else if reduce.Any(s.exchange, s.hessian == nil) {
		s.hessian = nil
	}
}

// update brings the Hessian, or the diagonal that preconditions CG, to the present active set.
func (s *Solver) update(w *task.Worker, choice Way) error {
	if choice != FormedCG {
		s.selection.Set(w, s.Active, s.Theta)
	}
	if choice <= FormedCG {
		s.RowSquares(w, s.Active, s.Theta, s.diagonal)
	}
	if choice != FormedCG && choice != DenseCholesky {
		return nil
	}
	if s.metric != s.Metric {
		s.metric = s.Metric
		s.hessian.Reset()
	}
	return s.exchange.Agree(s.hessian.Update(w, s.Active, s.Theta))
}

// Apply sets product to the system's matrix times x, with the Hessian if it is formed.
func (s *Solver) Apply(w *task.Worker, formed bool, x, product []float64) error {
	switch {
	case formed:
		s.hessian.Multiply(w, x, product)
		s.exchange.CompleteHessianProduct(product)
	case s.packed != nil:
		packed := s.packed[:len(s.Active)]
		s.selection.Pack(w, s.mine(x), packed)
		s.exchange.Sum(packed)
		s.selection.Unpack(w, packed, s.mine(product))
		s.exchange.CompleteRows(product)
	default:
		s.selection.Gram(w, x, product)
		s.exchange.CompleteRows(product)
	}
	for i, shift := range s.Shift {
		product[i] += shift * x[i]
	}
	return s.exchange.Agree(w.Err())
}

// jacobi is the system, preconditioned by its diagonal (the paper's step 5).
type jacobi struct {
	*Solver
	way Way
}

func (j jacobi) Multiply(w *task.Worker, x, product []float64) error {
	return j.Apply(w, j.way == FormedCG, x, product)
}

func (j jacobi) Precondition(_ *task.Worker, b, x []float64) {
	for i := range x {
		x[i] = b[i] / (j.diagonal[i] + j.Shift[i])
	}
}
