// Package layout spreads the Newton method's matrix A and its Hessian over a grid of ranks, in the
// schemes of Garanzha et al. (2009, section 4), and solves the Newton systems there.
//
// A grid column holds one block of A's columns, and a grid row some block rows of the Hessian of
// each such block. Without a Hessian, a grid row holds one block of A's rows instead. One process
// is the grid of one rank.
package layout

import (
	"fmt"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/newton"
	"cantle/core/method/newton/columns"
	"cantle/core/model"
	"cantle/distributed/comm"
	"cantle/distributed/grid"
)

type span = columns.Span

// Layout is a newton.Layout. Its methods are collective.
type Layout struct {
	// Problem holds the vectors of this rank's columns, and of all rows.
	Problem newton.Problem

	scheme Scheme
	world  *comm.Comm
	grid   *grid.Grid
	arena  *memory.Arena
	shape  shape

	given, held []rectangle // the part of A that each rank supplied, and the part that it works on
	row         int         // of the grid
	rowCounts   []int       // of A's rows in each grid row
	own         span        // this grid row's

	a       *columns.Matrix
	systems systems
}

// rectangle is a block of A.
type rectangle struct{ rows, columns span }

// New arranges an LP without scenarios, or this rank's share of one. point, unless nil, has an
// element for each of p's columns. The layout keeps p's arrays, and must be closed.
func New(w *task.Worker, arena *memory.Arena, world *comm.Comm, p *model.Problem, point []float64, scheme Scheme) (*Layout, error) {
	l := &Layout{world: world, arena: arena}
	if err := l.survey(p, scheme); err != nil {
		return nil, err
	}
	var err error
	if l.grid, err = grid.New(world, l.scheme.grid(world)); err != nil {
		return nil, err
	}
	l.divide(p.Share)
	if err = l.takeVectors(p, point); err == nil {
		err = l.takeMatrix(w, p)
	}
	if err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

// Close frees the grid's communicators.
func (l *Layout) Close() { l.grid.Free() }

// String describes the layout for the log.
func (l *Layout) String() string {
	return fmt.Sprintf("layout %s on %d × %d ranks: %d rows, %d columns, %d entries", l.scheme, l.grid.Rows, l.grid.Cols,
		l.shape.rows, l.shape.columns, l.shape.entries)
}

func evenPart(n, k, parts int) span { return span{Lo: k * n / parts, Hi: (k + 1) * n / parts} }

// divide gives each rank its block. Blocks that the ranks supplied stay where they are if they can.
func (l *Layout) divide(share model.Share) {
	g, s := l.grid, l.shape
	l.row, _ = g.Position(l.world.Rank())
	l.rowCounts = make([]int, g.Rows)
	for rank, given := range l.given {
		row, col := g.Position(rank)
		block := rectangle{evenPart(s.rows, row, g.Rows), evenPart(s.columns, col, g.Cols)}
		if share == model.OwnColumns && g.Rows == 1 {
			block.columns = given.columns
		}
		if share == model.OwnRows && l.scheme == MatrixFree {
			block.rows = given.rows
		}
		if l.rowCounts[row] = block.rows.Len(); row == l.row {
			l.own = block.rows
		}
		if l.scheme != MatrixFree {
			block.rows = span{Hi: s.rows}
		}
		l.held = append(l.held, block)
	}
}

func (l *Layout) takeMatrix(w *task.Worker, p *model.Problem) (err error) {
	var block *sparse.Matrix
	if l.mustExchange() {
		block, err = l.exchange(w, p.First.A)
	} else {
		err = l.world.Try(func() error { block = l.cut(p.First.A); return nil })
	}
	if err != nil {
		return err
	}
	return l.world.Try(func() error {
		l.a = columns.New(w, l.arena, block)
		l.systems.allocate(l)
		return nil
	})
}

// mine returns the elements of a vector of rows that go with the rows of this rank's block.
func (l *Layout) mine(v []float64) []float64 {
	rows := l.held[l.world.Rank()].rows
	return v[rows.Lo:rows.Hi]
}

// completeRows turns the blocks' products into A's, on every rank.
func (l *Layout) completeRows(v []float64) {
	l.grid.InRow.Sum(v[l.own.Lo:l.own.Hi])
	l.grid.InCol.Allgatherv(v, l.rowCounts)
}

// completeColumns does the same for products with Aᵀ, which are local unless A is cut into rows.
func (l *Layout) completeColumns(v []float64) {
	if l.scheme == MatrixFree {
		l.world.Sum(v)
	}
}

// Transposed sets out = Aᵀp.
func (l *Layout) Transposed(w *task.Worker, p, out []float64) {
	l.a.Transposed(w, l.mine(p), out)
	l.completeColumns(out)
}

// TransposedOn sets out to the listed elements of Aᵀp.
func (l *Layout) TransposedOn(w *task.Worker, list []int32, p, out []float64) {
	l.a.TransposedOn(w, list, l.mine(p), out)
	l.completeColumns(out)
}

// ColumnLengths sets outⱼ = Σ |aᵢⱼ|.
func (l *Layout) ColumnLengths(w *task.Worker, out []float64) {
	l.a.Lengths(w, out)
	l.completeColumns(out)
}

// Product sets out = Ax.
func (l *Layout) Product(w *task.Worker, x, out []float64) {
	l.a.Product(w, x, l.mine(out))
	l.completeRows(out)
}

// RowSquares sets outᵢ = Σ θⱼaᵢⱼ² over the listed columns.
func (l *Layout) RowSquares(w *task.Worker, list []int32, theta, out []float64) {
	l.a.RowSquares(w, list, theta, l.mine(out))
	l.completeRows(out)
}

// ColumnSquares sets outⱼ = Σ weightᵢaᵢⱼ².
func (l *Layout) ColumnSquares(w *task.Worker, weight, out []float64) {
	l.a.ColumnSquares(w, l.mine(weight), out)
	l.completeColumns(out)
}

// Sum adds figures over the blocks of columns. The first grid row speaks for the others, so that
// all ranks get the same bits even if their kernels differ.
func (l *Layout) Sum(values []float64) {
	if l.row > 0 {
		clear(values)
	}
	l.world.Sum(values)
}

// Max takes the largest of figures over the blocks of columns.
func (l *Layout) Max(values []float64) { l.world.Max(values) }

// Agree makes an error common to all ranks.
func (l *Layout) Agree(err error) error { return l.world.Agree(err) }
