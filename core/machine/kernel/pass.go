package kernel

// pass is the common form of the element-wise kernels: a loop over the first n elements of some
// arrays, with scalar arguments, that returns sums and maxima. n is a positive multiple of Lanes.
type pass func(n int, arrays [12]*float64, scalars [12]float64) (results [8]float64)

// passes holds one kernel's version for each vector path that has one.
type passes [NEON + 1]pass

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
