package krylov

import (
	"math"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Definite is a symmetric positive definite matrix H with an approximate inverse M of the same kind.
type Definite interface {
	// Multiply may fail with the cause of a stop.
	Multiply(w *task.Worker, x, product []float64) error
	Precondition(w *task.Worker, b, x []float64)
}

// CG is the preconditioned conjugate gradient method. It holds the work vectors for systems of
// one order. Its own arithmetic is scalar, so that ranks that hold the same vectors take the same
// steps whatever their kernels.
type CG struct{ residual, direction, image []float64 }

// NewCG allocates for order n. It unwinds as memory.Make does.
func NewCG(arena *memory.Arena, n int) *CG {
	return &CG{memory.Make[float64](arena, n), memory.Make[float64](arena, n), memory.Make[float64](arena, n)}
}

// Solve improves x from zero until the residual r of Hx = b has fallen by the factor tolerance in
// the norm √(rᵀMr), or maxSteps are taken. Unless no step could be taken, bᵀx > 0.
func (s *CG) Solve(w *task.Worker, h Definite, b, x []float64, tolerance float64, maxSteps int) (steps int, converged bool, err error) {
	r, d, image := s.residual, s.direction, s.image
	clear(x)
	copy(r, b)
	h.Precondition(w, r, d)
	energy := arrays.Dot(r, d)
	target := tolerance * tolerance * energy
	for ; energy > target && steps < maxSteps; steps++ {
		if err := h.Multiply(w, d, image); err != nil {
			return steps, false, err
		}
		length := energy / arrays.Dot(d, image)
		if !(length > 0) || math.IsInf(length, 0) {
			return steps, false, nil
		}
		arrays.Axpy(length, d[:len(x)], x)
		arrays.Axpy(-length, image[:len(x)], r)
		h.Precondition(w, r, image)
		next := arrays.Dot(r, image)
		for i, keep := 0, next/energy; i < len(d); i++ {
			d[i] = image[i] + keep*d[i]
		}
		energy = next
	}
	return steps, energy <= target, nil
}
