//go:build race || !amd64

package kernel

func dot(x, y []float64) float64 { return dotPortable(x, y) }

func axpy(alpha float64, x, y []float64) { axpyPortable(alpha, x, y) }

func gemv(rows, cols int, alpha float64, a []float64, stride int, x, y []float64) {
	gemvPortable(rows, cols, alpha, a, stride, x, y)
}

func gemvT(rows, cols int, alpha float64, a []float64, stride int, x, y []float64) {
	gemvTPortable(rows, cols, alpha, a, stride, x, y)
}

func columnDots(start []int, rows []int32, values, p, out []float64) {
	columnDotsPortable(start, rows, values, p, out)
}

func clippedSlope(tau float64, t, theta, v, lower, upper []float64) (value, derivative float64) {
	return clippedSlopePortable(tau, t, theta, v, lower, upper)
}
