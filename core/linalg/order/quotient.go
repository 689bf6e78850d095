package order

import (
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

// quotient is a partly eliminated graph. An eliminated pivot p becomes an element, which stands
// for the clique Lp of the variables that it reached. Variables with the same neighbours are
// merged into one of greater weight. The storage can be reused for one graph after another.
type quotient struct {
	by        rule
	pivots    int32
	remaining int32 // the weight of all variables
	nodes     []node
	// weight is positive for a variable, negated while it is in the pivot's clique, and else zero.
	weight []int32
	// outside[e] − base is |Le \ Lp| for the elements that meet Lp, and negative for the
	// others; outside[e] is zero once e is absorbed.
	outside []int64
	base    int64
	// lists holds each variable's elements and then its variables. A list never grows, since
	// a new element replaces an old one or an edge to the pivot.
	lists    []int32
	cliques  []int32 // the elements' variables
	elements []int32 // the elements in the order of their cliques
	ring     []int32 // links, in a circle, the vertices that are eliminated together
	slots    []int32 // a hash table of positions in the pivot's clique
	hashed   []hashEntry
	queue    buckets
	work     int // about the list entries read since the last poll

	progress
	dense []int32 // the pivots that are set aside

	pending      []pendingBlock
	freePending  int32
	pendingCount int
	entries      []int32 // a list being rebuilt
}

// node is a variable with its part of lists, or an element with its part of cliques.
type node struct {
	start    int
	length   int32
	elements int32 // how many of a variable's entries are elements
	degree   int32 // a bound on a variable's external degree, or the weight of an element's clique
	pending  int32 // the block of the newest elements that a hub's list lacks, or none
}

type hashEntry struct {
	hash uint32
	next int32
}

// load starts the elimination of g, and returns the pivots that are too dense to take part.
func (q *quotient) load(w *task.Worker, g *graph, by rule) (dense []int32) {
	n := g.order()
	q.by, q.pivots, q.base = by, int32(g.pivots), 2
	q.nodes, q.ring = resize(q.nodes, n), resize(q.ring, n)
	q.weight = append(q.weight[:0], g.weight...)
	q.outside = refill(q.outside, n, 1)
	q.lists = append(q.lists[:0], g.adjacent...)
	q.cliques, q.elements = resize(q.cliques, 2*n+len(g.adjacent)/8)[:0], resize(q.elements, n)[:0]
	q.pending, q.freePending, q.pendingCount = q.pending[:0], none, 0
	limit := denseDegree(g)
	for v := range int32(n) {
		if g.degree(v) > limit {
			q.weight[v] = 0
			if v < q.pivots {
				dense = append(dense, v)
			}
		}
	}
	q.remaining = arrays.Sum(q.weight)
	q.queue.reset(g.pivots, by.score(1, q.remaining, 0))
	for v := int32(0); int(v) < n && !stoppedAt(w, v); v++ {
		var degree int32
		for _, u := range g.neighbours(v) {
			degree += q.weight[u]
		}
		q.nodes[v] = node{start: g.start[v], length: int32(g.degree(v)), degree: degree, pending: none}
		q.ring[v] = v
		if v < q.pivots && q.weight[v] > 0 {
			q.queue.insert(v, by.score(q.weight[v], degree, 0))
		}
	}
	return dense
}

func (q *quotient) list(v int32) []int32 {
	n := &q.nodes[v]
	return q.lists[n.start : n.start+int(n.length)]
}

func (q *quotient) clique(e int32) []int32 {
	n := &q.nodes[e]
	return q.cliques[n.start : n.start+int(n.length)]
}

// makeRoom lets cliques take count more entries, first by dropping the absorbed elements.
func (q *quotient) makeRoom(count int) {
	if len(q.cliques)+count <= cap(q.cliques) {
		return
	}
	used, live := 0, q.elements[:0]
	for _, e := range q.elements {
		if q.outside[e] != 0 {
			length := copy(q.cliques[used:], q.clique(e))
			q.nodes[e].start = used
			used += length
			live = append(live, e)
		}
	}
	q.cliques, q.elements = q.cliques[:used], live
	if need := used + count; need+need/2 > cap(q.cliques) {
		q.cliques = append(make([]int32, 0, 2*need), q.cliques...)
	}
}

// join makes u and its followers follow v.
func (q *quotient) join(v, u int32) {
	q.ring[u], q.ring[v] = q.ring[v], q.ring[u]
	q.weight[u] = 0
}
