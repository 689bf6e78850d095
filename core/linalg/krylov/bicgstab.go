// Package krylov holds preconditioned iterative solvers for linear systems.
package krylov

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// System is a matrix K with an approximate inverse, and the geometry of its residuals.
// Across ranks, Dot and Norm return the same value everywhere.
type System interface {
	Multiply(w *task.Worker, x, product []float64)
	// Residual sets r = b − Kx, and returns its Norm.
	Residual(w *task.Worker, b, x, r []float64) float64
	Precondition(w *task.Worker, b, x []float64)
	Dot(w *task.Worker, a, b []float64) float64
	// Norm measures a residual in units of what is acceptable: 1 or less is converged.
	Norm(w *task.Worker, residual []float64) float64
}

// Report says how a solve went.
type Report struct {
	Bare, Final float64 // Norm of the residual of the preconditioner's own answer, and of the result
	Steps       int     // further applications of the preconditioner
}

const (
	// grain is the length of one task of a vector operation.
	grain = 8192
	// patience is how many steps may pass without halving the best residual. Rounding sets a
	// floor that no step gets under, and a good preconditioner needs few steps to reach it.
	patience = 4
)

// BiCGStab is van der Vorst's method, preconditioned from the right (Petra et al. 2014,
// algorithm 2). It holds the work vectors for systems of one order.
type BiCGStab struct {
	r, shadow, p, v, y, t, best []float64
}

// NewBiCGStab allocates for order n. It unwinds as memory.Make does.
func NewBiCGStab(arena *memory.Arena, n int) *BiCGStab {
	s := &BiCGStab{}
	for _, vector := range []*[]float64{&s.r, &s.shadow, &s.p, &s.v, &s.y, &s.t, &s.best} {
		*vector = memory.Make[float64](arena, n)
	}
	return s
}

// Solve sets x to the best solution of Kx = b that it finds in at most maxSteps steps after
// the preconditioner's own. The report's figures are those of true residuals.
func (s *BiCGStab) Solve(w *task.Worker, k System, b, x []float64, maxSteps int) Report {
	k.Precondition(w, b, x)
	bare := k.Residual(w, b, x, s.r)
	report := Report{Bare: bare, Final: bare}
	// The recurrence for the residual drifts from the truth, so a cycle is checked and, if it
	// was worth its while, followed by another.
	for report.Final > 1 && report.Steps < maxSteps {
		before := report.Final
		assign(w, s.best, x)
		steps, improved := s.cycle(w, k, x, before, maxSteps-report.Steps)
		report.Steps += steps
		assign(w, x, s.best)
		if !improved {
			break
		}
		if report.Final = k.Residual(w, b, x, s.r); !(report.Final < before/10) {
			break
		}
	}
	return report
}

// cycle iterates from x, whose residual is in s.r, and keeps the best iterate in s.best. A
// breakdown shows as a coefficient that is not finite, and ends the cycle before it is used:
// entries that the system never writes, such as padding, would keep the NaN for good.
func (s *BiCGStab) cycle(w *task.Worker, k System, x []float64, norm float64, maxSteps int) (steps int, improved bool) {
	lastGain := 0
	advance := func(length float64, image []float64) (more bool) {
		if steps++; !kernel.Finite(length) {
			return false
		}
		w.Ranges(len(x), grain, func(_ *task.Worker, lo, hi int) {
			kernel.Axpy(length, s.y[lo:hi], x[lo:hi])
			kernel.Axpy(-length, image[lo:hi], s.r[lo:hi])
		})
		next := k.Norm(w, s.r)
		if next < norm/2 {
			lastGain = steps
		}
		if next < norm {
			norm, improved = next, true
			assign(w, s.best, x)
		}
		return next > 1 && steps < maxSteps && steps-lastGain < patience
	}

	assign(w, s.shadow, s.r)
	assign(w, s.p, s.r)
	rho := k.Dot(w, s.shadow, s.r)
	for {
		k.Precondition(w, s.p, s.y)
		k.Multiply(w, s.y, s.v)
		alpha := rho / k.Dot(w, s.shadow, s.v)
		if !advance(alpha, s.v) {
			return steps, improved
		}
		k.Precondition(w, s.r, s.y)
		k.Multiply(w, s.y, s.t)
		omega := k.Dot(w, s.t, s.r) / k.Dot(w, s.t, s.t)
		if !advance(omega, s.t) {
			return steps, improved
		}
		next := k.Dot(w, s.shadow, s.r)
		beta := next / rho * alpha / omega
		if rho = next; !kernel.Finite(beta) {
			return steps, improved
		}
		w.Ranges(len(x), grain, func(_ *task.Worker, lo, hi int) {
			for i := lo; i < hi; i++ {
				s.p[i] = s.r[i] + beta*(s.p[i]-omega*s.v[i])
			}
		})
	}
}

func assign(w *task.Worker, to, from []float64) {
	w.Ranges(len(to), grain, func(_ *task.Worker, lo, hi int) { copy(to[lo:hi], from[lo:hi]) })
}
