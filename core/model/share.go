package model

import "cantle/core/linalg/sparse"

// Share says which part of a problem without scenarios a rank holds.
type Share int

// The parts. Ranks' own columns or rows follow each other in rank order. A rank's solution has
// the elements of the columns and rows that it holds.
const (
	Whole      Share = iota
	OwnColumns       // with every row
	OwnRows          // with every column
)

// AsBlocks restates a share of an LP in the form that the rest of the library knows, with the same
// solutions: what all ranks hold is the first stage, and a rank's own part is its one scenario.
// It copies no array. A whole problem is returned as it is.
func (p *Problem) AsBlocks() *Problem {
	b := p.First
	m, n := b.Rows(), b.Columns()
	if p.Share == Whole {
		return p
	}
	first := &Block{Cost: b.Cost, Lower: b.Lower, Upper: b.Upper, Q: b.Q, A: &sparse.Matrix{Cols: n, Start: b.Q.Start, Value: []float64{}}, T: sparse.Zero(0, 0)}
	own := &Block{RowLower: b.RowLower, RowUpper: b.RowUpper, Q: sparse.Zero(0, 0), A: sparse.Zero(m, 0), T: sparse.Zero(m, 0)}
	if p.Share == OwnRows {
		own.T = b.A
	} else {
		first, own = own, first
		own.F = b.A
	}
	return &Problem{Name: p.Name, Maximize: p.Maximize, Offset: p.Offset, First: first, Scenarios: []Scenario{{Probability: 1, Base: own}}}
}
