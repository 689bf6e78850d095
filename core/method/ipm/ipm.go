// Package ipm is the interior-point loop: Mehrotra's predictor–corrector (1992) with Gondzio's weighted
// centrality correctors (Colombo and Gondzio 2008), on proximally regularized Newton systems.
//
// Vectors are flat: an entry for each column, then one for each row. An entry's value v is xⱼ or (Ax)ᵢ.
// Each finite Bound of an entry that is not fixed has a Sign σ, 1 if lower and −1 if upper, a Slack
// s > 0 and a Dual z > 0, and Σ runs over an entry's bounds. With point = (x, −y), K = [Q Aᵀ; A 0] and
// product = K·point, a direction solves the Newton system
//
//	(Q + ρ) dx − Aᵀdy − Σσ dz = Σσz − cost − product    for a column,
//	A dx + δ dy = Lower − product                       for an equation,
//	A dx + δ dy = dv,  dy = Σσ dz                       for an inequality, which keeps y = Σσz,
//	ds − σ dv = r = σ(v − Bound) − s                    for a bound,
//	z ds + s dz = t·sz,
//
// where ρ and δ are the regularization, and t is the relative change wanted of sz: −1 in the predictor.
// The last two give Σσ dz = RHS − Theta·dv, with Theta = Σ z/s and RHS = Σ σz(t − r/s). That leaves the
// KKT system (K + diagonal)·step = rhs for step = (dx, −dy):
//
//	              diagonal        rhs
//	column        Theta + ρ       RHS + Σσz − cost − product
//	equation      −δ              Lower − product
//	inequality    −1/Theta − δ    RHS/Theta
//
// A correction has a t of its own, and no residuals: RHS is all of its right-hand side.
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
	"cantle/core/model"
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

// Tactics are the choices in which one attempt at a problem differs from another.
type Tactics struct {
	// Tikhonov is the part of ρ and δ, relative to the iterates, that is centred at zero: product gains (ρx, δy).
	// That leaves residuals of this size, and a solution even where rounding has made the data inconsistent by less.
	Tikhonov      float64
	Restarts      bool    // from further out, if the iterates crawl
	StartDistance float64 // multiplies the shifts of Mehrotra's starting point
	// CommonStep gives a QP one step length. Its dual residual depends on both, so unequal ones,
	// though mostly faster, need not reduce it.
	CommonStep      bool
	EnlargeSteps    bool // past the few bounds that block them
	CheckEverySolve bool // for its residual, however accurate the last ones were
}

// Settings steer a solve. The functions are called on the calling goroutine, on every rank alike.
type Settings struct {
	Tactics
	Tolerance     float64
	MaxIterations int
	// Start, if not nil, is a point near the solution, in the unscaled problem's terms. Its Y may be nil.
	Start *model.Solution
	// Phase is told the name of a phase as it starts, and returns what to call at its end.
	Phase func(name string) (done func())
	// Report is told of each iterate.
	Report func(Progress) Reply
	// Accept has the last word on a point that the loop finds optimal. The point is in the
	// unscaled problem's terms, and is the caller's to keep.
	Accept func(*model.Solution) bool
}

// Progress describes an iterate. Its measures are those of model.Measures, but for the
// problem that the loop was given, and without the test of each row by itself.
type Progress struct {
	Iteration int
	model.Measures
	Complementarity      float64 // Σ sz, relative as Gap is
	Mu                   float64
	PrimalStep, DualStep float64 // that led here
	Solves, Perturbed    int     // in that step
}

// Reply is what the caller wants done about an iterate.
type Reply int

const (
	GoOn   Reply = iota
	Show         // to Accept, even if it is not optimal
	GiveUp       // as if the iterates had stopped improving
)

// Outcome is the end of a solve.
type Outcome struct {
	// Status is Optimal if a point was accepted, Unsolved if the iterates stopped
	// improving, as they do on a problem without a solution, or if Start is far off; or else the limit that was hit.
	Status model.Status
	// Solution is the accepted or the best point. It is nil if there is none, or if Accept has refused it.
	Solution   *model.Solution
	Iterations int
	Perturbed  int
}
