package saddle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/machine/task"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
	"cantle/distributed/grid"
)

// setting is a way to spread a matrix.
type setting struct {
	config  inprocess.Config
	options grid.Options
	storage grid.Storage
	threads int
}

// settings returns the default grids on many rank counts, and then unusual ones.
func settings() (all []setting) {
	for _, ranks := range []int{1, 2, 3, 4, 6, 7, 64} {
		all = append(all, setting{config: inprocess.Config{Ranks: ranks}},
			setting{config: inprocess.Config{Ranks: ranks, AllreduceOnly: true}})
	}
	full, bare := inprocess.Config{Ranks: 7}, inprocess.Config{Ranks: 4, AllreduceOnly: true}
	return append(all,
		setting{full, grid.Options{Rows: 2, Cols: 3, ColumnMajor: true}, grid.Storage{RowBlock: 8, ColBlock: 8}, 2},
		setting{full, grid.Options{Ranks: 4}, grid.Storage{RowBlock: 5, ColBlock: 33, FirstRow: 1, FirstCol: 1}, 1},
		setting{full, grid.Options{Ranks: 6}, grid.Storage{RowBlock: 1000, ColBlock: 64, FirstRow: 2}, 1},
		setting{full, grid.Options{Ranks: 3}, grid.Storage{}, 1},
		setting{full, grid.Options{Ranks: 1}, grid.Storage{}, 1},
		setting{bare, grid.Options{Ranks: 1}, grid.Storage{}, 1},
		setting{bare, grid.Options{Ranks: 3}, grid.Storage{ColBlock: 7}, 1},
		setting{bare, grid.Options{Rows: 2, Cols: 1}, grid.Storage{RowBlock: 3}, 1},
		setting{inprocess.Config{Ranks: 4, MaxCount: 300}, grid.Options{}, grid.Storage{}, 1})
}

// untouchable fills the upper triangle and the padding of a local array. It would wreck any
// result that it entered, and unlike a NaN it shows an addition.
const untouchable = 1e5

// run spreads the lower triangle of k and calls body on each rank.
func (s setting) run(k dense.Matrix, body func(pool *task.Pool, m *Matrix) error) inprocess.Result {
	return inprocess.Run(s.config, func(c *comm.Comm) error {
		g, err := grid.New(c, s.options)
		if err != nil {
			return err
		}
		defer g.Free()
		layout, err := g.Layout(k.Rows, s.storage)
		if err != nil {
			return err
		}
		rows, cols := layout.LocalSize()
		m, err := Wrap(nil, layout, make([]float64, (rows+3)*cols), rows+3)
		if err != nil {
			return err
		}
		load(m, k)
		pool := task.NewPool(s.threads)
		defer pool.Close()
		return body(pool, m)
	})
}

func (s setting) check(t *testing.T, k dense.Matrix, body func(pool *task.Pool, m *Matrix) error) {
	t.Helper()
	if err := s.run(k, body).Err(); err != nil {
		t.Errorf("order %d, %+v: %v", k.Rows, s, err)
	}
}

// visit calls f on every element of the local array, with the value that it has if the matrix is k.
func visit(m *Matrix, k dense.Matrix, f func(element *float64, value float64)) {
	for index := range m.Local.Data {
		value := untouchable
		if row, col := index%m.Local.Stride, index/m.Local.Stride; row < m.Local.Rows {
			if i, j := m.Layout.Global(row, col); i >= j {
				value = k.Col(j)[i]
			}
		}
		f(&m.Local.Data[index], value)
	}
}

func load(m *Matrix, k dense.Matrix) {
	visit(m, k, func(element *float64, value float64) { *element = value })
}

func holds(m *Matrix, want dense.Matrix, tolerance float64) (err error) {
	visit(m, want, func(element *float64, value float64) {
		if !(math.Abs(*element-value) <= tolerance) {
			err = fmt.Errorf("the local array has %v in place of %v", *element, value)
		}
	})
	return err
}

func random(rows, cols int, seed uint64) dense.Matrix {
	m, source := dense.New(nil, rows, cols), rand.New(rand.NewPCG(seed, 7))
	for i := range m.Data {
		m.Data[i] = 2*source.Float64() - 1
	}
	return m
}

// planted returns a well-conditioned L, and K = LDLᵀ in both triangles, with n ones in D and then minus ones.
func planted(order, n int) (l, k dense.Matrix) {
	l, k = random(order, order, 1), dense.New(nil, order, order)
	for j := range order {
		column := l.Col(j)
		clear(column[:j])
		for i := range column {
			column[i] /= math.Sqrt(float64(order))
		}
		column[j] += 2
	}
	positive, negative := l.View(0, 0, order, n), l.View(0, n, order, order-n)
	dense.AddProduct(task.Serial(), k, 1, positive, positive)
	dense.AddProduct(task.Serial(), k, -1, negative, negative)
	return l, k
}

func product(k, x dense.Matrix) dense.Matrix {
	b := dense.New(nil, x.Rows, x.Cols)
	for c := range x.Cols {
		column := b.Col(c)
		for j, xj := range x.Col(c) {
			for i, kij := range k.Col(j) {
				column[i] += kij * xj
			}
		}
	}
	return b
}

// padded returns a copy of m with a larger stride.
func padded(m dense.Matrix) dense.Matrix {
	result := dense.New(nil, m.Rows+2, m.Cols).View(0, 0, m.Rows, m.Cols)
	for j := range m.Cols {
		copy(result.Col(j), m.Col(j))
	}
	return result
}

func near(got, want dense.Matrix, tolerance float64) error {
	for j := range got.Cols {
		for i, value := range got.Col(j) {
			if !(math.Abs(value-want.Col(j)[i]) <= tolerance) {
				return fmt.Errorf("entry (%d, %d) is %v, want %v", i, j, value, want.Col(j)[i])
			}
		}
	}
	return nil
}

func factored(pool *task.Pool, m *Matrix, n, width int) (*Saddle, error) {
	s, err := New(nil, m, n, width)
	if err != nil {
		return nil, err
	}
	return s, s.Factor(pool.Main())
}

// Add adds value to entry (i, j), where i ≥ j, if this rank holds it. It is not collective.
func (m *Matrix) Add(i, j int, value float64) {
	if rank, row, col := m.Layout.Locate(i, j); rank == m.world.Rank() {
		m.Local.Col(col)[row] += value
	}
}
