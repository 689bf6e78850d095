// Package layout spreads the Newton method's matrix A and its Hessian over a grid of ranks, in the
// schemes of Garanzha et al. (2009, section 4).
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
	"cantle/core/method/newton/linear"
	"cantle/core/model"
	"cantle/distributed/comm"
	"cantle/distributed/grid"
)

type span = columns.Span

// Layout is a newton.Layout. Its methods are collective.
type Layout struct {
	*linear.Solver
	problem newton.Problem

	scheme Scheme
	world  *comm.Comm
	grid   *grid.Grid
	arena  *memory.Arena
	shape  linear.Shape

	given, held []rectangle // the part of A that each rank supplied, and the part that it works on
	row         int         // of the grid
	rowCounts   []int       // of A's rows in each grid row
	own         span        // this grid row's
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

// Problem returns the vectors of this rank's columns, and of all rows.
func (l *Layout) Problem() *newton.Problem { return &l.problem }

// Close frees the grid's communicators.
func (l *Layout) Close() { l.grid.Free() }

// String describes the layout for the log.
func (l *Layout) String() string {
	return fmt.Sprintf("layout %s on %d × %d ranks: %v", l.scheme, l.grid.Rows, l.grid.Cols, l.shape)
}

func evenPart(n, k, parts int) span { return span{Lo: k * n / parts, Hi: (k + 1) * n / parts} }

// divide gives each rank its block. Blocks that the ranks supplied stay where they are if they can.
func (l *Layout) divide(share model.Share) {
	g, s := l.grid, l.shape
	l.row, _ = g.Position(l.world.Rank())
	l.rowCounts = make([]int, g.Rows)
	for rank, given := range l.given {
		row, col := g.Position(rank)
		block := rectangle{evenPart(s.Rows, row, g.Rows), evenPart(s.Columns, col, g.Cols)}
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
			block.rows = span{Hi: s.Rows}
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
	l.Solver, err = linear.New(w, l.arena, completion{l.world, l}, block, l.part())
	return err
}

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
