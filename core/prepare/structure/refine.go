package structure

import (
	"cmp"
	"slices"

	"cantle/core/machine/arrays"
)

// pollSplitters is the number of cells that are used as splitters between two polls.
const pollSplitters = 1 << 14

// refiner splits an ordered partition of a graph's vertices until all in a cell have the same edges
// to every cell. A cell is a range of order, and is named by where it starts. All parts of a split
// cell but the largest go on to split others, which bounds the work by O(edges × log vertices).
type refiner struct {
	order, position []int32
	cell            []int32 // by vertex
	tied            []bool  // by vertex: whether its cell has others
	end, reached    []int32 // by cell; the last vertices, this many, are neighbours of the splitter
	waiting         []bool  // by cell: whether it is in the queue
	cells           int

	start []int    // of each vertex's edges
	edges []uint64 // weight<<32 | neighbour, for the neighbours that were tied at first
	sum   []uint64 // by vertex: the weight of its edges to the splitter

	queue, splitter, hit []int32
	steps                int
}

// begin makes a cell of each run of equal upper halves in keys, whose lower halves are vertices.
func (r *refiner) begin(keys []uint64) {
	n := len(keys)
	r.order, r.position, r.cell, r.end = resized(r.order, n), resized(r.position, n), resized(r.cell, n), resized(r.end, n)
	r.tied, r.cells = resized(r.tied, n), 0
	for lo, hi := 0, 0; lo < n; lo = hi {
		for hi < n && keys[hi]>>32 == keys[lo]>>32 {
			hi++
		}
		for k := lo; k < hi; k++ {
			v := int32(uint32(keys[k]))
			r.order[k], r.position[v], r.cell[v], r.tied[v] = v, int32(k), int32(lo), hi-lo > 1
		}
		r.end[lo] = int32(hi)
		r.cells++
	}
}

// connect stores the graph, and queues every cell that could split another.
func (r *refiner) connect(eachEdge func(visit func(u, v int32, weight uint32))) {
	n := len(r.order)
	r.start, r.sum, r.reached, r.waiting = resized(r.start, n+1), resized(r.sum, n), resized(r.reached, n), resized(r.waiting, n)
	clear(r.start)
	clear(r.sum)
	clear(r.reached)
	clear(r.waiting)
	eachEdge(func(u, v int32, _ uint32) {
		if r.tied[v] {
			r.start[u+1]++
		}
		if r.tied[u] {
			r.start[v+1]++
		}
	})
	total := arrays.Starts(r.start[1:])
	r.edges = resized(r.edges, total)
	add := func(from, to int32, weight uint32) {
		if r.tied[to] {
			r.edges[r.start[from+1]] = uint64(weight)<<32 | uint64(to)
			r.start[from+1]++
		}
	}
	eachEdge(func(u, v int32, weight uint32) {
		add(u, v, weight)
		add(v, u, weight)
	})
	r.queue = r.queue[:0]
	for _, v := range r.order {
		if r.start[v+1] > r.start[v] {
			r.enqueue(r.cell[v])
		}
	}
}

func (r *refiner) enqueue(cell int32) {
	if !r.waiting[cell] {
		r.waiting[cell], r.queue = true, append(r.queue, cell)
	}
}

// separate refines until each vertex has a cell to itself. Where refinement stalls the vertices of a
// cell are presumed symmetric, and one is singled out, in the order of the tie-breakers.
func (r *refiner) separate(tieBreakers func() []uint64, stop func() error) {
	if !r.refine(stop) || r.cells == len(r.order) {
		return
	}
	keys := tieBreakers()
	for cell := int32(0); int(cell) < len(r.order); cell++ {
		if r.end[cell]-cell == 1 {
			continue
		}
		r.sort(cell, r.end[cell], keys)
		for r.end[cell]-cell > 1 {
			last := r.end[cell] - 1
			r.carve(last, last+1)
			r.carve(cell, last)
			if r.enqueue(last); !r.refine(stop) {
				return
			}
		}
	}
}

// carve makes a cell of order[lo:hi], which is a part of one.
func (r *refiner) carve(lo, hi int32) {
	if r.end[lo] = hi; hi-lo == 1 {
		r.tied[r.order[lo]] = false
	}
	if r.cell[r.order[lo]] == lo {
		return
	}
	r.cells++
	for _, v := range r.order[lo:hi] {
		r.cell[v] = lo
	}
}

func (r *refiner) sort(lo, hi int32, keys []uint64) {
	if hi-lo < 2 {
		return
	}
	slices.SortFunc(r.order[lo:hi], func(u, v int32) int { return cmp.Compare(keys[u], keys[v]) })
	for k := lo; k < hi; k++ {
		r.position[r.order[k]] = k
	}
}

// refine empties the queue, and returns false if it was stopped.
func (r *refiner) refine(stop func() error) bool {
	for len(r.queue) > 0 && r.cells < len(r.order) {
		if r.steps++; r.steps%pollSplitters == 0 && stop() != nil {
			return false
		}
		cell := r.queue[len(r.queue)-1]
		r.queue, r.waiting[cell] = r.queue[:len(r.queue)-1], false
		r.splitter, r.hit = append(r.splitter[:0], r.order[cell:r.end[cell]]...), r.hit[:0]
		for _, u := range r.splitter {
			for _, edge := range r.edges[r.start[u]:r.start[u+1]] {
				if v := int32(uint32(edge)); r.tied[v] {
					r.reach(v, edge>>32)
				}
			}
		}
		slices.Sort(r.hit)
		for _, cell := range r.hit {
			r.split(cell)
		}
	}
	return true
}

// reach counts an edge from the splitter to v, and moves v to the end of its cell.
func (r *refiner) reach(v int32, weight uint64) {
	if r.sum[v] == 0 {
		cell := r.cell[v]
		if r.reached[cell]++; r.reached[cell] == 1 {
			r.hit = append(r.hit, cell)
		}
		from, to := r.position[v], r.end[cell]-r.reached[cell]
		other := r.order[to]
		r.order[from], r.order[to], r.position[other], r.position[v] = other, v, from, to
	}
	r.sum[v] += weight
}

// split divides a cell by the weight of its vertices' edges to the splitter.
func (r *refiner) split(cell int32) {
	end := r.end[cell]
	first := end - r.reached[cell]
	r.reached[cell] = 0
	r.sort(first, end, r.sum)
	if first > cell {
		r.carve(cell, first)
	}
	for lo, hi := first, first; lo < end; lo = hi {
		for sum := r.sum[r.order[lo]]; hi < end && r.sum[r.order[hi]] == sum; hi++ {
			r.sum[r.order[hi]] = 0
		}
		r.carve(lo, hi)
	}
	largest := cell
	for part := cell; part < end && !r.waiting[cell]; part = r.end[part] {
		if r.end[part]-part > r.end[largest]-largest {
			largest = part
		}
	}
	for part := cell; part < end; part = r.end[part] {
		if part != largest {
			r.enqueue(part)
		}
	}
}
