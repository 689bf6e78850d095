package solve

import (
	"math"
	"slices"

	"cantle/core/model"
	"cantle/core/prepare/scale"
)

// fails records an error that all ranks share, which the run returns in the end.
func (r *newtonRun) fails(err error) bool {
	if r.failure == nil {
		r.failure = err
	}
	return r.failure != nil
}

// givenColumns returns a new vector with the elements of v for this rank's share.
func (r *newtonRun) givenColumns(v []float64) []float64 {
	v, err := r.layout.GiveColumns(v)
	r.fails(err)
	return v
}

func (r *newtonRun) given(s *model.Solution) *model.Solution {
	return &model.Solution{X: r.givenColumns(s.X), Y: r.layout.GiveRows(s.Y), Z: r.givenColumns(s.Z)}
}

// Optimal offers a point.
func (r *newtonRun) Optimal(s *model.Solution, residuals [3]float64) bool {
	defer r.phases.start("checks")()
	if s = r.given(s); r.failure != nil {
		return false
	}
	kept := r.result.Solution
	optimal := judge{r.env, r.problem, nil, nil, r.result}.offer(s) // the method knows no cutoff
	if r.result.Solution != kept {
		r.result.Delta = residuals
	}
	return optimal
}

// Projection takes a point in place of the best so far, if it is optimal.
func (r *newtonRun) Projection(s *model.Solution, residuals [3]float64) bool {
	defer r.phases.start("checks")()
	if s = r.given(s); r.failure != nil {
		return false
	}
	measures := r.measure(s)
	if r.result.ProjectionConfirmed = measures.Worst() <= r.Tolerance; r.result.ProjectionConfirmed {
		r.result.Solution, r.result.Measures, r.result.Delta = s, measures, residuals
	}
	return r.result.ProjectionConfirmed
}

// Feasible keeps x if it is feasible.
func (r *newtonRun) Feasible(x []float64) bool {
	return r.inScaled(r.givenColumns(x), nil, func(s *model.Solution) bool {
		if point, violation := r.proofs.violationOf(s); violation <= r.Tolerance {
			r.nearest, r.violation = point, violation
		}
		return r.isFeasible()
	})
}

// Infeasible keeps y if it is a Farkas ray.
func (r *newtonRun) Infeasible(y []float64) bool {
	return r.inScaled(nil, r.layout.GiveRows(y), func(s *model.Solution) bool { return r.proofs.provesInfeasible(s) })
}

// Unbounded keeps a direction if the objective improves along it without end.
func (r *newtonRun) Unbounded(direction []float64) bool {
	return r.inScaled(r.givenColumns(direction), nil, func(s *model.Solution) bool { return r.proofs.provesUnbounded(s) && r.result.Ray != nil })
}

// inScaled applies a test to a candidate as it is in the equilibrated problem. Nil stands for zeros.
func (r *newtonRun) inScaled(x, y []float64, test func(*model.Solution) bool) bool {
	defer r.phases.start("checks")()
	if r.proofs == nil && r.failure == nil {
		if scaled, err := scale.New(r.Worker, r.arena, r.Ranks, r.consistent()); !r.fails(err) {
			r.proofs = &prover{r.search, scaled}
		}
	}
	if r.failure != nil {
		return false
	}
	m, n := r.flat.First.Rows(), r.flat.First.Columns()
	s := &model.Solution{X: make([]float64, n), Y: make([]float64, m), Z: make([]float64, n)}
	unit := &model.Solution{X: slices.Repeat([]float64{1}, n), Y: slices.Repeat([]float64{1}, m), Z: s.Z}
	r.proofs.scaled.Restore(unit)
	for k, value := range x {
		s.X[k] = value / unit.X[k]
	}
	for i, value := range y {
		s.Y[i] = value / math.Abs(unit.Y[i])
	}
	return test(s)
}
