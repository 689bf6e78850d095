package order

import (
	"cmp"
	"math"
)

// The parts of a cut are the sides 0 and 1, and the separator between them.
const separator = 2

// cut divides a graph into two sides that no edge joins.
type cut struct {
	part     []uint8
	weight   partWeights
	boundary []int32 // the separator's vertices
}

type partWeights [3]int32

// cost is |S| / (|A|·|B|). It gives up balance for a thinner separator, which the irregular
// graphs of linear programs reward far more than a fixed tolerance on the sides allows.
func (w partWeights) cost() float64 {
	if w[0] == 0 || w[1] == 0 {
		return math.Inf(1)
	}
	return float64(w[separator]) / (float64(w[0]) * float64(w[1]))
}

func (c *cut) cost() float64 { return c.weight.cost() }

func compareCuts(a, b *cut) int { return cmp.Compare(a.cost(), b.cost()) }
