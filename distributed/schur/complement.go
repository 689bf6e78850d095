package schur

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/distributed/comm"
	"cantle/distributed/grid"
	"cantle/distributed/saddle"
)

// Storage says how ranks hold the Schur complement.
type Storage string

// The ways, by the names that the option schur_layout has for them.
const (
	Automatic   Storage = "auto"
	Replicated  Storage = "replicated"
	Distributed Storage = "distributed"
	Sparse      Storage = "sparse" // replicated too; the others give way to it where it is cheaper
)

// distributedOrder is the order from which sharing the factorization of C saves more than its
// many small messages cost, in the factorization and in every solve.
const distributedOrder = 2500

// complement is C, a dense saddle-point matrix. All its calls are collective.
type complement interface {
	// factor sums the ranks' contributions and factors the result.
	factor(w *task.Worker, rule dense.Repair, add saddle.Contribution) (perturbed int, err error)
	// solve overwrites a vector that is the same on every rank.
	solve(w *task.Worker, x []float64)
	name() Storage
	close()
}

func newComplement(arena *memory.Arena, c *comm.Comm, columns, order int, storage Storage) (complement, error) {
	if storage == Automatic && c.Size() > 1 {
		if bytes := 8 * int64(order) * int64(order); reduce.Any(c, order >= distributedOrder || arena.Check(bytes) != nil) {
			storage = Distributed
		}
	}
	if storage == Distributed && order > 0 {
		return newDistributed(arena, c, columns, order)
	}
	r := &replicated{comm: c}
	return r, c.Try(func() error {
		r.matrix = dense.New(arena, order, order)
		r.saddle = dense.NewSaddle(r.matrix, columns)
		return nil
	})
}

// replicated is a complement that every rank holds and factors whole.
type replicated struct {
	comm   *comm.Comm
	matrix dense.Matrix
	saddle *dense.Saddle
}

// clearGrain is the number of columns that one task clears.
const clearGrain = 64

func (r *replicated) factor(w *task.Worker, rule dense.Repair, add saddle.Contribution) (perturbed int, err error) {
	if err := r.comm.Try(func() error {
		w.Ranges(r.matrix.Cols, clearGrain, func(_ *task.Worker, lo, hi int) {
			for j := lo; j < hi; j++ {
				clear(r.matrix.Col(j)[j:])
			}
		})
		return add(0, r.matrix.Cols, r.matrix)
	}); err != nil {
		return 0, err
	}
	saddle.SumLower(r.comm, r.matrix)
	err = r.comm.Try(func() (err error) {
		perturbed, err = r.saddle.FactorPerturbed(w, rule)
		return err
	})
	return perturbed, err
}

func (r *replicated) solve(w *task.Worker, x []float64) {
	_ = r.saddle.Solve(w, column(x)) // with one right-hand side it cannot fail
}

func (r *replicated) name() Storage { return Replicated }
func (r *replicated) close()        {}

// distributed is a complement that is dealt to a grid of ranks. It is summed a panel at a
// time, so no rank ever holds all of C, or of its own contribution.
type distributed struct {
	grid      *grid.Grid
	matrix    *saddle.Matrix
	assembler *saddle.Assembler
	saddle    *saddle.Saddle
}

func newDistributed(arena *memory.Arena, c *comm.Comm, columns, order int) (complement, error) {
	g, err := grid.New(c, grid.Options{})
	if err != nil {
		return nil, err
	}
	d := &distributed{grid: g}
	layout, err := g.Layout(order, grid.Storage{})
	if err == nil {
		d.matrix, err = saddle.NewMatrix(arena, layout)
	}
	if err == nil {
		d.assembler, err = saddle.NewAssembler(arena, d.matrix, order, 0)
	}
	if err == nil {
		d.saddle, err = saddle.New(arena, d.matrix, columns, 0)
	}
	if err != nil {
		g.Free()
		return nil, err
	}
	return d, nil
}

func (d *distributed) factor(w *task.Worker, rule dense.Repair, add saddle.Contribution) (perturbed int, err error) {
	d.matrix.Clear()
	if err := d.assembler.AddLower(w, add); err != nil {
		return 0, err
	}
	return d.saddle.FactorPerturbed(w, rule)
}

func (d *distributed) solve(w *task.Worker, x []float64) {
	_ = d.saddle.Solve(w, column(x)) // with one right-hand side it cannot fail
}

func (d *distributed) name() Storage { return Distributed }
func (d *distributed) close()        { d.grid.Free() }

func column(x []float64) dense.Matrix {
	return dense.Matrix{Rows: len(x), Cols: 1, Stride: max(len(x), 1), Data: x}
}
