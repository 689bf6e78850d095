package solve_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
	"cantle/core/method/newton/generate"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
	"cantle/distributed/comm/inprocess"
)

var newtonLayouts = []string{"auto", "column", "row", "cellular", "mirror", "matrix_free"}

// cutShare returns a rank's columns or rows, and its part of a point. The shares are uneven, and some are empty.
func cutShare(p *model.Problem, point []float64, share model.Share, rank, ranks int) (model.Problem, []float64) {
	b := p.First
	bounds := func(n int, divided bool) (int, int) {
		if !divided {
			return 0, n
		}
		return n * rank * rank / (ranks * ranks), n * (rank + 1) * (rank + 1) / (ranks * ranks)
	}
	top, bottom := bounds(b.Rows(), share == model.OwnRows)
	left, right := bounds(b.Columns(), share == model.OwnColumns)
	var entries sparse.Triplets
	for j := left; j < right; j++ {
		rows, values := b.A.Column(j)
		for k, i := range rows {
			if top <= int(i) && int(i) < bottom {
				entries.Add(int(i)-top, j-left, values[k])
			}
		}
	}
	m, n := bottom-top, right-left
	if point != nil {
		point = point[left:right]
	}
	return model.Problem{Share: share, Maximize: p.Maximize, Offset: p.Offset, First: &model.Block{
		Cost: b.Cost[left:right], Lower: b.Lower[left:right], Upper: b.Upper[left:right], RowLower: b.RowLower[top:bottom],
		RowUpper: b.RowUpper[top:bottom], A: entries.Matrix(m, n), Q: sparse.Zero(n, n), T: sparse.Zero(m, 0)}}, point
}

// solveShares returns the result as one process would have it.
func solveShares(t *testing.T, config inprocess.Config, p *model.Problem, point []float64, share model.Share, layout string) *solve.Result {
	t.Helper()
	results, errs := solveOnRanks(t, config, p, func(rank int, run *trial, _ *task.Pool, own *model.Problem) {
		*own, run.Nearest = cutShare(p, point, share, rank, config.Ranks)
		run.Method, run.NewtonLayout = "newton", layout
	})
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
	whole := results[0]
	join := func(all, s *model.Solution) {
		switch {
		case all == nil:
		case share == model.OwnColumns:
			all.X, all.Z = slices.Concat(all.X, s.X), slices.Concat(all.Z, s.Z)
		case share == model.OwnRows:
			all.Y = slices.Concat(all.Y, s.Y)
		}
	}
	for _, r := range results[1:] {
		if r.Status != whole.Status || r.ProjectionConfirmed != whole.ProjectionConfirmed || r.Delta != whole.Delta {
			t.Fatalf("the ranks disagree: %v and %v", whole.Status, r.Status)
		}
		join(whole.Solution, r.Solution)
		join(whole.Ray, r.Ray)
	}
	return whole
}

func TestEveryLayoutGivesTheSameProjection(t *testing.T) {
	for name, p := range map[string]*model.Problem{
		"sparse":  generated(t, generate.Spec{Rows: 30, Columns: 400, Density: 0.3}).Problem,
		"dense":   generated(t, generate.Spec{Rows: 13, Columns: 150, Density: 1}).Problem,
		"awkward": planted.New(planted.Spec{Features: planted.Awkward | planted.Maximize, Rows: 3, Columns: 9}).Problem,
	} {
		run := newtonTestRun(t, 1)
		for j := range p.First.Columns() {
			run.Nearest = append(run.Nearest, float64(j%7))
		}
		want := mustSolve(t, run, p)
		for k, ranks := range []int{1, 2, 4, 6} {
			for l, layout := range newtonLayouts {
				for _, share := range []model.Share{model.Whole, model.OwnColumns, model.OwnRows} {
					t.Run(fmt.Sprintf("%s,%s,ranks=%d,share=%d", name, layout, ranks, share), func(t *testing.T) {
						config := inprocess.Config{Ranks: ranks, AllreduceOnly: (k+l+int(share))%3 == 0}
						r := solveShares(t, config, p, run.Nearest, share, layout)
						if d := largestDifference(r.Solution.X, want.Solution.X); !r.ProjectionConfirmed || d > 1e-7 {
							t.Errorf("confirmed %v, %g from one process's", r.ProjectionConfirmed, d)
						}
						if err := planted.CheckOptimal(p, r.Solution, 1e-8); err != nil {
							t.Error(err)
						}
					})
				}
			}
		}
	}
}

func TestSharesProveThatThereIsNoOptimum(t *testing.T) {
	for seed := range uint64(len(newtonLayouts)) {
		for _, flaw := range []planted.Feature{planted.Infeasible, planted.Unbounded} {
			for _, share := range []model.Share{model.Whole, model.OwnColumns, model.OwnRows} {
				instance := planted.New(planted.Spec{Seed: seed, Features: flaw | planted.Maximize.Subset(seed), Rows: 6, Columns: 8})
				r := solveShares(t, inprocess.Config{Ranks: 4}, instance.Problem, nil, share, newtonLayouts[seed])
				if err := checkAnswer(instance, r); err != nil {
					t.Errorf("seed %d, share %d: %v", seed, share, err)
				}
			}
		}
	}
}

func TestSharesThatDoNotFitAreRefusedEverywhere(t *testing.T) {
	p := prism()
	for name, spoil := range map[string]func(*trial, *model.Problem){
		"rows": func(_ *trial, own *model.Problem) {
			own.First = planted.New(planted.Spec{Rows: 4, Columns: 3}).Problem.First
		},
		"kind":   func(_ *trial, own *model.Problem) { own.Share = model.OwnRows },
		"point":  func(run *trial, own *model.Problem) { run.Nearest = make([]float64, own.First.Columns()) },
		"layout": func(run *trial, _ *model.Problem) { run.NewtonLayout = "row" },
	} {
		_, errs := solveOnRanks(t, inprocess.Config{Ranks: 2}, p, func(rank int, run *trial, _ *task.Pool, own *model.Problem) {
			if *own, _ = cutShare(p, nil, model.OwnColumns, rank, 2); rank == 1 {
				spoil(run, own)
			}
		})
		if !errors.Is(errs[0], model.ErrInvalid) || !errors.Is(errs[1], model.ErrInvalid) {
			t.Errorf("%s: %v", name, errs)
		}
	}
}

func TestProjectionAfterTheInteriorPointMethodOnRanks(t *testing.T) {
	results, errs := solveOnRanks(t, inprocess.Config{Ranks: 3}, prism(), func(_ int, run *trial, _ *task.Pool, _ *model.Problem) {
		run.Nearest = []float64{3, 0, 0, 0, 0}
	})
	for rank, r := range results {
		if errs[rank] != nil || !r.ProjectionConfirmed || largestDifference(r.Solution.X, []float64{2, 1, 0, 0, 0}) > 1e-8 {
			t.Errorf("rank %d: %v, %v", rank, r, errs[rank])
		}
	}
}
