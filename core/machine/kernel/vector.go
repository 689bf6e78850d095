package kernel

// Below shortVector entries, a scalar loop ends before a call into assembly would.
const shortVector = 6

// Dot returns xᵀy. y is at least as long as x.
func Dot(x, y []float64) (sum float64) {
	y = y[:len(x):len(y)]
	if len(x) >= shortVector {
		return dot(x, y)
	}
	for i, xi := range x {
		sum += xi * y[i]
	}
	return sum
}

// Axpy computes y += αx. y is at least as long as x.
func Axpy(alpha float64, x, y []float64) {
	y = y[:len(x):len(y)]
	if len(x) >= shortVector {
		axpy(alpha, x, y)
		return
	}
	for i, xi := range x {
		y[i] += alpha * xi
	}
}

// Gemv computes y += αAx for the rows×cols matrix with entries a[i+j*stride].
func Gemv(rows, cols int, alpha float64, a []float64, stride int, x, y []float64) {
	if rows > 0 && cols > 0 {
		_, _, _, _ = a[(cols-1)*stride], a[rows-1+(cols-1)*stride], x[cols-1], y[rows-1]
		gemv(rows, cols, alpha, a, stride, x, y)
	}
}

// GemvT computes y += αAᵀx for the rows×cols matrix with entries a[i+j*stride].
func GemvT(rows, cols int, alpha float64, a []float64, stride int, x, y []float64) {
	if rows > 0 && cols > 0 {
		_, _, _, _ = a[(cols-1)*stride], a[rows-1+(cols-1)*stride], x[rows-1], y[cols-1]
		gemvT(rows, cols, alpha, a, stride, x, y)
	}
}
