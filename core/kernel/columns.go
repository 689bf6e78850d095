package kernel

import "slices"

// dotsBuffer is the most entries for which ColumnDots looks up p at once. They stay in the first cache.
const dotsBuffer = 1024

// ColumnDots sets out[j] to the inner product of p and the sparse column whose rows and values are
// at start[j]:start[j+1]. It does not check the rows.
func ColumnDots(start []int, rows []int32, values, p, out []float64) {
	if active != AVX512 {
		columnDotsPortable(start, rows, values, p, out)
		return
	}
	var buffer [dotsBuffer]float64
	for len(out) > 0 {
		n, _ := slices.BinarySearch(start[1:min(len(out), dotsBuffer)+1], start[0]+dotsBuffer+1)
		if n == 0 || start[n] == start[0] {
			n = max(n, 1)
			columnDotsPortable(start, rows, values, p, out[:n])
		} else {
			_, _ = rows[start[n]-1], values[start[n]-1]
			columnDotsAVX512(n, &start[0], &rows[0], &values[0], &p[0], &buffer[0], &out[0])
		}
		start, out = start[n:], out[n:]
	}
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
	theta, v, lower, upper = theta[:n], v[:n], lower[:n], upper[:n]
	if active == AVX512 && n > 0 {
		var sums [2]float64
		clippedSlopeAVX512(n, tau, &t[0], &theta[0], &v[0], &lower[0], &upper[0], &sums[0])
		return sums[0], sums[1]
	}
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
