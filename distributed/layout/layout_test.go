package layout

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/newton"
	"cantle/core/method/newton/columns"
	"cantle/core/method/newton/generate"
	"cantle/core/method/newton/linear"
	"cantle/core/model"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

var spec = generate.Spec{Rows: 192, Columns: 2400, Density: 0.2, Seed: 3}

// everyNth returns the system in which the columns whose numbers are multiples of n are active.
func everyNth(held span, n int) *newton.System {
	s := &newton.System{Theta: slices.Repeat([]float64{2}, held.Len()), Shift: slices.Repeat([]float64{1}, spec.Rows),
		AllActive: spec.Columns / n, Metric: 1, Tolerance: 1e-12}
	for j := held.Lo; j < held.Hi; j++ {
		if j%n == 0 {
			s.Active = append(s.Active, int32(j-held.Lo))
		}
	}
	return s
}

// onRanks runs body on each rank's layout, and returns the bytes that each has sent.
func onRanks(t *testing.T, ranks int, scheme Scheme, share model.Share, body func(w *task.Worker, l *Layout) error) (bytes []float64) {
	t.Helper()
	result := inprocess.Run(inprocess.Config{Ranks: ranks}, func(c *comm.Comm) error {
		w, arena := task.Serial(), memory.NewArena(0)
		defer arena.Release()
		instance, err := spec.Part(w, arena, share, c.Rank(), ranks)
		if err != nil {
			return err
		}
		l, err := New(w, arena, c, instance.Problem, nil, scheme)
		if err != nil {
			return err
		}
		defer l.Close()
		return body(w, l)
	})
	if err := result.Err(); err != nil {
		t.Fatal(err)
	}
	for _, r := range result.Ranks {
		bytes = append(bytes, float64(r.Bytes))
	}
	return bytes
}

// Section 4 of the paper, for 6 ranks. An exchange is counted in numbers that a rank contributes.
func TestSharesAndTrafficAreThePapers(t *testing.T) {
	const ranks, gridRows, gridCols, nth = 6, 3, 2, 4
	m, n := float64(spec.Rows), float64(spec.Columns)
	for _, c := range []struct {
		scheme                        Scheme
		matrix, hessian               float64 // shares of A, and of m²
		transposed, product, multiply float64
	}{
		{Column, 1. / ranks, 0.5, 0, m, m},
		{Row, 1, 1. / ranks, 0, m / ranks, m / ranks},
		{Cellular, 1. / gridCols, 1. / gridRows, 0, 2 * m / gridRows, 2 * m / gridRows}, // a sum along the grid row, then a gather
		{Mirror, 1. / gridCols, 0.5 / gridRows, 0, 2 * m / gridRows, m},
		{MatrixFree, 1. / ranks, 0, n, m / ranks, n/nth + m/ranks},
	} {
		after := func(operation func(w *task.Worker, l *Layout, p, x []float64) error) []float64 {
			return onRanks(t, ranks, c.scheme, model.OwnColumns, func(w *task.Worker, l *Layout) error {
				l.System = everyNth(l.held[l.world.Rank()].columns, nth)
				held := l.held[l.world.Rank()]
				hessian := columns.NewHessian(nil, columns.New(w, nil, sparse.Zero(spec.Rows, 0)), l.HessianRows, l.Half).Entries()
				if l.Barred[linear.FormedCG] && l.Barred[linear.DenseCholesky] {
					hessian = 0
				} else if c.scheme == MatrixFree {
					t.Error("the matrix-free layout may form a Hessian")
				}
				if share := float64(held.rows.Len()*held.columns.Len()) / (m * n); math.Abs(share-c.matrix) > 0.03*c.matrix {
					t.Errorf("%s: a rank holds %.3f of A, want %.3f", c.scheme, share, c.matrix)
				}
				if share := float64(hessian) / (m * m); share < c.hessian*0.999 || share > c.hessian*17/16+1e-9 {
					t.Errorf("%s: a rank holds %.3f of the Hessian, want %.3f", c.scheme, share, c.hessian)
				}
				return operation(w, l, make([]float64, spec.Rows), make([]float64, held.columns.Len()))
			})
		}
		setUp := after(func(*task.Worker, *Layout, []float64, []float64) error { return nil })
		check := func(name string, want float64, sent []float64) {
			const agreement = 4 // numbers, for the look for a stop
			for rank := range sent {
				if got := (sent[rank] - setUp[rank]) / 8; got < want || got > want+agreement {
					t.Errorf("%s: rank %d sends %g numbers for %s, want %g", c.scheme, rank, got, name, want)
				}
			}
		}
		check("Aᵀp", c.transposed, after(func(w *task.Worker, l *Layout, p, x []float64) error { l.Transposed(w, p, x); return nil }))
		check("Ax", c.product, after(func(w *task.Worker, l *Layout, p, x []float64) error { l.Product(w, x, p); return nil }))
		check("Hq", c.multiply, after(func(w *task.Worker, l *Layout, q, _ []float64) error {
			if c.scheme == MatrixFree {
				return l.Apply(w, false, q, slices.Clone(q))
			}
			completion{l.world, l}.CompleteHessianProduct(q)
			return nil
		}))
	}
}

func TestSharesThatSuitTheLayoutStayInPlace(t *testing.T) {
	for scheme, share := range map[Scheme]model.Share{Column: model.OwnColumns, MatrixFree: model.OwnRows} {
		for rank, sent := range onRanks(t, 4, scheme, share, func(*task.Worker, *Layout) error { return nil }) {
			if rowBounds := 2 * 8 * float64(spec.Rows); sent > rowBounds {
				t.Errorf("%s: rank %d sends %g bytes to set up", scheme, rank, sent)
			}
		}
	}
}

// Each way solves a sequence of systems, so that the Hessian gains and loses columns.
func TestEveryWaySolvesTheSystem(t *testing.T) {
	whole, err := spec.Whole(task.Serial(), nil)
	if err != nil {
		t.Fatal(err)
	}
	a, gradient := whole.Problem.First.A, whole.Problem.First.RowLower
	for scheme, all := range map[Scheme][]linear.Way{Column: {linear.UnformedCG, linear.FormedCG, linear.DenseCholesky}, Row: {linear.FormedCG, linear.DenseCholesky, linear.SparseCholesky},
		Cellular: {linear.FormedCG, linear.DenseCholesky}, Mirror: {linear.FormedCG, linear.DenseCholesky}, MatrixFree: {linear.UnformedCG}} {
		for _, only := range all {
			onRanks(t, 4, scheme, model.OwnRows, func(w *task.Worker, l *Layout) error {
				for k := range linear.Ways {
					l.Barred[k] = k != only
				}
				for _, nth := range []int{2, 1, 3, 8} {
					step, x := make([]float64, spec.Rows), make([]float64, spec.Columns)
					if err := l.Solve(w, everyNth(l.held[l.world.Rank()].columns, nth), gradient, step); err != nil {
						return err
					}
					for j := 0; j < spec.Columns; j += nth {
						x[j] = 2 * a.Dot(j, step)
					}
					if a.AddProduct(x, step); !floats.EqualApprox(step, gradient, 1e-7) {
						return fmt.Errorf("%s, way %d: the residual is %g", scheme, only, floats.Distance(step, gradient, 2))
					}
				}
				return nil
			})
		}
	}
}

// If one rank of two is refused the sparse factors, or only the buffers for computing them, CG takes over.
func TestARefusedFactorizationLeavesTheSystemToCG(t *testing.T) {
	sparse := generate.Spec{Rows: 600, Columns: 1500, Density: 0.02, Seed: 1}
	solve := func(limit, bufferLimit int64) (used [linear.Ways]int) {
		result := inprocess.Run(inprocess.Config{Ranks: 2}, func(c *comm.Comm) error {
			w, arena := task.Serial(), memory.NewArena(int64(c.Rank())*limit)
			defer arena.Release()
			defer w.Charge(memory.NewArena(int64(c.Rank()) * bufferLimit))()
			instance, err := sparse.Part(w, nil, model.OwnRows, c.Rank(), 2)
			if err != nil {
				return err
			}
			l, err := New(w, arena, c, instance.Problem, nil, Row)
			if err != nil {
				return err
			}
			defer l.Close()
			l.Barred = [linear.Ways]bool{linear.FormedCG: true, linear.DenseCholesky: true}
			ones, step := slices.Repeat([]float64{1}, sparse.Rows), make([]float64, sparse.Rows)
			system := &newton.System{Theta: make([]float64, sparse.Columns), Shift: ones, Tolerance: 1e-12} // the identity
			if err := l.Solve(w, system, ones, step); err != nil || !floats.EqualApprox(step, ones, 1e-9) {
				return fmt.Errorf("the step starts with %v, and the error is %v", step[0], err)
			}
			if c.Leads() {
				used = l.Used
			}
			return nil
		})
		if err := result.Err(); err != nil {
			t.Fatalf("within %d and %d bytes: %v", limit, bufferLimit, err)
		}
		return used
	}
	if free, factors, buffers := solve(0, 0), solve(1<<20, 0), solve(0, 1); free[linear.SparseCholesky] != 1 || factors[linear.UnformedCG] != 1 || buffers[linear.UnformedCG] != 1 {
		t.Errorf("the ways used are %v, %v and %v", free, factors, buffers)
	}
}
