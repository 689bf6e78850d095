package grid

import (
	"cmp"
	"math"

	"cantle/core/machine/reduce"
	"cantle/core/model"
)

// Storage holds the fields MB, NB, RSRC and CSRC of a ScaLAPACK descriptor. A block of 0 means
// 1, so the zero value is element-cyclic, which balances the work best.
type Storage struct{ RowBlock, ColBlock, FirstRow, FirstCol int }

// Layout places a square matrix on a grid. Each rank keeps its entries in one column-major array.
type Layout struct {
	Grid       *Grid
	Order      int
	Rows, Cols Cyclic // the matrix's rows over the grid's, and its columns over the grid's
}

// Layout returns the layout of a matrix of the given order. It is collective.
func (g *Grid) Layout(order int, s Storage) (Layout, error) {
	l := Layout{Grid: g, Order: order,
		Rows: Cyclic{Block: cmp.Or(s.RowBlock, 1), Parts: g.Rows, First: s.FirstRow},
		Cols: Cyclic{Block: cmp.Or(s.ColBlock, 1), Parts: g.Cols, First: s.FirstCol}}
	err := cmp.Or(l.Rows.validate("row"), l.Cols.validate("column"))
	if order < 0 || order > math.MaxInt32 {
		err = model.Invalid("the matrix's order is %d, outside [0, %d]", order, math.MaxInt32)
	}
	return l, g.World.AgreeOn(err,
		reduce.Claim{Name: "the matrix's order", Value: order},
		reduce.Claim{Name: "the row block", Value: l.Rows.Block},
		reduce.Claim{Name: "the column block", Value: l.Cols.Block},
		reduce.Claim{Name: "the first grid row", Value: s.FirstRow},
		reduce.Claim{Name: "the first grid column", Value: s.FirstCol})
}

func (c Cyclic) validate(dimension string) error {
	if c.Block < 1 {
		return model.Invalid("the %s block is %d, and must not be negative", dimension, c.Block)
	}
	if c.First < 0 || c.First >= c.Parts {
		return model.Invalid("the first grid %s is %d, outside [0, %d)", dimension, c.First, c.Parts)
	}
	return nil
}

// LocalSize returns the shape of this rank's array.
func (l Layout) LocalSize() (rows, cols int) {
	row, col := l.Grid.Position(l.Grid.World.Rank())
	return l.Rows.Count(row, l.Order), l.Cols.Count(col, l.Order)
}

// Locate returns the rank that holds entry (i, j), and the entry's place in that rank's array.
func (l Layout) Locate(i, j int) (rank, localRow, localCol int) {
	return l.Grid.Rank(l.Rows.Owner(i), l.Cols.Owner(j)), l.Rows.Local(i), l.Cols.Local(j)
}

// Global returns the entry that is at the given place in this rank's array.
func (l Layout) Global(localRow, localCol int) (i, j int) {
	row, col := l.Grid.Position(l.Grid.World.Rank())
	return l.Rows.Global(row, localRow), l.Cols.Global(col, localCol)
}

// Cyclic deals indices in blocks to the parts 0 to Parts−1 in turn, starting with part First.
// A part numbers its own indices from zero, in ascending order.
type Cyclic struct{ Block, Parts, First int }

// Owner returns the part that holds index i.
func (c Cyclic) Owner(i int) int { return (i/c.Block + c.First) % c.Parts }

// Local returns the number that index i has in its part.
func (c Cyclic) Local(i int) int { return i/c.Block/c.Parts*c.Block + i%c.Block }

// Global returns the index that has the given number in a part.
func (c Cyclic) Global(part, local int) int {
	return (local/c.Block*c.Parts+c.turn(part))*c.Block + local%c.Block
}

// Count returns how many indices below n a part holds, which is also its number for the first
// that is not below n. Parts beyond the last hold none.
func (c Cyclic) Count(part, n int) int {
	if part >= c.Parts {
		return 0
	}
	blocks := n / c.Block
	count := blocks / c.Parts * c.Block
	if turn, dealt := c.turn(part), blocks%c.Parts; turn < dealt {
		count += c.Block
	} else if turn == dealt {
		count += n % c.Block
	}
	return count
}

// turn returns how many parts get a block before this one does.
func (c Cyclic) turn(part int) int { return (part - c.First + c.Parts) % c.Parts }
