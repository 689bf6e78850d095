package session

import (
	"cmp"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/distributed/grid"
	"cantle/distributed/saddle"
)

// Arrange lays out the matrices of the given order from now on. It is collective.
func (s *Saddle) Arrange(refusal error, order int, options grid.Options, storage grid.Storage) error {
	s.forget()
	s.arranged = nil
	return s.collective(refusal, func() error {
		s.freeGrid()
		g, err := grid.New(s.world(), options)
		if err != nil {
			return err
		}
		layout, err := g.Layout(order, storage)
		if err != nil {
			g.Free()
			return err
		}
		s.grid, s.arranged = g, &layout
		return nil
	})
}

func (s *Saddle) freeGrid() {
	if s.grid != nil {
		s.grid.Free()
		s.grid = nil
	}
}

// leaveGrid frees the grid's communicators, unless the group can make no callback now.
func (s *Saddle) leaveGrid() {
	if s.distributed() {
		_ = s.group.enter(func() error { s.freeGrid(); return nil })
	}
	s.grid, s.arranged = nil, nil
}

// Close implements Object. It is collective.
func (s *Saddle) Close() {
	s.leaveGrid()
	s.factorization.Close()
}

// Layout returns what Arrange made. It only reads.
func (s *Saddle) Layout() (grid.Layout, error) {
	if s.arranged == nil {
		return grid.Layout{}, outOfOrder("there is no layout: call cantle_saddle_arrange first")
	}
	return *s.arranged, nil
}

// LocalSize returns the shape of this rank's array for a matrix of the given order.
func (s *Saddle) LocalSize(order int) (rows, cols int, err error) {
	if s.arranged == nil && !s.distributed() {
		return order, order, nil
	}
	layout, err := s.Layout()
	if err != nil {
		return 0, 0, err
	}
	rows, cols = layout.LocalSize()
	return rows, cols, s.checkOrder(order)
}

func (s *Saddle) checkOrder(order int) error {
	if s.arranged != nil && s.arranged.Order != order {
		return model.Invalid("n + m is %d, but the layout is for order %d", order, s.arranged.Order)
	}
	return nil
}

// layoutFor returns the caller's layout, or else the default one. It is collective.
func (s *Saddle) layoutFor(order int) (layout grid.Layout, err error) {
	if s.arranged != nil {
		return *s.arranged, nil
	}
	if s.grid == nil {
		if s.grid, err = grid.New(s.world(), grid.Options{}); err != nil {
			return layout, err
		}
	}
	return s.grid.Layout(order, grid.Storage{})
}

// factorOnGrid factors the matrix that place makes and fill completes.
func (s *Saddle) factorOnGrid(n, order int, place func(grid.Layout) (*saddle.Matrix, error), fill filler) error {
	world := s.world()
	return s.work(func(w *task.Worker) error {
		s.reserve(0)
		s.temporary = s.arena.Child()
		refined := s.Options.Refinement > 0
		if err := world.AgreeOn(nil, claim("the option refinement", digest(0).add(uint64(s.Options.Refinement)))); err != nil {
			return err
		}
		layout, err := s.layoutFor(order)
		if err != nil {
			return err
		}
		k, err := place(layout)
		if err != nil {
			return err
		}
		if err := world.Try(func() error { return fillLocal(w, k, fill) }); err != nil {
			return err
		}
		var refiner *saddle.Refiner
		if refined {
			if refiner, err = saddle.NewRefiner(s.temporary, k); err != nil {
				return err
			}
		}
		defer s.charge(w)()
		factors, err := saddle.New(s.temporary, k, n, 0)
		if err == nil {
			err = factors.Factor(w)
		}
		if err == nil {
			s.keep(order, factors.Solve, refined, func(w *task.Worker, x dense.Matrix, steps int) (float64, error) {
				return refiner.Solve(w, factors, x, steps)
			})
		}
		return err
	})
}

// filler checks, and may first set, what a rank holds of column j: the values of the given rows.
type filler func(j int, rows []int, values []float64) error

// fillLocal runs fill on this rank's part of the lower triangle.
func fillLocal(w *task.Worker, k *saddle.Matrix, fill filler) error {
	layout, local := k.Layout, k.Local
	if local.Rows == 0 || local.Cols == 0 {
		return nil
	}
	row, _ := layout.Grid.Position(layout.Grid.World.Rank())
	rows := make([]int, local.Rows)
	for local := range rows {
		rows[local] = layout.Rows.Global(row, local)
	}
	return eachColumn(w, local, full, func(localCol, _ int) error {
		_, j := layout.Global(0, localCol)
		first := layout.Rows.Count(row, j)
		return fill(j, rows[first:], local.Col(localCol)[first:])
	})
}

func checkLocal(j int, rows []int, values []float64) error {
	for k, value := range values {
		if !kernel.Finite(value) {
			return model.Invalid("K(%d, %d) is %v", rows[k], j, value)
		}
	}
	return nil
}

// copyBlocks takes the entries of [Q Aᵀ; A −S] from its blocks.
func copyBlocks(q, a, schur dense.Matrix) filler {
	n := q.Rows
	return func(j int, rows []int, values []float64) error {
		for k, i := range rows {
			name, block, row, col, sign := "Q", q, i, j, 1.0
			if j >= n {
				name, block, row, col, sign = "S", schur, i-n, j-n, -1
			} else if i >= n {
				name, block, row = "A", a, i-n
			}
			if block.Data == nil {
				break // an absent S, in a zero matrix
			}
			value := block.Data[row+col*block.Stride]
			if values[k] = sign * value; !kernel.Finite(value) {
				return model.Invalid("%s(%d, %d) is %v", name, row, col, value)
			}
		}
		return nil
	}
}

// AddLower adds every rank's contribution to the leading block of order n of the matrix whose
// local array is k. It is collective.
func (s *Saddle) AddLower(refusal error, n int, k dense.Matrix, contribute saddle.Contribution) error {
	layout, err := s.Layout()
	return s.collective(cmp.Or(err, refusal), func() error {
		arena := s.newArena()
		defer arena.Release()
		return s.compute(func(w *task.Worker) error { return addLower(w, arena, layout, n, k, contribute) })
	})
}

func addLower(w *task.Worker, arena *memory.Arena, layout grid.Layout, n int, k dense.Matrix, contribute saddle.Contribution) error {
	matrix, err := saddle.Wrap(arena, layout, k.Data, k.Stride)
	if err != nil {
		return err
	}
	assembler, err := saddle.NewAssembler(arena, matrix, n, 0)
	if err != nil {
		return err
	}
	return assembler.AddLower(w, contribute)
}
