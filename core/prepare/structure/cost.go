package structure

import (
	"math"

	"cantle/core/machine/kernel"
)

// denseCost returns the cost of a dense Schur complement of the given order.
func denseCost(order int) float64 {
	n := float64(order)
	return (n*n*n/3 + kernel.FlopsPerEntry*n*n/2) / flopsPerUnit
}

// predict returns the cost of the Schur method over that of the unstructured one. Eliminating a
// component makes its border dense for either, but an ordering is free to cut elsewhere if that is large.
func (pt *partition) predict(families []family, size, ranks int) float64 {
	blocks, left, clique, scenarios := 0.0, size, 0, 0
	for _, f := range families {
		count, own := f.scenarios(), f.size()
		if count >= kernel.LeastInLanes {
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
