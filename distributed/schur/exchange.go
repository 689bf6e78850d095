// Package schur is what ranks add to the arrowhead system. Each holds the first stage and its own
// scenarios, so they exchange only what lies on the border: its pattern, sums of vectors, and the
// Schur complement, which either every rank factors whole or all share on a grid.
package schur

import (
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/method/arrowhead"
	"cantle/distributed/comm"
)

// distributedOrder is the order from which sharing the factorization of C saves more than its
// many small messages cost, in the factorization and in every solve.
const distributedOrder = 2500

// Exchange is the arrowhead.Exchange of a group of ranks.
type Exchange struct {
	*comm.Comm
	Layout string // "replicated", "distributed", "sparse", or "auto" to choose by the order
}

// AllBorders implements arrowhead.Exchange.
func (x Exchange) AllBorders(own [][]int32) (all [][]int32) {
	var message []float64
	for _, border := range own {
		message = append(message, float64(len(border)))
		message = append(message, arrays.Convert(make([]float64, len(border)), border)...)
	}
	for message, _ = x.Concatenate(message); len(message) > 0; {
		border := make([]int32, int(message[0]))
		arrays.Convert(border, message[1:][:len(border)])
		all, message = append(all, border), message[1+len(border):]
	}
	return all
}

// Sharers implements arrowhead.Exchange.
func (x Exchange) Sharers(order int) int {
	if x.Layout != "replicated" && order >= distributedOrder {
		return x.Size()
	}
	return 1
}

// WantsSparse implements arrowhead.Exchange.
func (x Exchange) WantsSparse() bool { return x.Layout == "sparse" }

// NewComplement implements arrowhead.Exchange.
func (x Exchange) NewComplement(arena *memory.Arena, columns, order int) (arrowhead.Complement, error) {
	shared := x.Layout == "distributed"
	if x.Layout == "auto" && x.Size() > 1 {
		shared = reduce.Any(x, order >= distributedOrder || arena.Check(8*int64(order)*int64(order)) != nil)
	}
	if shared && order > 0 {
		return newDistributed(arena, x.Comm, columns, order)
	}
	return arrowhead.NewDense(arena, x, columns, order)
}
