package explain

import (
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/model"
	"cantle/core/solve"
)

// sparsest is the LP for the ray of least cost among some elements:
//
//	minimise Σ costₑ|weightₑ|  subject to  Mv + s = 0,  gain = a constant.
//
// Its vertices are the cone's edges. It has a column for each sign that an element may take.
type sparsest struct {
	run      solve.Run
	signs    []term // each column's element, and 1 or −1
	problem  *model.Problem
	plan     solve.Plan
	prepared bool
}

// newSparsest states the LP. gain is that of a ray whose largest weight is near 1.
func (c *cone) newSparsest(run solve.Run, elements []int, gain float64) (*sparsest, error) {
	if err := run.Arena.Check(2 * bytesPerEntry * int64(c.entries(elements)+len(elements))); err != nil {
		return nil, err
	}
	run.Arena, run.Log, run.Progress = run.Arena.Child(), func(string) {}, func(solve.Iteration) {}
	s, rows := &sparsest{run: run}, map[int32]int{} // the gain is row 0
	var a sparse.Triplets
	for _, e := range elements {
		if err := run.Worker.Err(); err != nil {
			return nil, err
		}
		equations, values := c.column(e)
		for _, t := range [...]term{{e, 1}, {e, -1}} {
			if !c.allows(t) {
				continue
			}
			if bound := c.bound(t); bound != 0 {
				a.Add(0, len(s.signs), t.weight*bound/gain)
			}
			for k, equation := range equations {
				if rows[equation] == 0 {
					rows[equation] = len(rows) + 1
				}
				a.Add(rows[equation], len(s.signs), t.weight*values[k])
			}
			s.signs = append(s.signs, t)
		}
	}
	m, n := len(rows)+1, len(s.signs)
	b := &model.Block{Cost: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n),
		RowLower: make([]float64, m), Q: sparse.Zero(n, n), A: a.Matrix(m, n), T: sparse.Zero(m, 0)}
	b.RowLower[0], b.RowUpper = 1, b.RowLower
	arrays.Fill(b.Upper, math.Inf(1))
	s.problem = &model.Problem{First: b}
	return s, run.Arena.Hold(s.problem, nil)
}

func (s *sparsest) close() {
	s.plan.Close()
	s.run.Arena.Release()
}

// solve returns the LP's status, and its best point if it has one. That is a ray only roughly.
func (s *sparsest) solve(cost costs) (ray, model.Status, error) {
	if len(s.signs) == 0 {
		return nil, model.Infeasible, nil
	}
	edits := make([]model.Edit, len(s.signs))
	for j, t := range s.signs {
		edits[j] = model.Edit{Part: model.FirstStage, Change: model.Change{Field: model.Cost, Index: int32(j), Value: cost(t.element)}}
	}
	var err error
	if s.prepared {
		err = s.plan.Update(edits)
	} else {
		options := solve.Options{Method: solve.IPM, Tolerance: sparsestTolerance, Presolve: true, Mutable: edits}
		s.prepared, err = true, s.plan.Prepare(s.run, s.problem.Edited(edits), options)
	}
	if err != nil {
		return nil, model.Unsolved, err
	}
	result, err := s.plan.Solve(solve.Request{MaxIterations: sparsestIterations})
	if err == nil {
		err = s.run.Worker.Err()
	}
	if err != nil {
		return nil, model.Unsolved, err
	}
	if result.Solution == nil || result.Ray != nil {
		return nil, result.Status, nil
	}
	return s.weights(result.Solution.X), result.Status, nil
}

// weights nets the two signs of each element.
func (s *sparsest) weights(x []float64) (r ray) {
	for j := 0; j < len(x); {
		net := term{element: s.signs[j].element}
		for ; j < len(x) && s.signs[j].element == net.element; j++ {
			net.weight += s.signs[j].weight * max(x[j], 0)
		}
		if net.weight != 0 {
			r = append(r, net)
		}
	}
	return r
}
