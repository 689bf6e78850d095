package driver

import (
	"math"
	"slices"

	"cantle/core/model"
	"cantle/core/scale"
)

// fails records an error that all ranks share, which the run returns in the end.
func (r *newtonRun) fails(err error) bool {
	if r.failure == nil {
		r.failure = err
	}
	return r.failure != nil
}

// given returns a new solution for this rank's share, with zeros for the vectors that s lacks.
func (r *newtonRun) given(s *model.Solution) *model.Solution {
	columns := func(v []float64) []float64 {
		if v == nil {
			return make([]float64, r.flat.First.Columns())
		}
		v, err := r.layout.GiveColumns(v)
		r.fails(err)
		return v
	}
	given := &model.Solution{X: columns(s.X), Y: make([]float64, r.flat.First.Rows()), Z: columns(s.Z)}
	if s.Y != nil {
		given.Y = r.layout.GiveRows(s.Y)
	}
	return given
}

// Optimal offers a point.
func (r *newtonRun) Optimal(s *model.Solution, residuals [3]float64) bool {
	defer r.phases.start("checks")()
	if s = r.given(s); r.failure != nil {
		return false
	}
	kept := r.result.Solution
	optimal := r.offer(s)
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
	measures := r.problem.Measure(r.Worker, r.comm, s)
	if r.result.ProjectionConfirmed = measures.Worst() <= r.Options.Tolerance; r.result.ProjectionConfirmed {
		r.result.Solution, r.result.Measures, r.result.Delta = s, measures, residuals
	}
	return r.result.ProjectionConfirmed
}

// Feasible keeps x if it is feasible.
func (r *newtonRun) Feasible(x []float64) bool {
	return r.inScaled(&model.Solution{X: x}, func(s *model.Solution) bool {
		r.feasible = r.proofs.feasiblePoint(s)
		return r.feasible != nil
	})
}

// Infeasible keeps y if it is a Farkas ray.
func (r *newtonRun) Infeasible(y []float64) bool {
	return r.inScaled(&model.Solution{Y: y}, func(s *model.Solution) bool { return r.proofs.provesInfeasible(s) })
}

// Unbounded keeps a direction if the objective improves along it without end.
func (r *newtonRun) Unbounded(direction []float64) bool {
	return r.inScaled(&model.Solution{X: direction}, func(s *model.Solution) bool { return r.proofs.provesUnbounded(s) })
}

// inScaled applies a test to a candidate as it is in the equilibrated problem.
func (r *newtonRun) inScaled(s *model.Solution, test func(*model.Solution) bool) bool {
	defer r.phases.start("checks")()
	if r.proofs == nil && r.failure == nil {
		if scaled, err := scale.New(r.Worker, r.arena, r.comm, r.problem); !r.fails(err) {
			r.proofs = &diagnosis{r.job, scaled}
		}
	}
	if s = r.given(s); r.failure != nil {
		return false
	}
	ones := func(v []float64) []float64 { return slices.Repeat([]float64{1}, len(v)) }
	unit := &model.Solution{X: ones(s.X), Y: ones(s.Y), Z: s.Z}
	r.proofs.scaled.Restore(unit)
	for k := range s.X {
		s.X[k] /= unit.X[k]
	}
	for i := range s.Y {
		s.Y[i] /= math.Abs(unit.Y[i])
	}
	return test(s)
}
