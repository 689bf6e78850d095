package sparse

import "math"

// AddProduct sets y ← y + Ax.
func (a *Matrix) AddProduct(x, y []float64) {
	for j, xj := range x[:a.Cols] {
		rows, values := a.Column(j)
		for k, i := range rows {
			y[i] += values[k] * xj
		}
	}
}

// Dot returns the inner product of column j and y.
func (a *Matrix) Dot(j int, y []float64) float64 {
	rows, values := a.Column(j)
	sum := 0.0
	for k, i := range rows {
		sum += values[k] * y[i]
	}
	return sum
}

// AddSymmetricProduct sets y ← y + Sx, where a is the lower triangle of S.
func (a *Matrix) AddSymmetricProduct(x, y []float64) {
	for j, xj := range x[:a.Cols] {
		rows, values := a.Column(j)
		for k, i := range rows {
			y[i] += values[k] * xj
			if int(i) != j {
				y[j] += values[k] * x[i]
			}
		}
	}
}

// AddProductAndMagnitude sets y ← y + Ax and magnitude ← magnitude + |A||x|.
func (a *Matrix) AddProductAndMagnitude(x, y, magnitude []float64) {
	start, rows, values := a.Start, a.Index, a.Value
	for j, xj := range x[:a.Cols] {
		for k, end := start[j], start[j+1]; k < end; k++ {
			i, term := rows[k], values[k]*xj
			y[i] += term
			magnitude[i] += math.Abs(term)
		}
	}
}

// DotAndMagnitude returns Dot, and the sum of its terms' magnitudes.
func (a *Matrix) DotAndMagnitude(j int, y []float64) (sum, magnitude float64) {
	for k, end := a.Start[j], a.Start[j+1]; k < end; k++ {
		term := a.Value[k] * y[a.Index[k]]
		sum += term
		magnitude += math.Abs(term)
	}
	return sum, magnitude
}
