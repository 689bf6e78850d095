package solve

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/method/newton"
	"cantle/core/model"
)

// project replaces the result's optimal solution by the one nearest to Nearest, if it can confirm that.
// Proximal steps from the solution make it exactly complementary, which shows the optimal face.
func (s *search) project() (err error) {
	s.spareMemory()
	arena := s.Arena.Child()
	defer arena.Release()
	run, err := s.startNewton(arena)
	if err != nil {
		return err
	}
	defer run.finish(&err)
	start, err := run.layout.Take(s.result.Solution)
	if err == nil {
		err = run.solver.Sharpen(start)
	}
	if err != nil {
		return err
	}
	face, sharp := run.solver.Face()
	if !sharp {
		return nil
	}
	guess, err := run.projectByInteriorPoint(face)
	if err == nil {
		_, err = run.solver.Project(guess)
	}
	return err
}

// projectByInteriorPoint minimises ½‖x − Nearest‖² on a face, and returns the result as the Newton
// method holds it, or nil if there is none.
func (r *newtonRun) projectByInteriorPoint(face newton.Bounds) (*model.Solution, error) {
	if err := r.roomFor(2); err != nil { // for the objective
		return nil, err
	}
	b := *r.flat.First
	n := b.Columns()
	b.Lower, b.Upper = r.givenColumns(face.Lower), r.givenColumns(face.Upper)
	b.RowLower, b.RowUpper = face.RowLower, face.RowUpper
	b.Cost = make([]float64, n)
	b.Q = &sparse.Matrix{Rows: n, Cols: n, Start: make([]int, n+1), Index: make([]int32, n), Value: slices.Repeat([]float64{1}, n)}
	qp := &model.Problem{First: &b}
	for k, target := range r.Nearest {
		b.Cost[k], b.Q.Start[k+1], b.Q.Index[k] = -target, k+1, int32(k)
		qp.Offset += target * target / 2
	}
	if r.failure != nil {
		return nil, r.failure
	}
	var plan Plan
	defer plan.Close()
	result, err := plan.SolveOnce(Run{r.Worker, r.Arena, r.Ranks, func(string) {}, func(Iteration) {}}, qp,
		Options{Method: IPM, Tolerance: r.Tolerance, Presolve: r.Presolve}, Request{MaxIterations: r.iterationsLeft() / 2}) // the rest is for confirming it
	if err != nil {
		return nil, err
	}
	r.result.Iterations += result.Iterations
	if r.solver.Iterations += result.Iterations; result.Solution == nil || result.Ray != nil {
		return nil, nil
	}
	r.logf("the interior-point method's projection: %s after %d iterations", result.Status, result.Iterations)
	return r.layout.Take(result.Solution)
}
