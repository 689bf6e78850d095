package kernel

// ColumnDots sets out[j] to the inner product of p and the sparse column whose rows and values are
// at start[j]:start[j+1]. It does not check the rows.
func ColumnDots(start []int, rows []int32, values, p, out []float64) {
	columnDots(start, rows, values, p, out)
}

func columnDotsPortable(start []int, rows []int32, values, p, out []float64) {
	for j := range out {
		column, sum := values[start[j]:start[j+1]], 0.0
		for k, i := range rows[start[j]:start[j+1]] {
			sum += column[k] * p[i]
		}
		out[j] = sum
	}
}

// ClippedSlope returns f(τ) = Σ v·(clip(t + τ·θv) − clip(t)) and its derivative, where clip is
// the nearest point of [lower, upper].
func ClippedSlope(tau float64, t, theta, v, lower, upper []float64) (value, derivative float64) {
	n := len(t)
	return clippedSlope(tau, t, theta[:n], v[:n], lower[:n], upper[:n])
}

func clippedSlopePortable(tau float64, t, theta, v, lower, upper []float64) (value, derivative float64) {
	for j, from := range t {
		rate := theta[j] * v[j]
		to := from + tau*rate
		if lower[j] < to && to < upper[j] {
			derivative += rate * v[j]
		}
		value += v[j] * (Clip(to, lower[j], upper[j]) - Clip(from, lower[j], upper[j]))
	}
	return value, derivative
}

// Clip returns the point of [lower, upper] that is nearest to t.
func Clip(t, lower, upper float64) float64 {
	if t < lower {
		return lower
	}
	if t > upper {
		return upper
	}
	return t
}
