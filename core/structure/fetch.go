package structure

import "cantle/core/sparse"

// fetchAhead is the number of columns or rows that are fetched at a time; all their lines fit the first-level cache.
const fetchAhead = 64

// In a shuffled problem each column of a piece lies on cache lines of its own, and a loop that branches
// on what it reads waits for them one by one. These functions only read, so that the misses overlap.
// They return a sum, and are not inlined, lest the compiler drop the reads.

//go:noinline
func fetch[T int | int32 | float64](values []T, indices []int32) (sum T) {
	for _, index := range indices {
		sum += values[index]
	}
	return sum
}

//go:noinline
func fetchColumns(a *sparse.Matrix, columns []int32) (sum float64) {
	last := a.Entries() - 1
	for k := 0; k < len(columns) && last >= 0; k++ {
		lo, hi := min(a.Start[columns[k]], last), max(a.Start[columns[k]+1]-1, 0)
		sum += a.Value[lo] + a.Value[hi] + float64(a.Index[lo]+a.Index[hi])
	}
	return sum
}

//go:noinline
func (pt *partition) fetchSummaries(pieces []int32) (sum int) {
	for _, piece := range pieces {
		sum += pt.pieces[piece].size
	}
	return sum
}

// fetchPieces fetches some pieces that are each too small for their own misses to overlap.
func (pt *partition) fetchPieces(pieces []int32) {
	var space [2][2 * fetchAhead]int32
	columns, rows := space[0][:0], space[1][:0]
	fetch(pt.columns.start, pieces)
	fetch(pt.rows.start, pieces)
	for _, piece := range pieces {
		columns = append(columns, pt.columns.of(pt.columns.members, piece)...)
		rows = append(rows, pt.rows.of(pt.rows.members, piece)...)
	}
	flat := pt.flat
	for _, vector := range [...][]float64{flat.Cost, flat.Lower, flat.Upper} {
		fetch(vector, columns)
	}
	fetch(flat.RowLower, rows)
	fetch(flat.RowUpper, rows)
	fetch(pt.rows.place, rows)
	fetchColumns(flat.A, columns)
	fetchColumns(pt.coupling, rows)
}
