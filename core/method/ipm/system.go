// Package ipm is the interior-point loop: Mehrotra's predictor–corrector with Gondzio's
// weighted centrality correctors, on proximally regularized Newton systems.
//
// It works on flat vectors that hold an entry for each column and then one for each row. An
// entry's value v is xⱼ or (Ax)ᵢ. Each finite bound of an entry that is not fixed has a slack
// s > 0 and a multiplier z > 0; s need not equal the distance to the bound before the end.
//
// A scenario's costs and multipliers are kept per unit of its probability, and sums over entries
// are weighted by it. Aiming every product sz at one μ is then the weighted central path, and
// no scenario drops out of a norm for being unlikely. A copy of an entry has weight zero, which
// is all that the loop knows of padding and of ranks.
package ipm

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
)

// System is the matrix K = [Q Aᵀ; A 0] of a problem, in the order of its Layout. In Aᵀ, a
// scenario's rows count for the first stage with the scenario's weight.
//
// All calls are collective. Once the worker is stopped, Solve may return nonsense.
type System interface {
	Layout() *kkt.Layout
	// Factor factors K + diag(diagonal), which is positive for columns and negative for rows,
	// and returns how many pivots it had to repair. Every rank gets the same kind of error.
	Factor(w *task.Worker, diagonal []float64, rule dense.Repair) (perturbed int, err error)
	// Solve applies the inverse of the factors to b.
	Solve(w *task.Worker, b, x []float64)
	// Multiply sets product = Kx.
	Multiply(w *task.Worker, x, product []float64)
}
