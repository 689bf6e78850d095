package kernel

import "math"

// In these kernels the first vector sets the length, the output may be one of the inputs, and
// maxima pass over NaN.

// Multiply sets out = a∘b.
func Multiply(a, b, out []float64) {
	for k, _ := vectorized.multiply.run(scalars{}, a, b, out); k < len(a); k++ {
		out[k] = a[k] * b[k]
	}
}

// MultiplyAdd sets out = a∘b + c.
func MultiplyAdd(a, b, c, out []float64) {
	for k, _ := vectorized.multiplyAdd.run(scalars{}, a, b, c, out); k < len(a); k++ {
		out[k] = a[k]*b[k] + c[k]
	}
}

// Affine sets out = scale·v + shift.
func Affine(scale float64, v []float64, shift float64, out []float64) {
	for k, _ := vectorized.affine.run(scalars{scale, shift}, v, out); k < len(v); k++ {
		out[k] = scale*v[k] + shift
	}
}

// Reciprocal sets out = 1/(v + shift).
func Reciprocal(v []float64, shift float64, out []float64) {
	for k, _ := vectorized.reciprocal.run(scalars{shift}, v, out); k < len(v); k++ {
		out[k] = 1 / (v[k] + shift)
	}
}

// grow multiplies v by 1 + length·step.
func grow(length float64, step, v []float64) {
	for k, _ := vectorized.grow.run(scalars{length}, step, v); k < len(step); k++ {
		v[k] *= 1 + length*step[k]
	}
}

// WeightedDot returns Σ weight·a·b.
func WeightedDot(weight, a, b []float64) float64 {
	k, r := vectorized.weightedDot.run(scalars{}, weight, a, b)
	for ; k < len(weight); k++ {
		r[0] += weight[k] * a[k] * b[k]
	}
	return r[0]
}

// Largest returns ‖v‖∞.
func Largest(v []float64) float64 {
	k, r := vectorized.largest.run(scalars{}, v)
	for ; k < len(v); k++ {
		raise(&r[0], math.Abs(v[k]))
	}
	return r[0]
}

// LargestProduct returns ‖a∘b‖∞.
func LargestProduct(a, b []float64) float64 {
	k, r := vectorized.largestProduct.run(scalars{}, a, b)
	for ; k < len(a); k++ {
		raise(&r[0], math.Abs(a[k]*b[k]))
	}
	return r[0]
}

// Violation returns, with d the distance of v to [lower, upper] and b the nearest point there,
// the largest d·unit and the largest d/(unit + |b|).
func Violation(v, lower, upper, unit []float64) (absolute, relative float64) {
	k, r := vectorized.violation.run(scalars{}, v, lower, upper, unit)
	for ; k < len(v); k++ {
		nearest := min(max(v[k], lower[k]), upper[k])
		raise(&r[0], math.Abs(v[k]-nearest)*unit[k])
		raise(&r[1], math.Abs(v[k]-nearest)/(unit[k]+math.Abs(nearest)))
	}
	return r[0], r[1]
}

func raise(most *float64, value float64) {
	if value > *most {
		*most = value
	}
}
