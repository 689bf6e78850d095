package explain

import (
	"math"
	"slices"

	"cantle/core/machine/arrays"
)

// costs gives each element's cost for a unit of weight, which is positive.
type costs func(element int) float64

// plainCosts are those of the problem's own units, in which the cheapest ray has the widest margin.
func (c *cone) plainCosts() costs {
	return func(e int) float64 { return c.importance(e) * jitter(e) }
}

// importance discounts the slacks of a direction, which nobody is shown.
func (c *cone) importance(element int) float64 {
	if c.directions && !c.isLine(element) {
		return hiddenCost
	}
	return 1
}

// jitter breaks ties, among which an interior point would take all.
func jitter(element int) float64 { return 1 + jitterShare*uniform(element, 0) }

// uniform hashes its arguments to [0, 1).
func uniform(element, round int) float64 {
	const odd = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
	h := (uint64(element) + uint64(round)<<40 + 1) * odd
	h = (h ^ h>>32) * odd
	return float64((h^h>>32)*odd>>11) / (1 << 53)
}

// balancedCosts do not depend on units: each is the size of an element's column once the equations of
// the given elements are equilibrated.
func (c *cone) balancedCosts(elements []int) costs {
	scales, largest := make([]float64, c.m.Rows), make([]float64, c.m.Rows)
	arrays.Fill(scales, 1)
	size := func(e int) (most float64) {
		equations, values := c.column(e)
		for k, i := range equations {
			most = max(most, math.Abs(values[k])*scales[i])
		}
		if most == 0 {
			return 1
		}
		return most
	}
	for range balancingPasses {
		clear(largest)
		for _, e := range elements {
			if c.isLine(e) {
				equations, values := c.column(e)
				divisor := size(e)
				for k, i := range equations {
					largest[i] = max(largest[i], math.Abs(values[k])*scales[i]/divisor)
				}
			}
		}
		for i, most := range largest {
			if most > 0 {
				scales[i] /= math.Sqrt(most)
			}
		}
	}
	return func(e int) float64 { return c.importance(e) * jitter(e) * size(e) }
}

// dearest returns the largest cost of any term of r.
func (cost costs) dearest(r ray) (most float64) {
	for _, t := range r {
		most = max(most, cost(t.element)*math.Abs(t.weight))
	}
	return most
}

// scattered multiplies each cost by a factor that depends on the round.
func (cost costs) scattered(round int) costs {
	return func(e int) float64 { return cost(e) * math.Pow(scatter, uniform(e, round)) }
}

// avoiding makes the elements of r dearer.
func (cost costs) avoiding(r ray) costs {
	avoided := r.elements()
	return func(e int) float64 {
		if _, found := slices.BinarySearch(avoided, e); found {
			return avoidance * cost(e)
		}
		return cost(e)
	}
}
