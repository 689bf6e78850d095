package layout

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/reduce"
	"cantle/core/method/newton/linear"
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

// smallHessian is the order up to which each rank can afford a Hessian of its own.
const smallHessian = 4000

// survey checks that the ranks' shares fit together, and settles the scheme.
func (l *Layout) survey(p *model.Problem, scheme Scheme) (err error) {
	b := p.First
	if !slices.Contains(schemes, scheme) {
		err = model.Invalid("there is no Newton layout %q", scheme)
	}
	same := []reduce.Claim{{Name: "the share of the problem", Value: int(p.Share)},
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
			l.shape = linear.Shape{}
		case model.OwnColumns:
			l.shape.Rows = 0
		case model.OwnRows:
			l.shape.Columns = 0
		}
		s := l.shape
		l.shape = linear.Shape{Rows: s.Rows + rows[rank], Columns: s.Columns + cols[rank], Entries: s.Entries + entries[rank]}
		l.given = append(l.given, rectangle{span{Lo: s.Rows, Hi: l.shape.Rows}, span{Lo: s.Columns, Hi: l.shape.Columns}})
	}
	if max(l.shape.Rows, l.shape.Columns) > sparse.MaxOrder {
		return model.Invalid("the shares make %d rows and %d columns, and the limit is %d", l.shape.Rows, l.shape.Columns, sparse.MaxOrder)
	}
	if l.scheme = scheme; scheme == Auto {
		l.scheme = choose(l.shape, p.Share, l.world.Size())
	}
	return nil
}

// choose prefers the scheme that can factor, and then one that moves no entry of A.
func choose(s linear.Shape, share model.Share, ranks int) Scheme {
	switch {
	case ranks == 1:
		return Column
	case s.SparseHessian():
		return Row
	case s.Rows <= smallHessian:
		return Column
	case s.Rows*s.Rows/2 < s.Entries: // a product with the Hessian is cheaper than one with A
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

// part describes this rank's work under the scheme.
func (l *Layout) part() linear.Part {
	p := linear.Part{Shape: l.shape, Rows: l.held[l.world.Rank()].rows, GridRows: l.grid.Rows, GridColumns: l.grid.Cols, Need: linear.MustForm}
	switch l.scheme {
	case Column:
		p.Need = linear.MayForm
	case MatrixFree:
		p.Need = linear.NeverForm
	case Row, Cellular:
		for lo := l.own.Lo; lo < l.own.Hi; lo += linear.WidestPanel {
			p.HessianRows = append(p.HessianRows, span{Lo: lo, Hi: min(lo+linear.WidestPanel, l.own.Hi)})
		}
		return p
	}
	p.HessianRows, p.Half = linear.MirroredRows(l.shape.Rows, l.row, l.grid.Rows), true
	return p
}
