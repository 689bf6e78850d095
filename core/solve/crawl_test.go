//go:build !race

package solve_test

import (
	"math"
	"testing"

	"cantle/core/machine/publicdata"
	"cantle/core/model"
)

// dfl001 has no interior, and stalls if stretched steps let μ outrun the residuals. It is too
// large for the race detector.
func TestStretchedStepsDoNotStall(t *testing.T) {
	const optimum, mostIterations = 1.1266396047e7, 45
	path := publicdata.Path(t, "netlib/dfl001.mps.gz")
	run := newRun(t, 2)
	r := mustSolve(t, run, readPublic(t, run, path))
	if r.Status != model.Optimal || math.Abs(r.Measures.Objective/optimum-1) > 1e-7 || r.Iterations > mostIterations {
		t.Errorf("%v at %v after %d iterations", r.Status, r.Measures.Objective, r.Iterations)
	}
}
