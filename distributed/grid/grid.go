// Package grid arranges ranks in a two-dimensional grid, and deals the entries of a matrix to
// them cyclically: in blocks as ScaLAPACK does, or one by one as Elemental does (Lubin, Petra
// and Anitescu 2012, section 3.1).
package grid

import (
	"cmp"

	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/distributed/comm"
)

// Options chooses a grid. The zero value puts all ranks in one that is as square as can be.
type Options struct {
	// Ranks is how many ranks, the lowest, are in the grid. 0 means Rows × Cols if both are
	// given, and otherwise all.
	Ranks int
	// Rows and Cols give the shape; 0 leaves the choice open. A grid with more than one of
	// each needs the split callback, without which the choice is one row.
	Rows, Cols int
	// ColumnMajor numbers the ranks down the columns, as the order "C" of BLACS does.
	ColumnMajor bool
}

// Grid is one rank's view of the grid. Ranks outside it own no entries, but make the same calls.
type Grid struct {
	World      *comm.Comm
	Rows, Cols int
	// InRow joins the ranks of this rank's grid row, numbered by column; InCol those of its
	// column, numbered by row. On a rank outside the grid both are nil, unless World cannot
	// be split and stands in for one of them: such ranks then follow the grid's in that line.
	InRow, InCol *comm.Comm

	columnMajor bool
	owned       []*comm.Comm
}

// New arranges the ranks of world. It is collective, and so is Free, which must follow.
func New(world *comm.Comm, options Options) (*Grid, error) {
	rows, cols, err := options.shape(world.Size(), world.CanSplit())
	err = world.AgreeOn(err,
		reduce.Claim{Name: "the presence of the split callback", Value: int(reduce.Indicator(world.CanSplit()))},
		reduce.Claim{Name: "the number of grid rows", Value: rows},
		reduce.Claim{Name: "the number of grid columns", Value: cols},
		reduce.Claim{Name: "the order of the grid's ranks", Value: int(reduce.Indicator(options.ColumnMajor))})
	if err != nil {
		return nil, err
	}
	g := &Grid{World: world, Rows: rows, Cols: cols, columnMajor: options.ColumnMajor}
	g.connect()
	return g, nil
}

func (o Options) shape(size int, canSplit bool) (rows, cols int, err error) {
	if min(o.Ranks, o.Rows, o.Cols) < 0 {
		return 0, 0, model.Invalid("the grid's ranks (%d), rows (%d) and columns (%d) must not be negative", o.Ranks, o.Rows, o.Cols)
	}
	if max(o.Ranks, o.Rows, o.Cols) > size || o.Rows*o.Cols > size {
		return 0, 0, model.Invalid("a grid of %d ranks, %d rows and %d columns does not fit the communicator's %d ranks", o.Ranks, o.Rows, o.Cols, size)
	}
	ranks := cmp.Or(o.Ranks, o.Rows*o.Cols, size)
	switch rows, cols = o.Rows, o.Cols; {
	case rows > 0:
		cols = cmp.Or(cols, ranks/rows)
	case cols > 0:
		rows = ranks / cols
	case canSplit:
		// The taller way round, fewer ranks must exchange each panel before its triangular solve.
		cols = largestSmallFactor(ranks)
		rows = ranks / cols
	default:
		rows, cols = 1, ranks
	}
	if rows*cols != ranks {
		return 0, 0, model.Invalid("%d ranks do not make a grid of %d rows and %d columns (0 is any number)", ranks, o.Rows, o.Cols)
	}
	if rows > 1 && cols > 1 && !canSplit {
		return 0, 0, model.Invalid("a %d × %d grid needs the communicator's split callback; one row or one column does not", rows, cols)
	}
	return rows, cols, nil
}

// largestSmallFactor returns the largest divisor of n that is at most √n.
func largestSmallFactor(n int) (factor int) {
	for f := 1; f*f <= n; f++ {
		if n%f == 0 {
			factor = f
		}
	}
	return factor
}

func (g *Grid) connect() {
	row, col := g.Position(g.World.Rank())
	g.InRow, g.InCol = g.line(g.Cols, row, col), g.line(g.Rows, col, row)
	if !g.Holds(g.World.Rank()) && g.InRow != g.World && g.InCol != g.World {
		g.InRow, g.InCol = nil, nil
	}
}

// line returns the communicator of a grid row or column of the given length.
func (g *Grid) line(length, color, key int) *comm.Comm {
	if length == 1 {
		return comm.Single()
	}
	if length == g.World.Size() || !g.World.CanSplit() {
		return g.World
	}
	part := g.World.Split(color, key)
	g.owned = append(g.owned, part)
	return part
}

// Free releases the communicators that New made.
func (g *Grid) Free() {
	for _, part := range g.owned {
		part.Free()
	}
}

// Holds reports whether a rank of World is in the grid.
func (g *Grid) Holds(rank int) bool { return rank < g.Rows*g.Cols }

// Position returns the place of a rank of World, which is (Rows, Cols) outside the grid.
func (g *Grid) Position(rank int) (row, col int) {
	switch {
	case !g.Holds(rank):
		return g.Rows, g.Cols
	case g.columnMajor:
		return rank % g.Rows, rank / g.Rows
	default:
		return rank / g.Cols, rank % g.Cols
	}
}

// Rank returns the rank of World at a place in the grid.
func (g *Grid) Rank(row, col int) int {
	if g.columnMajor {
		return row + col*g.Rows
	}
	return row*g.Cols + col
}
