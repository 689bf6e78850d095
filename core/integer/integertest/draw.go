// Package integertest draws small problems with integer columns, and solves them by enumeration.
package integertest

import (
	"fmt"
	"math"
	"math/rand/v2"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/solve"
)

// Draw returns a problem whose integer columns are bounded. The seed decides whether it is maximised, is quadratic, has
// big-M rows, scenarios and linking rows, and whether it has an optimum at all.
func Draw(seed uint64) *model.Problem {
	r := rand.New(rand.NewPCG(seed, 19))
	p := &model.Problem{Maximize: r.IntN(2) == 0, Offset: float64(r.IntN(9)) / 2}
	quadratic, staged, linked := r.IntN(4) == 0, r.IntN(2) == 0, r.IntN(5) == 0
	small := func(most int) float64 { return float64(r.IntN(2*most+1) - most) }
	matrix := func(rows, columns int) *sparse.Triplets {
		entries := new(sparse.Triplets)
		for k := range rows * columns {
			if r.IntN(3) > 0 {
				entries.Add(k%rows, k/rows, small(6))
			}
		}
		return entries
	}
	block := func(integers, others, rows int, first *model.Block) *model.Block {
		n, b := integers+others, new(model.Block)
		var q sparse.Triplets
		for j := range n {
			lower, upper := 0.0, 1.0
			if j >= integers {
				upper = []float64{2.5, 7, math.Inf(1)}[r.IntN(3)]
				lower = []float64{0, 0, 0, -3, -3, math.Inf(-1)}[r.IntN(6)]
			} else if r.IntN(3) == 0 && first == nil {
				lower, upper = -1.5, 2
			}
			b.Cost, b.Lower, b.Upper, b.Integer = append(b.Cost, small(9)), append(b.Lower, lower), append(b.Upper, upper), append(b.Integer, j < integers)
			if quadratic && j > 0 && r.IntN(2) == 0 { // (xⱼ − xⱼ₋₁)²
				q.Add(j, j, 2*p.Sign())
				q.Add(j-1, j-1, 2*p.Sign())
				q.Add(j, j-1, -2*p.Sign())
			}
		}
		a := matrix(rows, n)
		for range rows {
			side := small(4) / 2
			lower, upper := math.Inf(-1), side+3
			if kind := r.IntN(12); kind == 0 {
				lower, upper = side, side
			} else if kind < 5 {
				lower, upper = side-3, math.Inf(1)
			} else if kind < 7 {
				lower = side - 2
			}
			b.RowLower, b.RowUpper = append(b.RowLower, lower), append(b.RowUpper, upper)
		}
		all := rows
		for j := integers; j < n && integers > 0; j++ {
			if r.IntN(2) == 0 {
				a.Add(all, j, 1)
				a.Add(all, r.IntN(integers), -[]float64{3, 100, 1e5}[r.IntN(3)])
				b.RowLower, b.RowUpper, all = append(b.RowLower, math.Inf(-1)), append(b.RowUpper, 0), all+1
			}
		}
		b.A, b.Q, b.T, b.Integer = a.Matrix(all, n), q.Matrix(n, n), sparse.Zero(all, 0), model.Marks(b.Integer)
		if first != nil {
			b.T = matrix(rows, first.Columns()).Matrix(all, first.Columns())
			if linked {
				b.F = matrix(1, n).Matrix(first.Rows(), n)
			}
		}
		return b
	}
	if !staged {
		p.First = block(2+r.IntN(4), r.IntN(4), 1+r.IntN(4), nil)
		return p
	}
	p.First = block(1+r.IntN(2), r.IntN(2), 1, nil)
	base := block(r.IntN(3), 1+r.IntN(2), 1+r.IntN(2), p.First)
	for range 3 {
		p.Scenarios = append(p.Scenarios, model.Scenario{Probability: float64(1+r.IntN(3)) / 4, Base: base,
			Changes: []model.Change{{Field: model.Cost, Value: small(9)}, {Field: model.RowUpper, Value: base.RowUpper[0] + float64(r.IntN(3))}}})
	}
	return p
}

// Quiet returns the run of one process without a log.
func Quiet(w *task.Worker) solve.Run {
	return solve.Run{Worker: w, Arena: memory.NewArena(0), Ranks: solve.Alone{}, Log: func(string) {}, Progress: func(solve.Iteration) {}}
}

// Options are those of a user who sets none.
var Options = solve.Options{Method: solve.Auto, Tolerance: 1e-8, Presolve: true}

// Enumerate solves p for each value of its integer columns, and returns the status and the best objective.
func Enumerate(p *model.Problem) (model.Status, float64, error) {
	run, plan := Quiet(task.Serial()), new(solve.Plan)
	defer run.Arena.Release()
	defer plan.Close()
	flat, err := p.Flatten(run.Worker, run.Arena)
	if err != nil {
		return model.Unsolved, 0, err
	}
	b, status, loss := flat.First, model.Infeasible, math.Inf(1)
	var visit func(j int, edits []model.Edit)
	visit = func(j int, edits []model.Edit) {
		switch {
		case err != nil || status == model.Unbounded:
		case j == b.Columns():
			var r *solve.Result
			if r, err = plan.SolveOnce(run, flat.Edited(edits), Options, solve.Request{MaxIterations: 300}); err != nil || r.Status == model.Infeasible {
				return
			} else if status, loss = r.Status, min(loss, p.Sign()*r.Measures.Objective); status != model.Optimal && status != model.Unbounded {
				err = fmt.Errorf("a point of the enumeration ended as %v", status)
			}
		case !b.IsInteger(j):
			visit(j+1, edits)
		default:
			for v := math.Ceil(b.Lower[j]); v <= b.Upper[j]; v++ {
				at := func(f model.Field) model.Edit {
					return model.Edit{Part: model.FirstStage, Change: model.Change{Field: f, Index: int32(j), Value: v}}
				}
				visit(j+1, append(edits, at(model.Lower), at(model.Upper)))
			}
		}
	}
	visit(0, nil)
	return status, p.Sign() * loss, err
}
