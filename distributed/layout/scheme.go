package layout

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
	"cantle/distributed/comm"
	"cantle/distributed/grid"
)

// Scheme is a value of the option newton_layout.
type Scheme string

// The schemes, with their sections in the paper.
const (
	Auto       Scheme = "auto"
	Column     Scheme = "column"      // 4.3: one grid row
	Cellular   Scheme = "cellular"    // 4.4
	Mirror     Scheme = "mirror"      // 4.5: cellular, with half of the Hessian
	Row        Scheme = "row"         // 4.6: one grid column
	MatrixFree Scheme = "matrix_free" // 4.6: block rows of A, and no Hessian
)

var schemes = []Scheme{Auto, Column, Cellular, Mirror, Row, MatrixFree}

const (
	// widestPanel is the most rows in a block row of the Hessian, and so in a task.
	widestPanel = 48
	// leastTurns is the fewest block rows that a rank should get from a mirrored deal. The blocks
	// on the diagonal are stored whole, and with this many they add a sixteenth or less.
	leastTurns = 8
	// smallHessian is the order up to which each rank can afford a Hessian of its own.
	smallHessian = 4000
	// longestSparseColumn is the mean length of columns beyond which AAᵀ has too much fill to be worth ordering.
	longestSparseColumn = 24
)

// shape is the size of the whole of A.
type shape struct{ rows, columns, entries int }

func (s shape) columnLength() float64 { return float64(s.entries) / float64(max(s.columns, 1)) }

// sparseHessian reports whether AAᵀ would be sparse if all columns had the mean length.
func (s shape) sparseHessian() bool {
	m := float64(s.rows)
	return s.columnLength() <= longestSparseColumn && s.columnLength()*float64(s.entries) < 2*m*m
}

// survey checks that the ranks' shares fit together, and settles the scheme.
func (l *Layout) survey(p *model.Problem, scheme Scheme) (err error) {
	b := p.First
	if !slices.Contains(schemes, scheme) {
		err = model.Invalid("there is no Newton layout %q", scheme)
	}
	same := []comm.Argument{{Name: "the share of the problem", Value: int(p.Share)},
		{Name: "newton_layout", Value: slices.Index(schemes, scheme)}, {Name: "the objective's sign", Value: int(p.Sign())},
		{Name: "the number of rows", Value: b.Rows()}, {Name: "the number of columns", Value: b.Columns()}}
	switch p.Share {
	case model.OwnRows:
		same[3].Value = 0
	case model.OwnColumns:
		same[4].Value = 0
	}
	if err := l.world.AgreeOn(err, same...); err != nil {
		return err
	}
	rows, cols, entries := l.world.AllgatherInt(b.Rows()), l.world.AllgatherInt(b.Columns()), l.world.AllgatherInt(b.A.Entries())
	for rank := range rows {
		switch p.Share {
		case model.Whole:
			l.shape = shape{}
		case model.OwnColumns:
			l.shape.rows = 0
		case model.OwnRows:
			l.shape.columns = 0
		}
		s := l.shape
		l.shape = shape{s.rows + rows[rank], s.columns + cols[rank], s.entries + entries[rank]}
		l.given = append(l.given, rectangle{span{Lo: s.rows, Hi: l.shape.rows}, span{Lo: s.columns, Hi: l.shape.columns}})
	}
	if max(l.shape.rows, l.shape.columns) > sparse.MaxOrder {
		return model.Invalid("the shares make %d rows and %d columns, and the limit is %d", l.shape.rows, l.shape.columns, sparse.MaxOrder)
	}
	if l.scheme = scheme; scheme == Auto {
		l.scheme = l.shape.choose(p.Share, l.world.Size())
	}
	return nil
}

// choose prefers the scheme that can factor, and then one that moves no entry of A.
func (s shape) choose(share model.Share, ranks int) Scheme {
	switch {
	case ranks == 1:
		return Column
	case s.sparseHessian():
		return Row
	case s.rows <= smallHessian:
		return Column
	case s.rows*s.rows/2 < s.entries: // a product with the Hessian is cheaper than one with A
		return Mirror
	case share == model.OwnRows:
		return MatrixFree
	}
	return Column
}

func (s Scheme) grid(world *comm.Comm) grid.Options {
	switch {
	case s == Column:
		return grid.Options{Rows: 1}
	case s == Row || s == MatrixFree || !world.CanSplit():
		return grid.Options{Cols: 1}
	}
	return grid.Options{}
}

// hessianRows returns this rank's block rows of the Hessian, and whether they end at the diagonal.
// Those are dealt to the grid rows forwards and backwards in turn, which evens out their lengths.
func (l *Layout) hessianRows() (blocks []span, half bool) {
	if l.scheme == Row || l.scheme == Cellular {
		for lo := l.own.Lo; lo < l.own.Hi; lo += widestPanel {
			blocks = append(blocks, span{Lo: lo, Hi: min(lo+widestPanel, l.own.Hi)})
		}
		return blocks, false
	}
	m, parts := l.shape.rows, l.grid.Rows
	width := max(1, min(widestPanel, m/(2*leastTurns*parts)))
	for k := 0; k*width < m; k++ {
		if place := k % (2 * parts); min(place, 2*parts-1-place) == l.row {
			blocks = append(blocks, span{Lo: k * width, Hi: min((k+1)*width, m)})
		}
	}
	return blocks, true
}
