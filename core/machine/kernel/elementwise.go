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

// Combine sets out = alpha·a + beta·b.
func Combine(alpha float64, a []float64, beta float64, b, out []float64) {
	for k, _ := vectorized.combine.run(scalars{alpha, beta}, a, b, out); k < len(a); k++ {
		out[k] = alpha*a[k] + beta*b[k]
	}
}

// Residual turns r = Kx into b − Kx − diagonal∘x. It returns ‖r‖∞, or +Inf if r is not finite.
func Residual(b, diagonal, x, r []float64) float64 {
	k, result := vectorized.residual.run(scalars{}, b, diagonal, x, r)
	for ; k < len(b); k++ {
		r[k] = b[k] - (r[k] + diagonal[k]*x[k])
		raise(&result[0], math.Abs(r[k]))
		result[1] += r[k]
	}
	if math.IsNaN(result[1]) {
		return math.Inf(1)
	}
	return result[0]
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

func raise(most *float64, value float64) {
	if value > *most {
		*most = value
	}
}

// pass is the common form of the element-wise kernels: a loop over the first n elements of some
// arrays, with scalar arguments, that returns sums and maxima. n is a positive multiple of Lanes.
type pass func(n int, arrays [12]*float64, scalars [12]float64) (results [8]float64)

// passes holds one kernel's version for each vector path that has one.
type passes [Paths]pass

// vectorPasses lists the element-wise kernels. It is empty in a build without them.
type vectorPasses struct {
	multiply, affine, combine, reciprocal, weightedDot, largest, multiplyAdd, residual passes
	evaluateBounds, foldResiduals, predict, aim, correct, falls, absorb, advance       passes
	setColumns, setRows, keepEquations                                                 passes
}

type scalars = [12]float64

// run takes the active path over as many whole vectors as fit in the first array, and returns
// how many elements that was. The caller's portable loop does the rest.
func (p *passes) run(s scalars, arrays ...[]float64) (done int, results [8]float64) {
	active := Active()
	done = len(arrays[0]) / Lanes * Lanes
	if done == 0 || p[active] == nil {
		return 0, results
	}
	var first [12]*float64
	for k, array := range arrays {
		first[k] = &array[:done][0]
	}
	return done, p[active](done, first, s)
}
