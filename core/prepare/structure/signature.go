package structure

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// The traits: the kinds of values that can tell a piece's columns and rows apart. Models tend to
// have random demands or random capacities, so equations and inequalities count separately.
const (
	matrixTrait = iota
	costTrait   // relative to the piece's scale
	boundTrait
	equationTrait
	inequalityTrait
	traitCount
)

// traits is a set of traits, one bit for each.
type traits uint8

const (
	allTraits    traits = 1<<traitCount - 1
	columnTraits traits = 1<<equationTrait - 1
)

func (t traits) has(trait int) bool { return t>>trait&1 != 0 }

const (
	// bytesPerPiece covers a piece's share of the lists of candidates, and its scenario.
	bytesPerPiece = 128
	// maxSigners bounds the tasks that summarise pieces, since each reads all the labels.
	maxSigners = 8
	// golden is 2⁶⁴ over the golden ratio.
	golden = 0x9e3779b97f4a7c15
	// scrambler is another odd number without a pattern in its bits.
	scrambler = 0xd1342543de82ef95
)

// piece is a summary that no permutation of a piece changes. It takes half a cache line, and holds no pointer.
type piece struct {
	scale   float64            // the largest magnitude in the objective
	size    int                // columns + rows + entries
	pattern uint32             // a hash of the columns' lengths, and of where the piece meets the border
	values  [traitCount]uint16 // a hash of the multiset of each trait's values
	guide   uint16             // the number of the guide that it follows while it is streamed, or 0
}

// newPieces takes them from the arena, whose large pages make random access to very many cheaper.
func newPieces(arena *memory.Arena, count int) []piece {
	words := memory.Make[uint64](arena, count*int(unsafe.Sizeof(piece{}))/8)
	return unsafe.Slice((*piece)(unsafe.Pointer(unsafe.SliceData(words))), count)
}

// shape is what two pieces must have in common to have one pattern, whatever their order.
func (p *piece) shape() uint64 { return uint64(p.size)<<32 | uint64(p.pattern) }

// mix scrambles bits, so that sums of its results can stand for multisets.
func mix(x uint64) uint64 {
	x = (x ^ x>>32 + 1) * golden
	x = (x ^ x>>29) * scrambler
	return x ^ x>>32
}

// square is a cheaper mix. It is not linear, as a product with a constant is, whose sums would collide
// for any two sets of numbers with one sum.
func square(x uint64) uint64 {
	hi, lo := bits.Mul64(x^golden, x^scrambler)
	return hi ^ lo
}

// fold mixes into half the bits.
func fold(x uint64) uint32 {
	x = square(x)
	return uint32(x ^ x>>32)
}

// hashValue adds zero, which makes −0 the same as 0.
func hashValue(value float64) uint32 { return fold(math.Float64bits(value + 0)) }

func hashBounds(lower, upper float64) uint32 {
	return fold(math.Float64bits(lower+0) + bits.RotateLeft64(math.Float64bits(upper+0), 43))
}

// hashCost rounds to single precision, which hides the rounding of a cost times a probability.
func hashCost(cost, scale float64) uint32 {
	if scale == 0 {
		return 0
	}
	return hashValue(float64(float32(cost / scale)))
}

func rowTrait(lower, upper float64) int {
	trait := inequalityTrait
	if lower == upper {
		trait = equationTrait
	}
	return trait
}

// sign summarises each piece, in passes that read the flat problem in its own order. Each task
// takes a range of pieces. Its sums are of integers, so the ranges may depend on the threads.
func (pt *partition) sign(w *task.Worker) error {
	entries := pt.columns.place // which is free until a piece is extracted
	w.Ranges(len(entries), streamGrain, func(w *task.Worker, lo, hi int) {
		eachRun(w, pt.flat.A, pt.columns.label, lo, hi, func(r run, space *runSpace) { r.sumWeights(space, entries) })
	})
	grain := max(1, task.Pieces(len(pt.pieces), min(w.Threads(), maxSigners)))
	w.Ranges(len(pt.pieces), grain, func(w *task.Worker, lo, hi int) {
		pt.visit(w, pt.rows.label, lo, hi, pt.signRows)
		pt.visit(w, pt.columns.label, lo, hi, pt.noteScales)
		pt.visit(w, pt.columns.label, lo, hi, func(columns []int32) { pt.signColumns(columns, entries) })
	})
	return w.Err()
}

// visit passes the indices whose label is in [lo, hi) to note, a batch at a time.
func (pt *partition) visit(w *task.Worker, labels []int32, lo, hi int, note func(indices []int32)) {
	indices, pieces := make([]int32, batch), make([]int32, batch)
	for first := 0; first < len(labels); first += batch {
		if first%pollColumns == 0 && w.Err() != nil {
			return
		}
		count := 0
		for k, label := range labels[first:min(first+batch, len(labels))] {
			indices[count], pieces[count] = int32(first+k), label
			if uint(int(label)-lo) < uint(hi-lo) {
				count++
			}
		}
		pt.fetchSummaries(pieces[:count])
		note(indices[:count])
	}
}

func (pt *partition) noteScales(columns []int32) {
	pieces, label, cost, q := pt.pieces, pt.columns.label, pt.flat.Cost, pt.flat.Q
	raise := func(j int32, value float64) { // magnitudes are ordered as their bits, whose maximum needs no branch
		p := &pieces[label[j]]
		p.scale = math.Float64frombits(max(math.Float64bits(p.scale), math.Float64bits(value)<<1>>1))
	}
	for _, j := range columns {
		raise(j, cost[j])
	}
	if q.Entries() == 0 {
		return
	}
	for _, j := range columns {
		for _, value := range q.Value[q.Start[j]:q.Start[j+1]] {
			raise(j, value)
		}
	}
}

func (pt *partition) signRows(rows []int32) {
	pieces, label, lower, upper := pt.pieces, pt.rows.label, pt.flat.RowLower, pt.flat.RowUpper
	for _, i := range rows {
		pieces[label[i]].values[rowTrait(lower[i], upper[i])] += uint16(hashBounds(lower[i], upper[i]))
	}
	for _, i := range rows {
		columns, values := pt.coupling.Column(int(i))
		pattern, sum := ^uint64(0), uint32(0)
		for k, j := range columns {
			pattern, sum = pattern*golden+uint64(j), sum+hashValue(values[k])
		}
		p := &pieces[label[i]]
		p.pattern += fold(pattern)
		p.size += 1 + len(columns)
		p.values[matrixTrait] += uint16(sum)
	}
}

// signColumns takes a hash of each column's entries.
func (pt *partition) signColumns(columns []int32, entries []int32) {
	pieces, label, flat := pt.pieces, pt.columns.label, pt.flat
	cost, lower, upper, start := flat.Cost, flat.Lower, flat.Upper, flat.A.Start
	for _, j := range columns {
		p, length := &pieces[label[j]], start[j+1]-start[j]
		p.values[costTrait] += uint16(hashCost(cost[j], p.scale))
		p.values[boundTrait] += uint16(hashBounds(lower[j], upper[j]))
		p.values[matrixTrait] += uint16(entries[j])
		p.pattern += fold(uint64(length))
		p.size += 1 + length
	}
	for k := 0; pt.linkingRows > 0 && k < len(columns); k++ {
		rows := flat.A.Pattern(int(columns[k]))
		pattern := uint64(len(rows))
		for _, i := range rows {
			pattern += uint64(fold(uint64(i)) & uint32(pt.rows.label[i]>>31))
		}
		pieces[label[columns[k]]].pattern += fold(pattern)
	}
	if flat.Q.Entries() == 0 {
		return
	}
	for _, j := range columns {
		p := &pieces[label[j]]
		for _, value := range flat.Q.Value[flat.Q.Start[j]:flat.Q.Start[j+1]] {
			p.values[costTrait] += 3 * uint16(hashCost(value, p.scale))
			p.size++
		}
	}
}

// contact is how a piece meets the border.
type contact struct {
	anchors, links int     // its entries there, and those of them that are in linking rows
	ports          []int32 // the columns of those, and the complements of their rows, ascending
}

func (pt *partition) contact(piece int32) (c contact) {
	for rows := range slices.Chunk(pt.rows.of(piece), fetchAhead) {
		fetchColumns(pt.coupling, rows)
		for _, i := range rows {
			c.ports = append(c.ports, pt.coupling.Pattern(int(i))...)
		}
	}
	if pt.links != nil {
		c.ports = append(c.ports, pt.links.Pattern(int(piece))...)
		c.links = len(pt.links.Pattern(int(piece)))
	}
	slices.Sort(c.ports)
	c.anchors, c.ports = len(c.ports), slices.Clone(slices.Compact(c.ports))
	return c
}
