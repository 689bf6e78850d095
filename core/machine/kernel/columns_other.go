//go:build race || !amd64

package kernel

func columnDots(start []int, rows []int32, values, p, out []float64) {
	columnDotsPortable(start, rows, values, p, out)
}

func clippedSlope(tau float64, t, theta, v, lower, upper []float64) (value, derivative float64) {
	return clippedSlopePortable(tau, t, theta, v, lower, upper)
}
