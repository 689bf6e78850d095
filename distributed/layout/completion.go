package layout

import "cantle/distributed/comm"

// completion is the linear.Exchange of a layout.
type completion struct {
	*comm.Comm
	*Layout
}

func (c completion) CompleteRows(v []float64) {
	c.grid.InRow.Sum(v[c.own.Lo:c.own.Hi])
	c.grid.InCol.Allgatherv(v, c.rowCounts)
}

// CompleteColumns has nothing to do unless A is cut into rows.
func (c completion) CompleteColumns(v []float64) {
	if c.scheme == MatrixFree {
		c.Sum(v)
	}
}

func (c completion) CompleteHessianProduct(v []float64) {
	if c.scheme == Mirror {
		c.Sum(v)
	} else {
		c.CompleteRows(v)
	}
}

// SumOverColumns lets the first grid row speak for the others, so that all ranks get the same bits.
func (c completion) SumOverColumns(values []float64) {
	if c.row > 0 {
		clear(values)
	}
	c.Sum(values)
}
