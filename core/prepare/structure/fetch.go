package structure

import "cantle/core/linalg/sparse"

const (
	// fetchAhead is the number of scattered columns that are fetched at a time, and batch that of
	// consecutive ones. All their lines fit the first-level cache.
	fetchAhead, batch = 64, 256
	// mostFetched is the number of elements beyond which fetching the last would evict the first.
	mostFetched = 4096
	// cachedPieces is the number of summaries that stay in cache by themselves.
	cachedPieces = 4096
)

// In a shuffled problem each column of a piece lies on cache lines of its own, and a loop that branches
// on what it reads waits for them one by one. These functions only read, so that the misses overlap.
// They return a sum, and are not inlined, lest the compiler drop the reads.

//go:noinline
func fetch(values, indices []int32) (sum int32) {
	for _, index := range indices[:min(len(indices), mostFetched)] {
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
func (pt *partition) fetchSummaries(labels []int32) (sum int) {
	if len(pt.pieces) <= cachedPieces {
		return 0
	}
	for _, label := range labels {
		sum += pt.pieces[max(label, 0)].size
	}
	return sum
}

//go:noinline
func (s *wave) fetch(vertices []int32) (sum int32) {
	var ends [fetchAhead][2]int32
	for k, v := range vertices {
		if list, offset := s.neighbours(v); len(list) > 0 {
			ends[k] = [...]int32{list[0] + offset, list[len(list)-1] + offset}
		}
	}
	for _, pair := range ends[:len(vertices)] {
		sum += s.at[pair[0]] + s.at[pair[1]]
	}
	return sum
}
