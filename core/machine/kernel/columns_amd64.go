//go:build !race

package kernel

// The assembly is generated with the dense kernels', and takes no empty operand.

//go:noescape
func columnDotsAVX2(n int, start *int, rows *int32, values, p, buffer, out *float64)

//go:noescape
func columnDotsAVX512(n int, start *int, rows *int32, values, p, buffer, out *float64)

//go:noescape
func clippedSlopeAVX2(n int, tau float64, t, theta, v, lower, upper, sums *float64)

//go:noescape
func clippedSlopeAVX512(n int, tau float64, t, theta, v, lower, upper, sums *float64)

func columnDots(start []int, rows []int32, values, p, out []float64) {
	active := Active()
	if active == Portable {
		columnDotsPortable(start, rows, values, p, out)
		return
	}
	var buffer [dotsBuffer]float64
	for len(out) > 0 {
		n := 0 // a scan brings start into the cache in order, where a search would miss at each step
		for n < len(out) && start[n+1]-start[0] <= dotsBuffer {
			n++
		}
		if n == 0 || start[n] == start[0] {
			n = max(n, 1)
			columnDotsPortable(start, rows, values, p, out[:n])
		} else if _, _ = rows[start[n]-1], values[start[n]-1]; active == AVX512 {
			columnDotsAVX512(n, &start[0], &rows[0], &values[0], &p[0], &buffer[0], &out[0])
		} else {
			columnDotsAVX2(n, &start[0], &rows[0], &values[0], &p[0], &buffer[0], &out[0])
		}
		start, out = start[n:], out[n:]
	}
}

// dotsBuffer is the most entries for which columnDots looks up p at once. They stay in the first cache.
const dotsBuffer = 1024

func clippedSlope(tau float64, t, theta, v, lower, upper []float64) (value, derivative float64) {
	active := Active()
	var sums [2]float64
	switch {
	case active == Portable || len(t) == 0:
		return clippedSlopePortable(tau, t, theta, v, lower, upper)
	case active == AVX512:
		clippedSlopeAVX512(len(t), tau, &t[0], &theta[0], &v[0], &lower[0], &upper[0], &sums[0])
	default:
		clippedSlopeAVX2(len(t), tau, &t[0], &theta[0], &v[0], &lower[0], &upper[0], &sums[0])
	}
	return sums[0], sums[1]
}
