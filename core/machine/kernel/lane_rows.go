package kernel

// RowWindow is how many Lanes ahead of a row Rows.Sum prefetches its vectors. Rows may be
// reordered within windows of that many.
const RowWindow = 64

// Rows is a sparse matrix that all scenarios share, by rows. Those of a run have one length, so
// that the processor foresees where each ends.
type Rows struct {
	Runs    []Run
	Heads   []Move
	Columns []int32
	Values  []float64
}

// Run is a positive number of rows of one length.
type Run struct{ Count, Length int32 }

// Sum sets y[To] = (first[From] + Σ value·x[column])·scale[To] for each row, whose head has To
// and From. A nil first stands for zeros, and a nil scale for ones.
func (r *Rows) Sum(first, x, scale, y []Lane) {
	if len(r.Runs) == 0 || r.sumVector(first, x, scale, y) {
		return
	}
	heads, q := r.Heads, 0
	for _, run := range r.Runs {
		for _, head := range heads[:run.Count] {
			var sum Lane
			if first != nil {
				sum = first[head.From]
			}
			for end := q + int(run.Length); q < end; q++ {
				for l, value := range &x[r.Columns[q]] {
					sum[l] += r.Values[q] * value
				}
			}
			for l := 0; scale != nil && l < Lanes; l++ {
				sum[l] *= scale[head.To][l]
			}
			y[head.To] = sum
		}
		heads = heads[run.Count:]
	}
}
