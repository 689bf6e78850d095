package order

import (
	"math"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

const (
	// A pass ends after patience moves for each vertex of the separator bring no better cut.
	// In a mesh the separator has to sweep several layers before it straightens.
	patience = 5
	// It also ends when the separator has swollen to maxSwelling times its best weight.
	maxSwelling = 3
	// maxPasses bounds a level's work where each pass gains a little.
	maxPasses = 10
)

// refiner improves cuts of one graph by one-sided passes of Fiduccia and Mattheyses's method:
// a vertex leaves the separator for one side, and draws in its neighbours on the other.
type refiner struct {
	maxSide float64 // as in style
	g       *graph
	total   int32 // the graph's weight
	// growth is what the move of a separator vertex would add to the separator's weight, plus
	// an offset that keeps it from being negative.
	growth []int32
	offset int32
	queue  buckets // the separator, by growth
	moved  []int32
}

func (r *refiner) prepare(g *graph) {
	r.g, r.total, r.offset = g, arrays.Sum(g.weight), slices.Max(g.weight)
	r.growth = resize(r.growth, g.order())
	r.queue.reset(g.order(), int64(r.total)+int64(r.offset))
}

// grow returns the best cut on the way as one side spreads from the seed.
func (r *refiner) grow(w *task.Worker, seed int32) *cut {
	c := &cut{part: refill(nil, r.g.order(), uint8(1)), boundary: []int32{seed}}
	c.part[seed] = separator
	c.weight = partWeights{0, r.total - r.g.weight[seed], r.g.weight[seed]}
	r.pass(w, c, 0, math.MaxInt, math.MaxInt32)
	return c
}

// refine makes passes in alternate directions, first towards the lighter side, while they help.
func (r *refiner) refine(w *task.Worker, c *cut) {
	to := uint8(0)
	if c.weight[1] < c.weight[0] {
		to = 1
	}
	for k := 0; k < maxPasses && w.Err() == nil; k++ {
		if !r.pass(w, c, to, patience*len(c.boundary), maxSwelling) && k > 0 {
			return
		}
		to = 1 - to
	}
}

// pass moves vertices to the side to, always the one that adds least to the separator, until
// idle moves in a row find no better cut or the separator is swelling times the best one's weight.
// It leaves c at the best cut, and reports whether that is a new one.
func (r *refiner) pass(w *task.Worker, c *cut, to uint8, idle int, swelling int64) bool {
	g, from, weight := r.g, 1-to, c.weight
	r.enqueue(c, from)
	best, keptMoves, keptBoundary := c.cost(), 0, len(c.boundary)
	limit := int32(r.maxSide * float64(r.total))
	for len(r.moved)-keptMoves < idle && weight[from] > 0 && !stoppedAt(w, len(r.moved)+1) {
		v := r.queue.pop()
		if v == none || weight[to]+g.weight[v] > limit {
			break
		}
		drawn := r.growth[v] - r.offset + g.weight[v]
		weight[to] += g.weight[v]
		weight[from] -= drawn
		weight[separator] += drawn - g.weight[v]
		if int64(weight[separator]) > swelling*int64(c.weight[separator]) {
			break
		}
		r.move(c, v, to, drawn)
		if cost := weight.cost(); cost < best {
			best, c.weight, keptMoves, keptBoundary = cost, weight, len(r.moved), len(c.boundary)
		}
	}
	r.undo(c, from, keptMoves, keptBoundary)
	return keptMoves > 0
}

func (r *refiner) enqueue(c *cut, from uint8) {
	part, weight := c.part, r.g.weight
	for _, v := range c.boundary {
		growth := r.offset - weight[v]
		for _, u := range r.g.neighbours(v) {
			growth += weight[u] & maskIf(part[u] == from)
		}
		r.growth[v] = growth
		r.queue.insert(v, int64(growth))
	}
}

// maskIf returns all ones or zero, without a branch.
func maskIf(condition bool) int32 {
	var bit int32
	if condition {
		bit = 1
	}
	return -bit
}

// move takes v to the side to, and its neighbours on the other side, of the weight drawn, into the separator.
func (r *refiner) move(c *cut, v int32, to uint8, drawn int32) {
	c.part[v], r.moved = to, append(r.moved, v)
	for _, u := range r.g.neighbours(v) {
		if drawn == 0 {
			return
		}
		if c.part[u] == 1-to {
			r.draw(c, u)
			drawn -= r.g.weight[u]
		}
	}
}

// draw takes v from its side into the separator.
func (r *refiner) draw(c *cut, v int32) {
	part, from, weight := c.part, c.part[v], r.g.weight
	growth := r.offset - weight[v]
	for _, u := range r.g.neighbours(v) {
		growth += weight[u] & maskIf(part[u] == from)
		if part[u] == separator {
			r.growth[u] -= weight[v]
			r.queue.remove(u)
			r.queue.insert(u, int64(r.growth[u]))
		}
	}
	part[v], r.growth[v] = separator, growth
	c.boundary = append(c.boundary, v)
	r.queue.insert(v, int64(growth))
}

// undo ends a pass at the point where it had made so many moves and listed so much of the boundary.
func (r *refiner) undo(c *cut, from uint8, moves, boundary int) {
	for _, v := range r.moved[moves:] {
		c.part[v] = separator
	}
	for _, v := range c.boundary[boundary:] {
		c.part[v] = from
	}
	c.boundary = slices.DeleteFunc(c.boundary[:boundary], func(v int32) bool { return c.part[v] != separator })
	r.moved = r.moved[:0]
	r.queue.clear()
}
