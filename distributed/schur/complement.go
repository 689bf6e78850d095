package schur

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/arrowhead"
	"cantle/distributed/comm"
	"cantle/distributed/grid"
	"cantle/distributed/saddle"
)

// distributed is a complement that is dealt to a grid of ranks. It is summed a panel at a
// time, so no rank ever holds all of C, or of its own contribution.
type distributed struct {
	grid      *grid.Grid
	matrix    *saddle.Matrix
	assembler *saddle.Assembler
	saddle    *saddle.Saddle
}

func newDistributed(arena *memory.Arena, c *comm.Comm, columns, order int) (arrowhead.Complement, error) {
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

func (d *distributed) Factor(w *task.Worker, rule dense.Repair, add arrowhead.Contribution) (perturbed int, err error) {
	d.matrix.Clear()
	if err := d.assembler.AddLower(w, add); err != nil {
		return 0, err
	}
	return d.saddle.FactorPerturbed(w, rule)
}

func (d *distributed) Solve(w *task.Worker, x dense.Matrix) {
	if err := d.saddle.Solve(w, x); err != nil {
		w.Stop(err) // which the loop asks for before it uses x
	}
}

func (d *distributed) String() string { return "distributed" }
func (d *distributed) Close()         { d.grid.Free() }
