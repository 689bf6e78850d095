package kernel

// Dot returns xᵀy. y is at least as long as x.
func Dot(x, y []float64) float64 { return reference.Ddot(len(x), x, 1, y, 1) }

// Axpy computes y += αx. y is at least as long as x.
func Axpy(alpha float64, x, y []float64) { reference.Daxpy(len(x), alpha, x, 1, y, 1) }

// Gemv computes y += αAx for the rows×cols matrix with entries a[i+j*stride].
func Gemv(rows, cols int, alpha float64, a []float64, stride int, x, y []float64) {
	if rows > 0 && cols > 0 {
		gemvPortable(rows, cols, alpha, a, stride, x, y)
	}
}

// GemvT computes y += αAᵀx for the rows×cols matrix with entries a[i+j*stride].
func GemvT(rows, cols int, alpha float64, a []float64, stride int, x, y []float64) {
	if rows > 0 && cols > 0 {
		gemvTPortable(rows, cols, alpha, a, stride, x, y)
	}
}
