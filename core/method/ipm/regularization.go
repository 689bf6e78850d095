package ipm

import "cantle/core/machine/kernel"

// The proximal terms ρ and δ are kept relative to the sizes of the iterates, so that they are free
// of the problem's units: ρ·x is a share of the multipliers, and δ·y of the values. Large ones
// make the factorization stable. Small ones leave the Newton direction as it is; what they
// change, ρ·dx and δ·dy, ends up in the next residuals, and is called their harm.
const (
	leastRegularization = 1e-16
	usualRegularization = 1e-12
	mostRegularization  = 1e-4
	// ρ is also at least this share of the barrier's own curvature at a basic variable. A free
	// column would otherwise swamp the rest of its rows in AΘAᵀ.
	barrierShare = 1e-4
	// A term rises by failureRise when a factorization is of no use. After one that needed
	// BiCGStab it rises by up to effortRise, or by up to failureRise while its harm stays negligible.
	failureRise    = 100
	effortRise     = 10
	negligibleHarm = 1e-3
	// It falls by harmFall when it does harm, and by idleFall towards the usual when it is not
	// needed and its harm is not negligible.
	harmFall = 10
	idleFall = 3
)

// regularization is the state of the two terms; primal is ρ's, and dual δ's.
type regularization struct {
	relative      lengths
	barrier       float64 // barrierShare, until it does harm
	mu            float64 // relative to the sizes
	dualPerPrimal float64
	harm          lengths // in the last predictor, as a multiple of the acceptable error
	effort        int     // BiCGStab's steps on the last predictor
}

func (r *regularization) begin() {
	r.relative, r.barrier = lengths{usualRegularization, usualRegularization}, barrierShare
}

// absolute returns ρ and δ.
func (r *regularization) absolute() (rho, delta float64) {
	return max(r.relative.primal, r.barrier*r.mu) * r.dualPerPrimal, r.relative.dual / r.dualPerPrimal
}

// follow takes the sizes from an iterate.
func (r *regularization) follow(e *evaluation) {
	if ratio := e.dualSize / e.primalSize; ratio > 0 && kernel.Finite(ratio) {
		r.dualPerPrimal, r.mu = ratio, min(e.Mu/e.dualSize/e.primalSize, 1)
	}
}

// exhausted reports whether there is nothing left to raise.
func (r *regularization) exhausted() bool {
	return min(r.relative.primal, r.relative.dual) >= mostRegularization
}

// raise answers a factorization that was of no use. It raises both terms if neither will then
// do harm, and otherwise the less harmful.
func (r *regularization) raise() {
	both := !(max(r.harm.primal, r.harm.dual)*failureRise > 1)
	primal := r.relative.dual >= mostRegularization || (r.harm.primal <= r.harm.dual && r.relative.primal < mostRegularization)
	if both || primal {
		r.relative.primal = min(max(r.relative.primal, r.barrier*r.mu)*failureRise, mostRegularization)
	}
	if both || !primal {
		r.relative.dual = min(r.relative.dual*failureRise, mostRegularization)
	}
}

// adapt sets the terms for the next iteration.
func (r *regularization) adapt() {
	next := func(term, harm float64) float64 {
		switch {
		case harm > 1:
			return max(term/harmFall, leastRegularization)
		case r.effort > 0 && harm >= 0:
			rise := max(min(effortRise, 1/harm), min(failureRise, negligibleHarm/harm))
			return min(term*rise, mostRegularization)
		case r.effort == 0 && term > usualRegularization && harm >= negligibleHarm:
			return max(term/idleFall, usualRegularization)
		}
		return term
	}
	if r.harm.primal > 1 {
		r.barrier /= harmFall
	}
	r.relative = lengths{next(r.relative.primal, r.harm.primal), next(r.relative.dual, r.harm.dual)}
}

// noteHarm is given the largest entries of the predictor's dx and dy, and the acceptable errors.
func (r *regularization) noteHarm(largest, acceptable lengths) {
	rho, delta := r.absolute()
	r.harm = lengths{rho * largest.primal / acceptable.dual, delta * largest.dual / acceptable.primal}
}
