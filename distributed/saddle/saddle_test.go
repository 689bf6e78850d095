package saddle

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
	"cantle/distributed/grid"
)

// checkPlanted factors twice, and solves for one, two and many right-hand sides.
func checkPlanted(t *testing.T, all []setting, order, n, width int) {
	t.Helper()
	l, k := planted(order, n)
	x := random(order, min(width, 30)+3, 2)
	b := product(k, x)
	for _, setting := range all {
		setting.check(t, k, func(pool *task.Pool, m *Matrix) error {
			s, err := factored(pool, m, n, width)
			if err != nil {
				return err
			}
			for _, cols := range []int{1, 2, x.Cols} {
				got := padded(b.View(0, 0, order, cols))
				err = cmp.Or(err, s.Solve(pool.Main(), got), near(got, x, 1e-12))
			}
			load(m, k)
			return cmp.Or(err, s.Factor(pool.Main()), holds(m, l, 1e-13))
		})
	}
}

func TestPlantedFactorOnEveryGrid(t *testing.T) {
	checkPlanted(t, settings(), 131, 83, 29)
}

func TestBoundaryAnywhere(t *testing.T) {
	small := slices.DeleteFunc(settings(), func(s setting) bool { return s.config.Ranks > 7 })
	for _, shape := range [][3]int{{0, 0, 0}, {1, 1, 0}, {1, 0, 0}, {5, 2, 1}, {20, 0, 8}, {20, 20, 8}, {20, 19, 0}, {20, 1, 100}} {
		checkPlanted(t, small, shape[0], shape[1], shape[2])
	}
}

func TestManyTiles(t *testing.T) {
	checkPlanted(t, []setting{
		{config: inprocess.Config{Ranks: 2}, threads: 2},
		{config: inprocess.Config{Ranks: 2, AllreduceOnly: true}},
		{config: inprocess.Config{Ranks: 4}, storage: grid.Storage{RowBlock: 100, ColBlock: 100}},
	}, 1250, 1001, 0)
}

func TestEveryKernelPath(t *testing.T) {
	for _, path := range kernel.Available() {
		restore := kernel.Use(path)
		checkPlanted(t, []setting{{config: inprocess.Config{Ranks: 6}}}, 330, 200, 50)
		restore()
	}
}

func TestUpdateInRoundsCoversEachTileOnce(t *testing.T) {
	const order, width, rounds = 900, 10, 4
	_, k := planted(order, order)
	setting{config: inprocess.Config{Ranks: 2}}.check(t, k, func(pool *task.Pool, m *Matrix) error {
		s, err := New(nil, m, order, width)
		if err != nil {
			return err
		}
		var results [][]float64
		for _, rounds := range []int{1, rounds} {
			load(m, k)
			f := factorization{Saddle: s, watch: watch{w: pool.Main(), world: m.world}}
			err = cmp.Or(err, f.factorDiagonal(s.steps[0], dense.NewPiecewise(f.w, "", nil, nil), 0))
			s.panel.solveAndSpread(&f.watch, s.steps[0])
			err = cmp.Or(err, f.updateTrailing(rounds))
			results = append(results, slices.Clone(m.Local.Data))
		}
		if !slices.Equal(results[0], results[1]) {
			return errors.New("the results differ")
		}
		return err
	})
}

func TestSameBitsOnAllRanksAndThreadCounts(t *testing.T) {
	_, k := planted(700, 500)
	var solutions [3][4][]float64
	for run, threads := range []int{1, 2, 5} {
		setting{config: inprocess.Config{Ranks: 4}, threads: threads}.check(t, k, func(pool *task.Pool, m *Matrix) error {
			s, err := factored(pool, m, 500, 0)
			b := random(700, 6, 3)
			solutions[run][m.world.Rank()] = b.Data
			return cmp.Or(err, s.Solve(pool.Main(), b.View(0, 0, 700, 1)), s.Solve(pool.Main(), b.View(0, 1, 700, 5)))
		})
		for rank, solution := range solutions[run] {
			if !slices.Equal(solution, solutions[0][0]) {
				t.Errorf("rank %d with %d threads has other bits", rank, threads)
			}
		}
	}
}

// One pivot of Q has the wrong sign. The last one cancels to a size that is small only beside
// the diagonal entry from before the updates.
func TestRepairMatchesOneProcess(t *testing.T) {
	const order, n = 60, 37
	l, k := planted(order, n)
	k.Col(20)[20] -= 2 * l.Col(20)[20] * l.Col(20)[20]
	k.Col(59)[59] += l.Col(59)[59] * l.Col(59)[59] * (1 - 1e-9)
	rule, want := dense.Repair{Threshold: 1e-6, Replacement: 1e-2}, padded(k)
	wantCount, err := dense.NewSaddle(want, n).FactorPerturbed(task.Serial(), rule)
	if err != nil || wantCount != 2 {
		t.Fatalf("one process repairs %d pivots, with the error %v", wantCount, err)
	}
	for _, setting := range settings() {
		setting.check(t, k, func(pool *task.Pool, m *Matrix) error {
			s, err := New(nil, m, n, 11)
			if err != nil {
				return err
			}
			if count, err := s.FactorPerturbed(pool.Main(), rule); err != nil || count != wantCount {
				return fmt.Errorf("%d pivots repaired, with the error %v", count, err)
			}
			return holds(m, want, 1e-12)
		})
	}
}

func TestRefinementAbsorbsAPerturbation(t *testing.T) {
	const order, n = 50, 31
	_, k := planted(order, n)
	x := random(order, 2, 4)
	b := product(k, x)
	for _, setting := range settings() {
		setting.check(t, k, func(pool *task.Pool, m *Matrix) error {
			refiner, err := NewRefiner(nil, m)
			if err != nil {
				return err
			}
			m.Add(40, 7, 1e-4)
			s, err := factored(pool, m, n, 32)
			if err != nil {
				return err
			}
			rough, refined := padded(b), padded(b)
			before, err1 := refiner.Solve(pool.Main(), s, rough, 0)
			after, err2 := refiner.Solve(pool.Main(), s, refined, 10)
			if before < 1e-8 || before > 1e-4 || after > 1e-15 {
				return fmt.Errorf("the backward error goes from %g to %g", before, after)
			}
			return cmp.Or(err1, err2, near(refined, x, 1e-13))
		})
	}
}

func TestSolveMakesTwoSumsAPanel(t *testing.T) {
	const order, panels = 100, 10
	_, k := planted(order, 60)
	calls := func(solves int) int {
		return setting{config: inprocess.Config{Ranks: 6}}.run(k, func(pool *task.Pool, m *Matrix) error {
			s, err := factored(pool, m, 60, order/panels)
			for range solves {
				err = cmp.Or(err, s.Solve(pool.Main(), random(order, 1, 5)))
			}
			return err
		}).Ranks[0].Calls
	}
	if got := calls(1) - calls(0); got != 2*panels+1 {
		t.Errorf("a solve makes %d calls, want %d", got, 2*panels+1)
	}
}

// loneRank is the table of rank 0, which holds the most, with callbacks that do nothing.
func loneRank(size int, canSplit bool) comm.Table {
	table := comm.Table{Size: size, Allreduce: func([]float64, comm.Op) error { return nil }}
	if canSplit {
		table.Split = func(int, int) (comm.Table, error) { return loneRank(size/2, false), nil }
	}
	return table
}

// The local array, a quarter of the matrix, is left out to spare the machine.
func TestWorkspaceOnFourRanks(t *testing.T) {
	const order = 12000
	for _, canSplit := range []bool{false, true} {
		arena := memory.NewArena(0)
		c, _ := comm.New(loneRank(4, canSplit))
		g, _ := grid.New(c, grid.Options{})
		layout, _ := g.Layout(order, grid.Storage{})
		m, _ := newMatrix(arena, layout, func(rows, cols int) (dense.Matrix, error) { return dense.Matrix{Rows: rows, Cols: cols}, nil })
		_, err := New(arena, m, order*3/4, 0)
		share := 0.25 + float64(arena.Peak())/(8*order*order)
		if t.Logf("on a %d × %d grid a rank holds %.3f of the matrix's size", g.Rows, g.Cols, share); err != nil || share > 0.4 {
			t.Errorf("too much, or the error %v", err)
		}
		arena.Release()
	}
}
