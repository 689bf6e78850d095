package structure

import (
	"cantle/core/machine/arrays"
)

// band finds the fewest rows that separate two levels of columns in a wave, by a maximum flow in which a
// row carries one unit and a column any number. Vertices go by their positions in the band.
//
// The smallest cuts are the closed sets of the residual graph (Picard and Queyranne 1980), and do not depend on
// the flow that was found. So where a model repeats itself in time, its cuts do too, in any order of the matrix.
//
// A cut of columns would be as narrow, but it leaves a slice more equations than free columns while a store lies
// idle, and so pivots of mere rounding error. Under a cut of rows the elimination is that of the normal equations.
type band struct {
	*wave
	lo, hi      int   // the levels of the sources and of the sinks
	first, sink int32 // the position in the wave of the first source, and in the band of the first sink
	size        int32

	from, to []int32 // of a row: the columns between which it carries a unit; equal if it carries none
	parent   []int32 // in the search: the column from which the vertex was reached
	via      []int32 // and for a column, through which row
	seen     []bool
	reached  []int32 // those that are seen, in order
	used     []bool  // whether a path of this search has been followed through the row
}

const noParent = -1

// saturate finds the flow between two levels, and returns its value. It fails if that takes many searches.
func (b *band) saturate(lo, hi int) (width int, ok bool) {
	b.lo, b.hi, b.first = lo, hi, int32(b.starts[lo])
	b.sink, b.size = int32(b.starts[hi])-b.first, int32(b.starts[hi+1])-b.first
	n := int(b.size)
	b.from, b.to, b.parent = arrays.Fill(resized(b.from, n), 0), arrays.Fill(resized(b.to, n), 0), resized(b.parent, n)
	b.via, b.seen, b.used = resized(b.via, n), resized(b.seen, n), resized(b.used, n)
	for search := 0; search < maxFlowSearches && b.w.Err() == nil; search++ {
		clear(b.seen)
		if b.reached = b.reached[:0]; !b.extend(lo) {
			return width, true
		}
		clear(b.used)
		for sink := b.sink; sink < b.size; sink++ {
			if b.seen[sink] && b.claim(sink) {
				b.augment(sink)
				width++
			}
		}
	}
	return width, false
}

func (b *band) reach(v, parent, via int32) {
	if !b.seen[v] {
		b.reached = append(b.reached, v)
		b.seen[v], b.parent[v], b.via[v] = true, parent, via
	}
}

// extend adds to reached the columns of a level, and all that the residual graph leads to from them. It
// reports whether that includes a sink.
func (b *band) extend(level int) (through bool) {
	next := len(b.reached)
	for v := b.starts[level]; v < b.starts[level+1]; v++ {
		b.reach(int32(v)-b.first, noParent, noParent)
	}
	for ; next < len(b.reached); next++ {
		v := b.reached[next]
		if v >= b.sink {
			through = true
			continue
		}
		list, offset := b.neighbours(b.queue[b.first+v])
		for _, u := range list {
			switch u = b.at[u+offset] - b.first; {
			case u < 0:
			case offset == 0:
				b.reach(u, b.parent[v], v)
			case b.from[u] == b.to[u] || b.to[u] == v:
				b.reach(u, v, noParent)
			default: // v can take the row's unit over, which frees the column that gave it
				b.reach(b.from[u], v, u)
			}
		}
	}
	return through
}

// claim marks the rows on the search's path to a column, and reports whether no other path has any of them.
func (b *band) claim(column int32) bool {
	for ; b.parent[column] != noParent; column = b.parent[column] {
		if b.used[b.via[column]] {
			return false
		}
		b.used[b.via[column]] = true
	}
	return true
}

// augment sends a unit along that path.
func (b *band) augment(column int32) {
	for ; b.parent[column] != noParent; column = b.parent[column] {
		switch row, before := b.via[column], b.parent[column]; {
		case b.from[row] == b.to[row]:
			b.from[row], b.to[row] = before, column
		case b.to[row] == before:
			b.to[row] = column
		default:
			b.from[row] = before
		}
	}
}

// advance moves the cut from the first of the smallest ones to the last that leaves at most size vertices
// of the wave before it.
func (b *band) advance(size int) {
	for level := b.lo + 2; level < b.hi; level += 2 {
		kept := len(b.reached)
		if b.extend(level) || int(b.first)+len(b.reached) > size {
			for _, v := range b.reached[kept:] {
				b.seen[v] = false
			}
			b.reached = b.reached[:kept]
			return
		}
	}
}

// cut returns the rows of the cut.
func (b *band) cut() (rows []int32) {
	for v := range b.sink {
		if b.from[v] != b.to[v] && !b.seen[v] && b.seen[b.from[v]] {
			rows = append(rows, b.queue[b.first+v])
		}
	}
	return rows
}

// before yields the vertices of the wave that lie before the cut.
func (b *band) before(yield func(int32) bool) {
	for k, v := range b.queue[:b.first+b.sink] {
		if (k < int(b.first) || b.seen[k-int(b.first)]) && !yield(v) {
			return
		}
	}
}
