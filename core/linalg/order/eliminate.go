package order

import "math/bits"

// eliminate turns the variable p into an element.
func (q *quotient) eliminate(p int32) {
	before := q.remaining
	clique := q.gather(p)
	active, measured := q.skipHubs(p, clique)
	if !measured {
		q.measureElements(clique)
	}
	q.hashed = resize(q.hashed, len(active))
	for k, v := range active {
		q.work += int(q.nodes[v].length)
		q.hashed[k].hash = q.prune(p, v)
	}
	q.work += len(clique) + 1
	q.forgetMeasures()
	q.mergeTwins(active)
	q.rescore(p, clique, before-q.remaining)
}

func (q *quotient) forgetMeasures() { q.base += int64(q.remaining) + 1 }

// gather forms Lp at the end of cliques, from p's variables and the elements that p absorbs.
func (q *quotient) gather(p int32) []int32 {
	list, elements := q.list(p), q.nodes[p].elements
	bound := len(list)
	for _, e := range list[:elements] {
		bound += int(q.nodes[e].length)
	}
	q.makeRoom(min(bound, len(q.nodes)))
	q.remaining -= q.weight[p]
	q.weight[p] = 0
	start := len(q.cliques)
	for _, e := range list[:elements] {
		q.take(q.clique(e))
		q.outside[e] = 0
	}
	q.take(list[elements:])
	q.nodes[p].start = start
	return q.cliques[start:]
}

// take adds to the pivot's clique those of the variables that it lacks.
func (q *quotient) take(variables []int32) {
	weight := q.weight
	for _, v := range variables {
		if weight[v] > 0 {
			weight[v] = -weight[v]
			q.cliques = append(q.cliques, v)
			if v < q.pivots {
				q.queue.remove(v)
			}
		}
	}
}

// measureElements finds |Le \ Lp| for every element e that meets Lp.
func (q *quotient) measureElements(clique []int32) {
	outside, base, nodes := q.outside, q.base, q.nodes
	for _, v := range clique {
		n, weight := &nodes[v], int64(-q.weight[v])
		for _, e := range q.lists[n.start : n.start+int(n.elements)] {
			if x := outside[e]; x >= base {
				outside[e] = x - weight
			} else if x != 0 {
				outside[e] = base + int64(nodes[e].degree) - weight
			}
		}
	}
}

// prune replaces by p whatever p covers in v's list, bounds v's degree outside Lp, and returns
// a hash of the list. A variable that p covers entirely is eliminated with it.
func (q *quotient) prune(p, v int32) (hash uint32) {
	n, list := &q.nodes[v], q.list(v)
	elements, elementDegree, elementHash := pruneElements(list[:n.elements], q.outside, q.base)
	variables, variableDegree, variableHash := pruneVariables(list[elements:], list[n.elements:], q.weight)
	length := elements + variables
	if length == 0 && v < q.pivots {
		q.remaining += q.weight[v]
		q.join(p, v)
		return 0
	}
	list = list[:length+1]
	list[length] = list[elements]
	list[elements] = list[0]
	list[0] = p
	n.elements, n.length = int32(elements+1), int32(length+1)
	n.degree = int32(min(int64(n.degree), elementDegree+int64(variableDegree)))
	return elementHash + variableHash
}

// pruneElements keeps the elements that reach outside Lp, and absorbs the others.
func pruneElements(list []int32, outside []int64, base int64) (kept int, degree int64, hash uint32) {
	for _, e := range list {
		if x := outside[e] - base; x > 0 {
			degree += x
			hash += uint32(e)
			list[kept] = e
			kept++
		} else {
			outside[e] = 0
		}
	}
	return kept, degree, hash
}

// pruneVariables copies the variables outside Lp to dst, which may overlap list from below.
func pruneVariables(dst, list, weight []int32) (kept int, degree int32, hash uint32) {
	for _, u := range list {
		if x := weight[u]; x > 0 {
			degree += x
			hash += uint32(u)
			dst[kept] = u
			kept++
		}
	}
	return kept, degree, hash
}

// mergeTwins merges the variables of the clique that have equal lists.
func (q *quotient) mergeTwins(clique []int32) {
	if len(clique) < 2 {
		return
	}
	width := bits.Len(uint(len(clique)))
	q.slots = refill(q.slots, 1<<width, none)
	for k, v := range clique {
		if q.weight[v] == 0 {
			continue
		}
		hash := q.hashed[k].hash
		slot := &q.slots[hash*scatter>>(32-width)]
		other := *slot
		for other != none && (q.hashed[other].hash != hash || !q.twins(v, clique[other])) {
			other = q.hashed[other].next
		}
		if other == none {
			q.hashed[k].next, *slot = *slot, int32(k)
			continue
		}
		u := clique[other]
		q.weight[u] += q.weight[v]
		q.nodes[u].degree = min(q.nodes[u].degree, q.nodes[v].degree)
		q.join(u, v)
	}
}

// twins reports whether u and v have equal lists, and are both pivots or both in the halo.
// It marks with outside, whose measures have been used by now.
func (q *quotient) twins(u, v int32) bool {
	if q.nodes[u].length != q.nodes[v].length || (u < q.pivots) != (v < q.pivots) {
		return false
	}
	outside, mark := q.outside, q.base
	q.base++
	for _, x := range q.list(u)[1:] {
		outside[x] = mark
	}
	for _, x := range q.list(v)[1:] {
		if outside[x] != mark {
			return false
		}
	}
	return true
}

// rescore completes the element p, which has eliminated the given weight, and returns its variables to the queue.
func (q *quotient) rescore(p int32, clique []int32, eliminated int32) {
	var size, length int32
	for _, v := range clique {
		if weight := -q.weight[v]; weight != 0 {
			q.weight[v] = weight
			size += weight
			clique[length] = v
			length++
		}
	}
	for _, v := range clique[:length] {
		n, weight := &q.nodes[v], q.weight[v]
		if n.pending == none {
			n.degree = min(n.degree, q.remaining-size) + size - weight
		} else {
			n.degree = max(n.degree-eliminated, size-weight)
		}
		if v < q.pivots {
			q.queue.insert(v, q.by.score(weight, n.degree, size-weight))
		}
	}
	element := &q.nodes[p]
	element.length, element.degree = length, size
	q.cliques = q.cliques[:element.start+int(length)]
	if length > 0 {
		q.elements = append(q.elements, p)
	}
}
