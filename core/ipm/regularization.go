package ipm

import (
	"cantle/core/kernel"
	"cantle/core/task"
	"cantle/core/tune"
)

// The proximal terms ρ and δ are kept relative to the sizes of the iterates, so that they are free
// of the problem's units: ρ·x is a share of the multipliers, and δ·y of the values. Large ones
// make the factorization stable. Small ones leave the Newton direction as it is; what they
// change, ρ·dx and δ·dy, ends up in the next residuals, and is called their harm.
var (
	leastRegularization = tune.F("REGMIN", 1e-16)
	usualRegularization = tune.F("REG", 1e-12)
	mostRegularization  = tune.F("REGMAX", 1e-4)
	// A term rises by failureRise when a factorization is of no use, and by up to effortRise
	// after one that took BiCGStab this many steps.
	failureRise = tune.F("RISE", 100.0)
	effortRise  = tune.F("ERISE", 10.0)
	effortSteps = int(tune.F("ESTEPS", 2))
	// It falls by harmFall when it does harm, and by idleFall towards the usual when it is not needed.
	harmFall  = tune.F("HFALL", 10.0)
	idleFall  = tune.F("DECAY", 3.0)
	harmLimit = tune.F("HARM", 1)
)

// regularization is the state of the two terms; primal is ρ's, and dual δ's.
type regularization struct {
	relative      lengths
	dualPerPrimal float64
	harm          lengths // in the last predictor, as a multiple of the acceptable error
	effort        int     // BiCGStab's steps on the last predictor
}

// absolute returns ρ and δ.
func (r *regularization) absolute() (rho, delta float64) {
	return r.relative.primal * r.dualPerPrimal, r.relative.dual / r.dualPerPrimal
}

func (r *regularization) follow(e *evaluation) {
	if ratio := e.dualSize / e.primalSize; ratio > 0 && finite(ratio) {
		r.dualPerPrimal = ratio
	}
}

// exhausted reports whether there is nothing left to raise.
func (r *regularization) exhausted() bool {
	return min(r.relative.primal, r.relative.dual) >= mostRegularization
}

// raise answers a factorization that was of no use.
func (r *regularization) raise() {
	r.relative = lengths{min(r.relative.primal*failureRise, mostRegularization), min(r.relative.dual*failureRise, mostRegularization)}
}

// adapt sets the terms for the next iteration.
func (r *regularization) adapt() {
	next := func(term, harm float64) float64 {
		switch {
		case harm > harmLimit:
			return max(term/harmFall, leastRegularization)
		case r.effort >= effortSteps:
			return min(term*min(effortRise, harmLimit/harm), mostRegularization)
		case r.effort == 0 && term > usualRegularization:
			return max(term/idleFall, usualRegularization)
		}
		return term
	}
	r.relative = lengths{next(r.relative.primal, r.harm.primal), next(r.relative.dual, r.harm.dual)}
}

// measureHarm looks at the predictor.
func (s *solver) measureHarm() {
	t := s.sweep(0, 2, func(_ *task.Worker, c *chunk, t *tally) {
		if largest := kernel.Largest(c.of(s.direction)); c.rows {
			t.note(1, largest)
		} else {
			t.note(0, largest)
		}
	})
	rho, delta := s.regularization.absolute()
	s.regularization.harm = lengths{rho * t.max[0] / s.acceptable.dual, delta * t.max[1] / s.acceptable.primal}
}
