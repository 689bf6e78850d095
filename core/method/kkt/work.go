package kkt

// Work is the predicted work of an iteration's linear algebra.
type Work struct {
	Flops    float64 // of the factorization
	Entries  float64 // of the factors
	Streamed float64 // other numbers that a search direction reads: matrix entries and vectors
}

// Add adds count times other.
func (k *Work) Add(other Work, count float64) {
	k.Flops += count * other.Flops
	k.Entries += count * other.Entries
	k.Streamed += count * other.Streamed
}

// SolvesPerFactor returns the cost of a factorization in search directions.
func (k Work) SolvesPerFactor() float64 {
	return (k.Flops/flopsPerNumber + overheadsPerEntry*k.Entries + k.Streamed) / (2*k.Entries + 2*k.Streamed + 1)
}
