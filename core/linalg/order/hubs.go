package order

import (
	"math"
	"slices"
)

// A hub is a variable whose list is much longer than the pivot's clique. Linking rows make
// many, each too sparse to be set aside, and reading their lists at every step would take most
// of the time. So a hub only notes the new element as pending, and has a low estimate of its
// degree until it next takes part in full or comes to the front of the queue. The other
// variables' degrees are what they would have been.
const (
	// A list of at most hubLength entries is read sooner than it is caught up with.
	hubLength = 32
	// A hub has a list, or a degree, of more than hubRatio times the clique's.
	hubRatio = 3
	// readsPerEntry is how many entries of cliques can be read in the time that one of a list is
	// measured and pruned.
	readsPerEntry = 2
)

// pendingBlock is a link of a hub's list, newest first, or of the free list. It fills a cache line,
// since the links of one hub lie far apart.
type pendingBlock struct {
	elements    [14]int32 // oldest first
	count, next int32
}

// skipHubs tries to find |Le \ Lp| without the hubs' lists, by reading the cliques of the other
// variables' elements. If that proves the shorter way, it leaves p pending at the hubs.
// It returns the variables that still need p in their lists.
func (q *quotient) skipHubs(p int32, clique []int32) (others []int32, skipped bool) {
	others, hubs, saving := q.partition(clique)
	q.work += saving
	q.catchUpAll(others)
	room := min(len(q.lists)/2, math.MaxInt32) - q.pendingCount
	if len(hubs) == 0 || len(hubs) > room || !q.measureCliques(others, readsPerEntry*saving) {
		q.forgetMeasures()
		q.catchUpAll(hubs)
		return clique, false
	}
	for _, v := range hubs {
		q.addPending(v, p)
	}
	return others, true
}

// partition moves the hubs to the clique's end, and sums the lengths of their lists.
func (q *quotient) partition(clique []int32) (others, hubs []int32, entries int) {
	size, kept := 0, 0
	for _, v := range clique {
		size -= int(q.weight[v])
	}
	for k, v := range clique {
		n := &q.nodes[v]
		if n.length > hubLength && (int(n.degree) > hubRatio*size || int(n.length) > hubRatio*len(clique)) {
			entries += int(n.length)
		} else {
			clique[kept], clique[k] = v, clique[kept]
			kept++
		}
	}
	return clique[:kept], clique[kept:], entries
}

func (q *quotient) catchUpAll(variables []int32) {
	if q.pendingCount == 0 {
		return
	}
	for _, v := range variables {
		if q.nodes[v].pending != none {
			q.catchUp(v)
		}
	}
}

// measureCliques is measureElements by way of the elements' cliques. It gives up rather than
// read more than budget entries.
func (q *quotient) measureCliques(variables []int32, budget int) bool {
	for _, v := range variables {
		for _, e := range q.list(v)[:q.nodes[v].elements] {
			if x := q.outside[e]; x == 0 || x >= q.base {
				continue
			}
			if budget -= int(q.nodes[e].length); budget < 0 {
				return false
			}
			var outside int32
			for _, u := range q.clique(e) {
				outside += max(q.weight[u], 0)
			}
			q.outside[e] = q.base + int64(outside)
		}
	}
	return true
}

func (q *quotient) addPending(v, e int32) {
	n := &q.nodes[v]
	if n.pending == none || int(q.pending[n.pending].count) == len(q.pending[0].elements) {
		k := q.freePending
		if k == none {
			k, q.pending = int32(len(q.pending)), append(q.pending, pendingBlock{next: none})
		}
		b := &q.pending[k]
		q.freePending, b.next, b.count, n.pending = b.next, n.pending, 0, k
	}
	b := &q.pending[n.pending]
	b.elements[b.count] = e
	b.count++
	q.pendingCount++
}

// takePending empties v's pending list. It appends the elements that are not absorbed to entries,
// and marks their variables.
func (q *quotient) takePending(v int32, entries []int32, mark int64) []int32 {
	outside, weight := q.outside, q.weight
	for n := &q.nodes[v]; n.pending != none; {
		b := &q.pending[n.pending]
		for _, e := range slices.Backward(b.elements[:b.count]) {
			if outside[e] == 0 {
				continue
			}
			entries = append(entries, e)
			for _, u := range q.clique(e) {
				if weight[u] != 0 {
					outside[u] = mark
				}
			}
		}
		n.pending, b.next, q.freePending = b.next, q.freePending, n.pending
		q.pendingCount -= int(b.count)
	}
	return entries
}

// catchUp moves v's pending elements into its list, in place of the entries that they cover.
func (q *quotient) catchUp(v int32) {
	n, list, mark := &q.nodes[v], q.list(v), q.base
	q.base++
	entries := q.takePending(v, q.entries[:0], mark)
	for _, e := range list[:n.elements] {
		if q.outside[e] != 0 {
			entries = append(entries, e)
		}
	}
	elements := len(entries)
	for _, u := range list[n.elements:] {
		if q.weight[u] != 0 && q.outside[u] != mark {
			entries = append(entries, u)
		}
	}
	n.elements, n.length, n.degree = int32(elements), int32(copy(list, entries)), q.remaining
	q.entries = entries
}

// requeue returns the hub v to the queue with its exact degree.
func (q *quotient) requeue(v int32) {
	q.catchUp(v)
	n, list, mark := &q.nodes[v], q.list(v), q.base
	q.base++
	q.outside[v], n.degree = mark, 0
	count := func(variables []int32) {
		q.work += len(variables)
		for _, u := range variables {
			if q.weight[u] != 0 && q.outside[u] != mark {
				q.outside[u] = mark
				n.degree += q.weight[u]
			}
		}
	}
	var largest int32
	for _, e := range list[:n.elements] {
		count(q.clique(e))
		largest = max(largest, q.nodes[e].degree-q.weight[v])
	}
	count(list[n.elements:])
	q.queue.insert(v, q.by.score(q.weight[v], n.degree, largest))
}
