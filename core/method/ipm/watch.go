package ipm

import "cantle/core/machine/kernel"

const (
	// A figure makes progress when it falls below this share of its record.
	progressShare = 0.9
	// Within the tolerance it must halve. Where a solution is not strictly complementary, the error
	// ends up falling as 1/k, which would pass for progress over hundreds of iterations.
	lateProgressShare = 0.5
	// A figure no longer counts once its measure is at the level of rounding, or this far
	// ahead of the worst measure.
	settled = 1e-15
	laggard = 1e-8
	// patience is the number of iterations without progress after which the loop gives up.
	patience = 15
)

// watch tells when the iterates have stopped improving.
type watch struct {
	records [4]float64
	started bool
	idle    int
}

func (w *watch) stalled(e *evaluation, tolerance float64) bool {
	w.idle++
	share := progressShare
	if e.merit() <= tolerance {
		share = lateProgressShare
	}
	relative := [...]float64{e.merit(), e.Primal, e.Dual, e.complementarity}
	for k, figure := range [...]float64{e.merit(), e.primalResidual, e.dualResidual, e.Mu} {
		if !w.started || (figure < share*w.records[k] && relative[k] > max(settled, laggard*e.merit())) {
			w.records[k], w.idle = figure, 0
		}
	}
	w.started = true
	return w.idle >= patience || !kernel.Finite(e.merit())
}

func (w *watch) reset() { *w = watch{} }
