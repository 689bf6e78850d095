// Package explain says why a problem has no optimum, in few of its rows, bounds or columns.
//
// The proofs that a problem is infeasible form a cone, and the supports of that cone's edges are the
// irreducible infeasible sets (Gleeson and Ryan 1990). The directions of an unbounded problem form a cone
// of the same shape (cone.go). A solve gives a ray inside it. An LP of weighted ℓ₁ norm finds a sparse one
// (sparsest.go), which is moved to an edge (purify.go) and confirmed there by elimination (nullspace.go).
// Where rounding defeats that, a deletion filter takes over (filter.go).
package explain

import (
	"errors"
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/model"
	"cantle/core/solve"
)

// Explanation is what lies behind a status. Its lists ascend, and index the deterministic equivalent.
type Explanation struct {
	Rows, Lower, Upper []int // if infeasible: the rows, and the columns' bounds, that conflict
	Columns            []int // if unbounded: those that move along the ray
	Scenarios          []int // that hold any of these

	// Irreducible says that the conflict ends without any one of its members, or that the ray is
	// not the sum of two others.
	Irreducible bool
	Doubt       string          // why not, if there is a conflict or a ray
	Ray         *model.Solution // with the lists as its support and a gain of 1; nil for crossed bounds
	Text        string          // all this for a person, with the ranges of the data
}

// Explain explains the result of solving p, which one process holds whole. A stop, or a lack of memory
// once there is a set to report, leaves that set as it then is.
func Explain(run solve.Run, p *model.Problem, result *solve.Result) (e *Explanation, err error) {
	defer memory.Recover(&err)
	run.Arena = run.Arena.Child()
	defer run.Arena.Release()
	ranges := rangesOf(run, p) // first, since the search may use up the time
	e = new(Explanation)
	switch {
	case result.Status == model.Infeasible && result.Ray == nil:
		e.findCrossed(p)
	case result.Status == model.Infeasible:
		err = e.reduce(run, p, &model.Solution{Y: result.Ray.Y, Z: result.Ray.Z})
	case result.Status == model.Unbounded:
		err = e.reduce(run, p, &model.Solution{X: result.Ray.X})
	}
	if err != nil {
		return nil, err
	}
	e.findScenarios(p)
	e.Text = e.describe(p, result) + ranges
	return e, nil
}

// reduce fills the lists from as sparse a ray as can be found.
func (e *Explanation) reduce(run solve.Run, p *model.Problem, given *model.Solution) error {
	best, irreducible, err := findEdge(run, p, given)
	_, refused := errors.AsType[*memory.LimitError](err)
	switch {
	case irreducible && (err == nil || refused || model.StopStatus(err) != model.Unsolved):
		e.Irreducible = true
	case err == nil:
		e.Doubt = "rounding errors hide whether every member is needed"
	case refused:
		e.Doubt = "the search ran out of memory: " + err.Error()
	case model.StopStatus(err) == model.TimeLimit:
		e.Doubt = "the search reached time_limit"
	case model.StopStatus(err) == model.Interrupted:
		e.Doubt = "the search was interrupted"
	default:
		return err
	}
	e.take(best)
	return nil
}

// take lists the support of a ray.
func (e *Explanation) take(ray *model.Solution) {
	e.Ray, e.Columns, e.Rows = ray, indices(ray.X, nonzero), indices(ray.Y, nonzero)
	e.Lower = indices(ray.Z, func(z float64) bool { return z > 0 })
	e.Upper = indices(ray.Z, func(z float64) bool { return z < 0 })
}

func nonzero(value float64) bool { return value != 0 }

func indices(values []float64, holds func(float64) bool) (list []int) {
	for k, value := range values {
		if holds(value) {
			list = append(list, k)
		}
	}
	return list
}

func (e *Explanation) findScenarios(p *model.Problem) {
	columns, rows := p.Offsets()
	involved := make([]bool, len(p.Scenarios)+1)
	for _, i := range e.Rows {
		involved[scenarioOf(rows, i)+1] = true
	}
	for _, j := range slices.Concat(e.Lower, e.Upper, e.Columns) {
		involved[scenarioOf(columns, j)+1] = true
	}
	for i := range p.Scenarios {
		if involved[i+1] {
			e.Scenarios = append(e.Scenarios, i)
		}
	}
}

// scenarioOf returns the scenario of a row or column, or model.FirstStage, given where the scenarios start.
func scenarioOf(starts []int, k int) int {
	after, _ := slices.BinarySearch(starts, k+1)
	return after - 1
}
