package planted

import (
	"fmt"
	"math"

	"cantle/core/machine/arrays"
	"cantle/core/model"
)

// rowSlack is how much looser than the tolerance a row's violation may be, relative to its own terms.
const rowSlack = 100

// exceeds is true of a NaN too.
func exceeds(value, limit float64) bool { return !(math.Abs(value) <= limit) }

func norm(vectors ...[]float64) float64 {
	largest := 0.0
	for _, v := range vectors {
		largest = max(largest, arrays.MaxNorm(v))
	}
	return largest
}

// CheckFeasible returns an error unless x meets the rows and bounds of p within the tolerance.
func CheckFeasible(p *model.Problem, x []float64, tolerance float64) error {
	return Flatten(p).checkFeasible(x, tolerance)
}

func (d *Dense) checkFeasible(x []float64, tolerance float64) error {
	if len(x) != len(d.Cost) {
		return fmt.Errorf("x has %d elements for %d columns", len(x), len(d.Cost))
	}
	for j, value := range x {
		if nearest := min(max(value, d.Lower[j]), d.Upper[j]); exceeds(value-nearest, tolerance*(1+math.Abs(nearest))) {
			return fmt.Errorf("x[%d] = %g is outside [%g, %g]", j, value, d.Lower[j], d.Upper[j])
		}
	}
	ax := product(d.A, x)
	largest := norm(ax)
	for i, value := range ax {
		terms := 0.0
		for j, a := range d.A[i] {
			terms += math.Abs(a * x[j])
		}
		violation := max(d.RowLower[i]-value, value-d.RowUpper[i], 0)
		if exceeds(violation, tolerance*min(1+largest, rowSlack*(1+terms))) {
			return fmt.Errorf("row %d = %g is %g outside [%g, %g]", i, value, violation, d.RowLower[i], d.RowUpper[i])
		}
	}
	return nil
}

// CheckOptimal returns an error unless s is feasible, is dual feasible and has no duality
// gap, each within the relative tolerance.
func CheckOptimal(p *model.Problem, s *model.Solution, tolerance float64) error {
	d := Flatten(p)
	if err := d.checkFeasible(s.X, tolerance); err != nil {
		return err
	}
	if len(s.Y) != len(d.A) || len(s.Z) != len(d.Cost) {
		return fmt.Errorf("y and z have %d and %d elements for %d rows and %d columns", len(s.Y), len(s.Z), len(d.A), len(d.Cost))
	}
	qx, aty := product(d.Q, s.X), d.transposedProduct(s.Y)
	limit := tolerance * (1 + norm(d.Cost, qx, aty))
	for j, c := range d.Cost {
		if residual := qx[j] + c - aty[j] - s.Z[j]; exceeds(residual, limit) {
			return fmt.Errorf("column %d has the dual residual %g", j, residual)
		}
	}
	rows, wrongY := support(d.Sign, s.Y, d.RowLower, d.RowUpper)
	columns, wrongZ := support(d.Sign, s.Z, d.Lower, d.Upper)
	if exceeds(max(wrongY, wrongZ), limit) {
		return fmt.Errorf("multipliers have the wrong sign: by %g in y and %g in z", wrongY, wrongZ)
	}
	primal, dual := d.Objective(s.X), d.Offset+rows+columns-arrays.Dot(qx, s.X)/2
	if exceeds(primal-dual, tolerance*(1+math.Abs(primal))) {
		return fmt.Errorf("the objective is %.12g and the dual objective %.12g", primal, dual)
	}
	return nil
}

// support returns Σ multiplier × the bound it presses on, and the largest multiplier that has none.
func support(sign float64, multipliers, lower, upper []float64) (sum, wrong float64) {
	for k, m := range multipliers {
		bound := upper[k]
		if sign*m > 0 {
			bound = lower[k]
		}
		if math.IsInf(bound, 0) {
			wrong = max(wrong, math.Abs(m))
		} else {
			sum += m * bound
		}
	}
	return sum, wrong
}

// CheckFarkas returns an error unless y proves p infeasible. A positive yᵢ goes with the
// row's lower bound, whatever the objective's sense, and z = −Aᵀy. The sum of multiplier ×
// bound must be positive, and a multiplier without a bound at most tolerance × that sum.
func CheckFarkas(p *model.Problem, y []float64, tolerance float64) error {
	d := Flatten(p)
	if len(y) != len(d.A) {
		return fmt.Errorf("the ray has %d elements for %d rows", len(y), len(d.A))
	}
	z := d.transposedProduct(y)
	arrays.Negate(z)
	rows, wrongY := support(1, y, d.RowLower, d.RowUpper)
	columns, wrongZ := support(1, z, d.Lower, d.Upper)
	if proof := rows + columns; !(proof > 0) || exceeds(max(wrongY, wrongZ)/proof, tolerance) {
		return fmt.Errorf("the ray's bounds sum to %g, with wrong signs of %g in y and %g in z", proof, wrongY, wrongZ)
	}
	return nil
}

// CheckDirection returns an error unless the objective improves along the ray, and both Q × ray
// and the rate at which it leaves any bound are at most tolerance × that improvement.
// With a feasible point, that proves p unbounded.
func CheckDirection(p *model.Problem, ray []float64, tolerance float64) error {
	d := Flatten(p)
	if len(ray) != len(d.Cost) {
		return fmt.Errorf("the ray has %d elements for %d columns", len(ray), len(d.Cost))
	}
	gain, curvature := -d.Sign*arrays.Dot(d.Cost, ray), norm(product(d.Q, ray))
	escape := max(leaving(ray, d.Lower, d.Upper), leaving(product(d.A, ray), d.RowLower, d.RowUpper))
	if !(gain > 0) || exceeds(max(curvature, escape)/gain, tolerance) {
		return fmt.Errorf("the ray gains %g, leaves a bound at the rate %g and has ‖Qd‖ = %g", gain, escape, curvature)
	}
	return nil
}

func leaving(direction, lower, upper []float64) float64 {
	rate := 0.0
	for k, value := range direction {
		if lower[k] > -inf {
			rate = max(rate, -value)
		}
		if upper[k] < inf {
			rate = max(rate, value)
		}
	}
	return rate
}
