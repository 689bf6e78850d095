package ipm

import (
	"errors"
	"math"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/krylov"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

const (
	// An error in a Newton system's solution is added to the next iterate's residuals. It is
	// acceptable at this share of the present ones, or at the size of an active bound's slack, μ/z.
	errorShare = 0.1
	// An error this many times the acceptable one would undo the step's progress.
	ruinousError = 5
	// maxKrylovSteps bounds the solves spent on one system; a new factorization is cheaper than more.
	maxKrylovSteps = 12
	// noise is the share of the iterates' size below which a residual is rounding error.
	noise = 1e-14
)

// pivotRule repairs a pivot that is all rounding error, with one large enough to damp the
// errors in its column.
var pivotRule = dense.Repair{Threshold: 1e-15, Replacement: 1e-8, Damping: 1e4}

// errNumerical means that no regularization gave a usable direction.
var errNumerical = errors.New("the Newton system could not be solved")

// factorAndPredict factors the Newton system and finds the predictor, with more
// regularization for as long as that fails.
func (s *solver) factorAndPredict() (search, error) {
	for {
		usable, err := s.factor()
		if err != nil {
			return search{}, err
		}
		lastResort := s.regularization.exhausted()
		if usable {
			s.setAcceptableErrors()
			report := s.solveNewton(s.direction)
			if d, ok := s.predict(); ok && (report.Final <= ruinousError || (lastResort && kernel.Finite(report.Final))) {
				s.regularization.effort = report.Steps
				return d, nil
			}
		}
		if err := s.stopped(); err != nil {
			return search{}, err
		}
		if lastResort {
			return search{}, errNumerical
		}
		s.regularization.raise()
		s.trust = trust{}
		s.save() // while the last evaluation is whole
		s.evaluate()
	}
}

// factor reports false for a breakdown, which more regularization may cure.
func (s *solver) factor() (usable bool, err error) {
	defer s.Phase("factor")()
	perturbed, err := s.system.Factor(s.w, s.diagonal, pivotRule)
	s.now.Perturbed += perturbed
	s.trust.factored(s.now.Mu, s.Cautious || perturbed > 0 || err != nil)
	if errors.As(err, new(*memory.LimitError)) || errors.As(err, new(*task.Panic)) || model.StopStatus(err) != model.Unsolved {
		return false, err
	}
	return err == nil, nil
}

func (s *solver) setAcceptableErrors() {
	e := &s.now
	primalSize, dualSize := max(e.primalSize, e.primalResidual, 1/rigid), max(e.dualSize, e.dualResidual, 1/rigid)
	unfinished := min(e.complementarity, 1) // bounds the share where x or y vanishes along with μ
	s.acceptable = lengths{
		primal: max(errorShare*e.primalResidual, min(e.Mu/dualSize, unfinished*primalSize), noise*primalSize),
		dual:   max(errorShare*e.dualResidual, min(e.Mu/primalSize, unfinished*dualSize), noise*dualSize),
	}
}

// solveNewton solves the Newton system for s.rhs. The report gives errors as multiples of the acceptable one.
func (s *solver) solveNewton(x []float64) krylov.Report {
	defer s.Phase("solves")()
	s.now.Solves++
	if s.trust.trusted {
		s.system.Solve(s.w, s.rhs, x)
		return krylov.Report{}
	}
	report := s.krylov.Solve(s.w, newtonSystem{s}, s.rhs, x, maxKrylovSteps)
	s.now.Solves += report.Steps
	s.trust.measured(report.Bare)
	return report
}

// newtonSystem is K + diag(diagonal), as BiCGStab sees it.
type newtonSystem struct{ *solver }

func (s newtonSystem) Precondition(w *task.Worker, b, x []float64) { s.system.Solve(w, b, x) }

func (s newtonSystem) Multiply(w *task.Worker, x, product []float64) {
	s.system.Multiply(w, x, product)
	s.each(func(_ *task.Worker, c *chunk) {
		kernel.MultiplyAdd(c.of(s.diagonal), c.of(x), c.of(product), c.of(product))
	})
}

func (s newtonSystem) Residual(w *task.Worker, b, x, r []float64) float64 {
	s.system.Multiply(w, x, r)
	return s.sweep(0, 1, func(_ *task.Worker, c *chunk, t *tally) {
		t.note(0, kernel.Residual(c.of(b), c.of(s.diagonal), c.of(x), c.of(r))*s.inverseUnit(c))
	}).max[0]
}

// inverseUnit returns 1 over the acceptable error in the equations of c: a column's is a dual residual.
func (s newtonSystem) inverseUnit(c *chunk) float64 {
	if c.rows {
		return 1 / s.acceptable.primal
	}
	return 1 / s.acceptable.dual
}

func (s newtonSystem) Dot(w *task.Worker, a, b []float64) float64 {
	return s.sweep(1, 0, func(_ *task.Worker, c *chunk, t *tally) {
		t.sum[0] += kernel.WeightedDot(c.Weight, c.of(a), c.of(b)) * s.inverseUnit(c) * s.inverseUnit(c)
	}).sum[0]
}

func (s newtonSystem) Norm(w *task.Worker, residual []float64) float64 {
	return s.sweep(0, 1, func(_ *task.Worker, c *chunk, t *tally) {
		r := c.of(residual)
		if !kernel.Finite(kernel.Dot(r, c.Weight)) {
			t.note(0, math.Inf(1))
		}
		t.note(0, kernel.Largest(r)*s.inverseUnit(c))
	}).max[0]
}
