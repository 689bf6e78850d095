package saddle

import (
	"cmp"
	"fmt"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
	"cantle/distributed/grid"
)

// fillDominant writes a diagonally dominant saddle-point matrix.
func fillDominant(m *Matrix, n int) {
	order := m.Layout.Order
	for s := range m.own(trapezoid(0, order, order)) {
		values := m.values(s)
		for k, i := range s.rows {
			values[k] = float64((7*i+13*s.j)&63)/32 - 1
		}
		if s.rows[0] == s.j {
			if values[0] = float64(order); s.j >= n {
				values[0] = -values[0]
			}
		}
	}
}

// onGrids times an operation on one-thread ranks. prepare returns an untimed part and a timed one.
func onGrids(b *testing.B, order int, prepare func(arena *memory.Arena, m *Matrix, w *task.Worker) (before func(), timed func() error)) {
	for _, shape := range [][2]int{{1, 1}, {2, 1}, {1, 2}} {
		b.Run(fmt.Sprintf("order=%d/grid=%dx%d", order, shape[0], shape[1]), func(b *testing.B) {
			b.StopTimer()
			err := inprocess.Run(inprocess.Config{Ranks: shape[0] * shape[1]}, func(c *comm.Comm) error {
				arena := memory.NewArena(0)
				defer arena.Release()
				g, _ := grid.New(c, grid.Options{Rows: shape[0]})
				layout, _ := g.Layout(order, grid.Storage{})
				m, err := NewMatrix(arena, layout)
				if err != nil {
					return err
				}
				before, timed := prepare(arena, m, task.Serial())
				for range b.N {
					before()
					if err = c.Agree(err); c.Leads() {
						b.StartTimer()
					}
					if err = cmp.Or(err, timed()); c.Leads() {
						b.StopTimer()
					}
				}
				return err
			}).Err()
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}

func BenchmarkFactor(b *testing.B) {
	for _, order := range []int{2000, 8000} {
		onGrids(b, order, func(arena *memory.Arena, m *Matrix, w *task.Worker) (func(), func() error) {
			s, _ := New(arena, m, order*3/4, 0)
			return func() { fillDominant(m, s.n) }, func() error { return s.Factor(w) }
		})
	}
}

func BenchmarkSolve(b *testing.B) {
	const order = 4000
	for _, cols := range []int{1, 96} {
		b.Run(fmt.Sprint("columns=", cols), func(b *testing.B) {
			onGrids(b, order, func(arena *memory.Arena, m *Matrix, w *task.Worker) (func(), func() error) {
				s, _ := New(arena, m, order*3/4, 0)
				fillDominant(m, s.n)
				err, rhs, x := s.Factor(w), random(order, cols, 1), dense.New(arena, order, cols)
				return func() { copy(x.Data, rhs.Data) }, func() error { return cmp.Or(err, s.Solve(w, x)) }
			})
		})
	}
}

func BenchmarkReduce(b *testing.B) {
	const order = 4000
	onGrids(b, order, func(arena *memory.Arena, m *Matrix, w *task.Worker) (func(), func() error) {
		a, _ := NewAssembler(arena, m, order, 0)
		return m.Clear, func() error { return a.AddLower(w, func(int, int, dense.Matrix) error { return nil }) }
	})
}
