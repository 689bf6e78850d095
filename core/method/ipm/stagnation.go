package ipm

import "cantle/core/machine/kernel"

// stagnation tells when the iterates have stopped improving.
type stagnation struct {
	records [4]float64
	started bool
	idle    int
}

func (w *stagnation) reached(e *residuals, tolerance float64) bool {
	w.idle++
	share := progressShare
	if e.merit() <= tolerance {
		share = lateProgressShare
	}
	relative := [...]float64{e.merit(), e.Primal, e.Dual, e.Complementarity}
	for k, figure := range [...]float64{e.merit(), e.primalResidual, e.dualResidual, e.Mu} {
		if !w.started || (figure < share*w.records[k] && relative[k] > max(settled, laggard*e.merit())) {
			w.records[k], w.idle = figure, 0
		}
	}
	w.started = true
	return w.idle >= patience || !kernel.Finite(e.merit())
}
