package structure

import (
	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
)

// runEntries is the number of entries in a run, whose work arrays then fit the first-level cache.
const runEntries = 1024

// run is some consecutive columns with their entries. In a shuffled matrix a loop over each column's
// entries is mispredicted once a column, which costs more than the entries do. So passes loop over all
// entries of a run: a column's sum is a difference of running sums, and the reverse hands a value to its entries.
type run struct {
	first  int   // column
	start  []int // of each column, and the end; start[0] is the position of rows[0]
	rows   []int32
	values []float64
}

// runSpace is a worker's arrays for one run, with an element for each entry and one more.
type runSpace struct {
	sums       []uint64
	own, steps []uint32 // steps is zero between runs
}

// eachRun visits the columns in [lo, hi). It leaves out the long ones whose label is negative.
func eachRun(w *task.Worker, a *sparse.Matrix, labels []int32, lo, hi int, visit func(r run, space *runSpace)) {
	space := task.Local[runSpace](w)
	for first, last := lo, lo; first < hi && w.Err() == nil; first = last {
		last = first + 1
		for step := batch / 2; step > 0; step /= 2 {
			if last+step <= hi && a.Start[last+step]-a.Start[first] <= runEntries {
				last += step
			}
		}
		from, to := a.Start[first], a.Start[last]
		if last == first+1 && labels[first] < 0 {
			continue
		}
		if n := max(to-from, runEntries) + 1; len(space.sums) < n {
			*space = runSpace{make([]uint64, n), make([]uint32, n), make([]uint32, n)}
		}
		visit(run{first, a.Start[first : last+1], a.Index[from:to], a.Value[from:to]}, space)
	}
	if len(space.sums) > runEntries+1 {
		*space = runSpace{} // the pool outlives the problem
	}
}

// edgeWeight is an odd hash of an entry.
func edgeWeight(value float64) uint32 { return hashValue(value) | 1 }

// sumWeights stores a hash of the multiset of each column's values.
func (r run) sumWeights(space *runSpace, hashes []int32) {
	sums, sum := space.sums[:len(r.values)+1], uint64(0)
	for k, value := range r.values {
		sums[k] = sum
		sum += uint64(edgeWeight(value) >> 8)
	}
	sums[len(r.values)] = sum
	before, base := uint64(0), r.start[0]
	for j, end := range r.start[1:] {
		hashes[r.first+j], before = int32(sums[end-base]-before), sums[end-base]
	}
}

// spread passes the colours of each column's rows through the column, and adds the result to the
// rows' totals. A column of colour 0 passes nothing. The weights are masked by mask, which is odd.
func (r run) spread(space *runSpace, mask uint32, columnColours []int32, rowColours, totals []uint32) {
	n := len(r.rows)
	sums, weights, steps, values, sum := space.sums[:n+1], space.own[:n], space.steps[:n+1], r.values[:n], uint32(0)
	for k, i := range r.rows {
		weight := edgeWeight(values[k]) & mask
		sums[k], weights[k] = uint64(sum), weight
		sum += weight * rowColours[i]
	}
	sums[n] = uint64(sum)
	at, base, previous := 0, r.start[0], uint32(0)
	for j, end := range r.start[1:] {
		own := uint32(columnColours[r.first+j])
		passed := fold(uint64(own)<<32|uint64(uint32(sums[end-base]-sums[at]))) & -(own & 1)
		steps[at] += passed - previous
		at, previous = end-base, passed
	}
	passed := uint32(0)
	for k, i := range r.rows {
		passed, steps[k] = passed+steps[k], 0
		totals[i] += weights[k] * passed
	}
	steps[n] = 0
}

func edgeKey(place int32, weight uint32) uint64 { return square(uint64(place)<<32 | uint64(weight)) }

// sumEdges leaves in space the place of each entry's row, and the running sums of the entries' keys.
func (r run) sumEdges(space *runSpace, mask uint32, place []int32) {
	n := len(r.rows)
	sums, places, values, sum := space.sums[:n+1], space.own[:n], r.values[:n], uint64(0)
	for k, i := range r.rows {
		sums[k], places[k] = sum, uint32(place[i])
		sum += edgeKey(place[i], edgeWeight(values[k])&mask)
	}
	sums[n] = sum
}
