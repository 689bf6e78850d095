package ipm

import (
	"cmp"
	"math"

	"cantle/core/machine/kernel"
)

// regularization is the state of the proximal terms; primal is ρ's, and dual δ's. They are kept relative
// to the sizes of the iterates, so that they are free of the problem's units: ρ·x is a share of the
// multipliers, and δ·y of the values. Large ones make the factorization stable. Small ones leave the
// Newton direction as it is; their error, ρ·dx and δ·dy, ends up in the next residuals.
type regularization struct {
	relative      primalDual
	least, usual  float64
	barrier       float64 // barrierShare, until its error is too large
	mu            float64 // relative to the sizes
	dualPerPrimal float64
	steadyRatio   float64    // follows it slowly, since the Tikhonov terms move the sizes in turn
	bias          primalDual // the error in the last predictor, as a multiple of the acceptable error
	krylovSteps   int        // BiCGStab's steps on the last predictor
}

func (r *regularization) begin(least float64) {
	r.least, r.usual = max(least, leastRegularization), max(least, usualRegularization)
	r.relative, r.barrier = primalDual{r.usual, r.usual}, barrierShare
}

// absolute returns ρ and δ.
func (r *regularization) absolute() (rho, delta float64) {
	return max(r.relative.primal, r.barrier*r.mu) * r.dualPerPrimal, r.relative.dual / r.dualPerPrimal
}

// follow takes the sizes from an iterate.
func (r *regularization) follow(e *residuals) {
	if ratio := e.dualSize / e.primalSize; ratio > 0 && kernel.Finite(ratio) {
		r.dualPerPrimal, r.mu = ratio, min(e.Mu/e.dualSize/e.primalSize, 1)
	}
	r.steadyRatio = math.Sqrt(cmp.Or(r.steadyRatio, r.dualPerPrimal) * r.dualPerPrimal)
}

// exhausted reports whether there is nothing left to raise.
func (r *regularization) exhausted() bool {
	return min(r.relative.primal, r.relative.dual) >= mostRegularization
}

// raise answers a factorization that was of no use. It raises both terms if both errors will
// stay acceptable, and otherwise that with the smaller.
func (r *regularization) raise() {
	both := !(max(r.bias.primal, r.bias.dual)*failureRise > 1)
	primal := r.relative.dual >= mostRegularization || (r.bias.primal <= r.bias.dual && r.relative.primal < mostRegularization)
	if both || primal {
		r.relative.primal = min(max(r.relative.primal, r.barrier*r.mu)*failureRise, mostRegularization)
	}
	if both || !primal {
		r.relative.dual = min(r.relative.dual*failureRise, mostRegularization)
	}
}

// adapt sets the terms for the next iteration.
func (r *regularization) adapt() {
	next := func(term, bias float64) float64 {
		switch {
		case bias > 1:
			return max(term/biasFall, r.least)
		case r.krylovSteps > 0 && bias >= 0:
			rise := max(min(krylovRise, 1/bias), min(failureRise, negligibleBias/bias))
			return min(term*rise, mostRegularization)
		case r.krylovSteps == 0 && term > r.usual && bias >= negligibleBias:
			return max(term/idleFall, r.usual)
		}
		return term
	}
	if r.bias.primal > 1 {
		r.barrier /= biasFall
	}
	r.relative = primalDual{next(r.relative.primal, r.bias.primal), next(r.relative.dual, r.bias.dual)}
}

// noteBias is given the largest entries of the predictor's dx and dy, and the acceptable errors.
func (r *regularization) noteBias(largest, acceptable primalDual) {
	rho, delta := r.absolute()
	r.bias = primalDual{rho * largest.primal / acceptable.dual, delta * largest.dual / acceptable.primal}
}
