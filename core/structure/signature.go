package structure

import (
	"math"

	"cantle/core/task"
)

// The traits: the kinds of values that can tell a piece's columns and rows apart.
const (
	matrixTrait = iota
	costTrait   // relative to the piece's scale
	boundTrait
	rowBoundTrait
	traitCount
)

// traits is a set of traits, one bit for each.
type traits uint8

const allTraits traits = 1<<traitCount - 1

func (t traits) has(trait int) bool { return t>>trait&1 != 0 }

const (
	// bytesPerPiece covers a piece, its share of the lists of candidates, and its scenario.
	bytesPerPiece = 256
	// maxSigners bounds the tasks that summarise pieces, since each reads all the labels.
	maxSigners = 8
)

// shape is what two pieces must have in common to have one pattern, whatever their order.
type shape struct {
	pattern uint64 // a hash of the columns' lengths, and of where the piece meets the border
	size    int    // columns + rows + entries
	anchors int    // the entries in shared columns and linking rows
	links   int    // those in linking rows
}

// piece is a summary that no permutation of a piece changes.
type piece struct {
	shape
	values [traitCount]uint32 // a hash of the multiset of each trait's values
	scale  float64            // the largest magnitude in the objective
	_      [8]byte            // makes a piece one cache line
}

// mix scrambles bits, so that sums of its results can stand for multisets.
func mix(x uint64) uint64 {
	x = (x ^ x>>32 + 1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>29) * 0xd1342543de82ef95
	return x ^ x>>32
}

// hashValue is a cheaper mix for a number. Adding zero makes −0 the same as 0.
func hashValue(value float64) uint32 {
	x := math.Float64bits(value + 0)
	x = (x ^ x>>31) * 0x9e3779b97f4a7c15
	return uint32(x>>32) ^ uint32(x)>>7
}

func hashBounds(lower, upper float64) uint32 {
	return uint32(mix(uint64(hashValue(lower))<<32 | uint64(hashValue(upper))))
}

// hashCost rounds to single precision, which hides the rounding of a cost times a probability.
func hashCost(cost, scale float64) uint32 {
	if cost == 0 {
		return 0
	}
	return hashValue(float64(float32(cost / scale)))
}

// sign summarises each piece, in passes that read the flat problem in its own order. Each task
// takes a range of pieces. Its sums are of integers, so the ranges may depend on the threads.
func (pt *partition) sign(w *task.Worker) error {
	grain := max(1, task.Pieces(len(pt.pieces), min(w.Threads(), maxSigners)))
	w.Ranges(len(pt.pieces), grain, func(w *task.Worker, lo, hi int) {
		pt.visit(w, pt.columns.label, lo, hi, pt.noteScale)
		pt.visit(w, pt.columns.label, lo, hi, pt.signColumn)
		pt.visit(w, pt.rows.label, lo, hi, pt.signRow)
	})
	return w.Err()
}

// visit passes each index whose label is in [lo, hi) to note, with its piece.
func (pt *partition) visit(w *task.Worker, labels []int32, lo, hi int, note func(p *piece, index int)) {
	var indices, pieces [2 * fetchAhead]int32
	for first := 0; first < len(labels); first += len(indices) {
		if first%pollColumns == 0 && w.Err() != nil {
			return
		}
		count := 0
		for k, label := range labels[first:min(first+len(indices), len(labels))] {
			indices[count], pieces[count] = int32(first+k), label
			if uint(int(label)-lo) < uint(hi-lo) {
				count++
			}
		}
		pt.fetchSummaries(pieces[:count])
		for k, index := range indices[:count] {
			note(&pt.pieces[pieces[k]], int(index))
		}
	}
}

func (pt *partition) noteScale(p *piece, j int) {
	_, q := pt.flat.Q.Column(j)
	p.scale = max(p.scale, math.Abs(pt.flat.Cost[j]))
	for _, value := range q {
		p.scale = max(p.scale, math.Abs(value))
	}
}

func (pt *partition) signRow(p *piece, i int) {
	pattern := ^uint64(0)
	columns, values := pt.coupling.Column(i)
	for k, j := range columns {
		pattern += mix(uint64(j))
		p.values[matrixTrait] += hashValue(values[k])
	}
	p.pattern += mix(pattern)
	p.size += 1 + len(columns)
	p.anchors += len(columns)
	p.values[rowBoundTrait] += hashBounds(pt.flat.RowLower[i], pt.flat.RowUpper[i])
}

func (pt *partition) signColumn(p *piece, j int) {
	flat := pt.flat
	rows, values := flat.A.Column(j)
	pattern, sum := uint64(len(rows)), uint32(0)
	for _, value := range values {
		sum += hashValue(value)
	}
	for k := 0; pt.linkingRows > 0 && k < len(rows); k++ {
		if pt.rows.label[rows[k]] < 0 {
			pattern += mix(uint64(rows[k]))
			p.anchors, p.links = p.anchors+1, p.links+1
		}
	}
	_, q := flat.Q.Column(j)
	for _, value := range q {
		p.values[costTrait] += 3 * hashCost(value, p.scale)
	}
	p.pattern += mix(pattern)
	p.size += 1 + len(rows) + len(q)
	p.values[matrixTrait] += sum
	p.values[costTrait] += hashCost(flat.Cost[j], p.scale)
	p.values[boundTrait] += hashBounds(flat.Lower[j], flat.Upper[j])
}
