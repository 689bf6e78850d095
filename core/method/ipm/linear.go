package ipm

import (
	"errors"
	"math"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/krylov"
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// kktSystem is (K + diagonal)·step = rhs, with the control of its accuracy.
type kktSystem struct {
	diagonal, rhs  []float64
	regularization regularization
	acceptable     primalDual // errors in its rows' and its columns' equations
	checking       checking
}

// errBreakdown means that no regularization gave a usable direction.
var errBreakdown = errors.New("the Newton system could not be solved")

// factorAndPredict factors the KKT system and finds the predictor, with more
// regularization for as long as that fails.
func (s *Solver) factorAndPredict() (*direction, error) {
	for {
		usable, err := s.factor()
		if err != nil {
			return nil, err
		}
		lastResort := s.linear.regularization.exhausted()
		if usable {
			s.setAcceptableErrors()
			d := &direction{step: s.space.borrow(), correction: s.space.borrow()}
			report := s.solveKKT(d.step)
			if s.predict(d) && (report.Final <= ruinousError || (lastResort && kernel.Finite(report.Final))) {
				s.linear.regularization.krylovSteps = report.Steps
				return d, nil
			}
			s.space.giveBack(d.step, d.correction)
		}
		if err := s.stopped(); err != nil {
			return nil, err
		}
		if lastResort {
			return nil, errBreakdown
		}
		s.linear.regularization.raise()
		s.linear.checking = checking{}
		s.save() // while the last evaluation is whole
		s.evaluate()
	}
}

// factor reports false for a breakdown, which more regularization may cure.
func (s *Solver) factor() (usable bool, err error) {
	defer s.Phase("factor")()
	perturbed, err := s.system.Factor(s.w, s.linear.diagonal, pivotRule)
	s.residuals.Perturbed += perturbed
	s.linear.checking.factored(s.residuals.Mu, s.CheckEverySolve || perturbed > 0 || err != nil)
	if errors.Is(err, dense.ErrBreakdown) {
		return false, nil
	}
	return err == nil, err
}

func (s *Solver) setAcceptableErrors() {
	e := &s.residuals
	primalSize, dualSize := max(e.primalSize, e.primalResidual, 1/rigid), max(e.dualSize, e.dualResidual, 1/rigid)
	unfinished := min(e.Complementarity, 1) // bounds the share where x or y vanishes along with μ
	s.linear.acceptable = primalDual{
		primal: max(errorShare*e.primalResidual, min(e.Mu/dualSize, unfinished*primalSize), noise*primalSize),
		dual:   max(errorShare*e.dualResidual, min(e.Mu/primalSize, unfinished*dualSize), noise*dualSize),
	}
}

// solveKKT solves the KKT system. The report gives errors as multiples of the acceptable one.
func (s *Solver) solveKKT(x []float64) krylov.Report {
	defer s.Phase("solves")()
	s.residuals.Solves++
	if s.linear.checking.skipped {
		s.system.Solve(s.w, s.linear.rhs, x)
		return krylov.Report{}
	}
	report := s.space.krylov.Solve(s.w, operator{s}, s.linear.rhs, x, maxKrylovSteps)
	s.residuals.Solves += report.Steps
	s.linear.checking.measured(report.Bare)
	return report
}

// operator is K + diag(diagonal), as BiCGStab sees it.
type operator struct{ *Solver }

func (s operator) Precondition(w *task.Worker, b, x []float64) { s.system.Solve(w, b, x) }

func (s operator) Multiply(w *task.Worker, x, product []float64) {
	s.system.Multiply(w, x, product)
	s.each(func(_ *task.Worker, c *chunk) {
		kernel.MultiplyAdd(c.of(s.linear.diagonal), c.of(x), c.of(product), c.of(product))
	})
}

func (s operator) Residual(w *task.Worker, b, x, r []float64) float64 {
	s.system.Multiply(w, x, r)
	return s.tally(0, 1, func(_ *task.Worker, c *chunk, t *tally) {
		t.note(0, kernel.Residual(c.of(b), c.of(s.linear.diagonal), c.of(x), c.of(r))*s.inverseUnit(c))
	}).max[0]
}

// inverseUnit returns 1 over the acceptable error in the equations of c: a column's is a dual residual.
func (s operator) inverseUnit(c *chunk) float64 {
	if c.rows {
		return 1 / s.linear.acceptable.primal
	}
	return 1 / s.linear.acceptable.dual
}

func (s operator) Dot(w *task.Worker, a, b []float64) float64 {
	return s.tally(1, 0, func(_ *task.Worker, c *chunk, t *tally) {
		t.sum[0] += kernel.WeightedDot(c.Weight, c.of(a), c.of(b)) * s.inverseUnit(c) * s.inverseUnit(c)
	}).sum[0]
}

func (s operator) Norm(w *task.Worker, residual []float64) float64 {
	return s.tally(0, 1, func(_ *task.Worker, c *chunk, t *tally) {
		r := c.of(residual)
		if !kernel.Finite(kernel.Dot(r, c.Weight)) {
			t.note(0, math.Inf(1))
		}
		t.note(0, kernel.Largest(r)*s.inverseUnit(c))
	}).max[0]
}
