package structure

import (
	"math"
	"slices"

	"cantle/core/machine/kernel"
)

// denseCost returns the cost of a dense Schur complement of the given order.
func denseCost(order int) float64 {
	n := float64(order)
	return (n*n*n/3 + kernel.FlopsPerEntry*n*n/2) / flopsPerUnit
}

// nestedCost returns what a block adds to the cost of a sparse Schur complement, given how many of the
// first-stage lines that it touches are shared with its neighbours only, and how many with most blocks.
func nestedCost(local, common int) float64 {
	n := float64(local + common)
	return perCliqueEntry*n*n/2 + float64(local)/2*(sparseHandicap*n*n+kernel.FlopsPerEntry*n)/flopsPerUnit
}

// sparseRootCost is the cost of the Schur complement of a chain or a tree. A line that k families touch
// is eliminated once for them all.
func sparseRootCost(families []family) (cost float64) {
	ports, uses := make([][]int32, len(families)), map[int32]int{}
	for k, f := range families {
		for _, p := range f {
			ports[k] = append(ports[k], p.ports...)
		}
		slices.Sort(ports[k])
		ports[k] = slices.Compact(ports[k])
		for _, line := range ports[k] {
			uses[line]++
		}
	}
	for _, lines := range ports {
		local := 0.0
		for _, line := range lines {
			local += 2 / float64(uses[line])
		}
		shared := min(int(local), len(lines))
		cost += nestedCost(shared, len(lines)-shared)
	}
	return cost
}

// predict returns the cost of the Schur method over that of the unstructured one. Eliminating a
// component makes its border dense for either, but an ordering is free to cut elsewhere if that is large.
func (pt *partition) predict(families []family, size, ranks int) float64 {
	blocks, left, clique, scenarios := 0.0, size, 0, 0
	for _, f := range families {
		count, own := f.scenarios(), f.size()
		if together := f.together(); together >= kernel.LeastInLanes {
			// Idle lanes fill the vectors, but not the presolve.
			blocks += float64(count)*float64(together+kernel.Padded(together))/float64(2*together)*(inLanes*float64(own)+perScenario) + perBase
		} else {
			blocks += float64(count) * (oneByOne*float64(own) + perBase)
		}
		for _, p := range f {
			blocks, clique = blocks+perLink*float64(count*p.links), max(clique, p.anchors)
		}
		left, scenarios = left-count*own, scenarios+count
	}
	clique = min(clique, pt.border, int(separatorFactor*math.Sqrt(float64(size))))
	root := denseCost(pt.border)
	if pt.nested() {
		root, clique = min(root, sparseRootCost(families)), 0
	}
	schur := blocks/float64(max(min(ranks, scenarios), 1)) + oneByOne*float64(left) + root
	return schur / (float64(size) + denseCost(clique))
}
