package structure

import (
	"math"

	"cantle/core/machine/kernel"
)

// Costs are in units of what an iteration of the unstructured method spends on one column, row or entry.
const (
	// leastInLanes is the number of scenarios from which the Schur method runs a class in lanes.
	leastInLanes = 4
	// In lanes a unit costs about half, with the shared presolve and analysis. One by one it costs a little more.
	inLanes, oneByOne = 0.5, 1.1
	// perLink is the extra cost of an entry in a linking row, whose column cannot be condensed.
	perLink = 1.0
	// perScenario and perBase are fixed costs: of a scenario, and of a task for each base.
	perScenario, perBase = 2.0, 40.0
	// flopsPerUnit is the number of dense operations that take the time of a unit.
	flopsPerUnit = 2500.0
	// separatorFactor × √size is about the largest dense front that an ordering leaves in a sparse model.
	separatorFactor = 2.0
	// flopsPerDenseEntry is what assembling an entry of the complement, and solving with it, is worth.
	flopsPerDenseEntry = 400.0
)

// denseCost returns the cost of a dense Schur complement of the given order.
func denseCost(order int) float64 {
	n := float64(order)
	return (n*n*n/3 + flopsPerDenseEntry*n*n/2) / flopsPerUnit
}

// predict returns the cost of the Schur method over that of the unstructured one. Eliminating a
// component makes its border dense for either, but an ordering is free to cut elsewhere if that is large.
func (pt *partition) predict(families []family, size, ranks int) float64 {
	blocks, left, clique, scenarios := 0.0, size, 0, 0
	for _, f := range families {
		count, own := f.scenarios(), f.size()
		if count >= leastInLanes {
			// Padding fills the vectors, but not the presolve.
			padded := kernel.Padded(count)
			blocks += float64(count+padded)/2*(inLanes*float64(own)+perScenario) + perBase
		} else {
			blocks += float64(count) * (oneByOne*float64(own) + perBase)
		}
		for _, p := range f {
			blocks, clique = blocks+perLink*float64(count*p.links), max(clique, p.anchors)
		}
		left, scenarios = left-count*own, scenarios+count
	}
	clique = min(clique, pt.border, int(separatorFactor*math.Sqrt(float64(size))))
	schur := blocks/float64(max(min(ranks, scenarios), 1)) + oneByOne*float64(left) + denseCost(pt.border)
	return schur / (float64(size) + denseCost(clique))
}
