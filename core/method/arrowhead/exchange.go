package arrowhead

import (
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
)

// Exchange is all that the system knows of other processes, each of which has the same first stage
// and other scenarios. Its calls are collective. To read the package, take it for Alone.
type Exchange interface {
	reduce.Reducer
	// Rank returns the number of this process.
	Rank() int
	// AllBorders returns every process's borders, given this one's.
	AllBorders(own [][]int32) [][]int32
	// NewComplement allocates a C whose first columns indices have positive pivots.
	NewComplement(arena *memory.Arena, columns, order int) (Complement, error)
	// Sharers returns how many processes would divide the work on a C of that order.
	Sharers(order int) int
	// WantsSparse asks for a sparse C, whatever it costs.
	WantsSparse() bool
}

// Alone is the Exchange of one process.
type Alone struct{ reduce.Local }

func (Alone) AllBorders(own [][]int32) [][]int32 { return own }
func (Alone) Rank() int                          { return 0 }
func (Alone) Sharers(int) int                    { return 1 }
func (Alone) WantsSparse() bool                  { return false }
func (a Alone) NewComplement(arena *memory.Arena, columns, order int) (Complement, error) {
	return NewDense(arena, a, columns, order)
}
