package structure

import (
	"math/bits"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/model"
)

// hashRounds is how far colours spread before the vertices are sorted. A round is several times
// cheaper than refining by cells, and a few leave most pieces with few ties or none.
const hashRounds = 3

// labeller orders the vertices of a piece, its columns and then its rows, by what no permutation changes.
// Two pieces that are permutations of each other then nearly always correspond place by place.
type labeller struct {
	*local
	use          traits
	colour, next []uint64
	weights      []uint32 // of the entries of A
	buckets      []int32
	refiner
}

// weight is the colour of an edge. It is odd, and so never zero.
func weight(use traits, value float64) uint32 {
	if use.has(matrixTrait) {
		return hashValue(value) | 1
	}
	return 1
}

func (l *local) quadraticWeight(use traits, k int) uint32 {
	if use.has(costTrait) {
		return hashCost(l.q.Value[k], l.scale) | 1
	}
	return 1
}

// ownColour hashes a vertex's values and its entries in the border.
func (l *local) ownColour(use traits, v int) (colour uint64) {
	border, j := &l.f, v
	if v < l.columns() {
		if use.has(costTrait) {
			colour = uint64(hashCost(l.vector[model.Cost][j], l.scale)) << 32
		}
		if use.has(boundTrait) {
			colour += uint64(hashBounds(l.vector[model.Lower][j], l.vector[model.Upper][j]))
		}
	} else if border, j, colour = &l.t, v-l.columns(), 1<<63; use.has(rowTrait(l.vector[model.RowLower][j], l.vector[model.RowUpper][j])) {
		colour += uint64(hashBounds(l.vector[model.RowLower][j], l.vector[model.RowUpper][j]))
	}
	for k := border.Start[j]; k < border.Start[j+1]; k++ {
		colour += mix(uint64(border.Index[k])<<32 | uint64(weight(use, border.Value[k])))
	}
	return mix(colour)
}

// label returns the vertices of l in canonical order, valid until the next call. It gives up,
// with some order, once stop returns an error.
func (b *labeller) label(l *local, use traits, stop func() error) []int32 {
	b.local, b.use = l, use
	n := l.columns() + l.rows()
	b.colour, b.next, b.weights = resized(b.colour, n), resized(b.next, n), resized(b.weights, len(l.a.Value))
	for v := range b.colour {
		b.colour[v] = l.ownColour(use, v)
	}
	for k, value := range l.a.Value {
		b.weights[k] = weight(use, value)
	}
	for range min(hashRounds, n/4+1) {
		b.spread()
	}
	if b.begin(b.sorted()); b.cells < n {
		b.connect(b.eachEdge)
		b.separate(b.tieBreakers, stop)
	}
	return b.order
}

// spread adds to each colour those of the vertex's neighbours.
func (b *labeller) spread() {
	n, a, q := b.columns(), &b.a, &b.q
	colour, next := b.colour, b.next
	clear(next)
	rowColour, rowNext := colour[n:], next[n:]
	for j := range n {
		own, sum := colour[j], uint64(0)
		weights := b.weights[a.Start[j]:a.Start[j+1]]
		for k, i := range a.Pattern(j) {
			sum += uint64(weights[k]) * rowColour[i]
			rowNext[i] += uint64(weights[k]) * own
		}
		for k := q.Start[j]; k < q.Start[j+1]; k++ {
			edge := uint64(b.quadraticWeight(b.use, k))
			sum += edge * colour[q.Index[k]]
			next[q.Index[k]] += edge * own
		}
		next[j] += sum
	}
	for v, sum := range next {
		colour[v] = mix(bits.RotateLeft64(colour[v], 23) + sum)
	}
}

// sorted returns colour<<32 | vertex for each vertex, ascending, and with the columns first.
// Colours are spread evenly, so their leading bits nearly sort them.
func (b *labeller) sorted() []uint64 {
	for v, colour := range b.colour {
		if b.colour[v] = colour>>33<<32 | uint64(v); v >= b.columns() {
			b.colour[v] |= 1 << 63
		}
	}
	shift := 64 - bits.Len(uint(len(b.colour)))
	b.buckets = resized(b.buckets, 1<<(64-shift))
	clear(b.buckets)
	for _, key := range b.colour {
		b.buckets[key>>shift]++
	}
	arrays.Starts(b.buckets)
	for _, key := range b.colour {
		b.next[b.buckets[key>>shift]] = key
		b.buckets[key>>shift]++
	}
	lo := int32(0)
	for _, hi := range b.buckets {
		if hi-lo > 1 {
			slices.Sort(b.next[lo:hi])
		}
		lo = hi
	}
	return b.next
}

// eachEdge visits the edges that have an end in a cell of several vertices.
func (b *labeller) eachEdge(visit func(u, v int32, weight uint32)) {
	n := int32(b.columns())
	for j := range n {
		tied := b.tied[j]
		for k := b.a.Start[j]; k < b.a.Start[j+1]; k++ {
			if i := n + b.a.Index[k]; tied || b.tied[i] {
				visit(j, i, b.weights[k])
			}
		}
		for k := b.q.Start[j]; k < b.q.Start[j+1]; k++ {
			if i := b.q.Index[k]; i != j && (tied || b.tied[i]) {
				visit(j, i, b.quadraticWeight(b.use, k))
			}
		}
	}
}

// tieBreakers hashes all the values of each vertex and of its edges. Among vertices that the colours leave
// alike, this pairs those that have the same values in two pieces, so that fewer entries vary.
func (b *labeller) tieBreakers() []uint64 {
	if b.hints != nil {
		return b.spreadHints()
	}
	for v := range b.colour {
		b.colour[v] = b.ownColour(allTraits, v)
	}
	use := b.use
	b.use = allTraits
	for k, value := range b.a.Value {
		b.weights[k] = weight(allTraits, value)
	}
	clear(b.next)
	b.eachEdge(func(u, v int32, weight uint32) {
		b.next[u] += uint64(weight)
		b.next[v] += uint64(weight)
	})
	for v, sum := range b.next {
		b.colour[v] = mix(b.colour[v] + sum)
	}
	b.use = use
	return b.colour
}

// spreadHints gives each vertex the largest hint of its own and its neighbours'.
func (b *labeller) spreadHints() []uint64 {
	copy(b.colour, b.hints)
	b.eachEdge(func(u, v int32, _ uint32) {
		b.colour[u], b.colour[v] = max(b.colour[u], b.hints[v]), max(b.colour[v], b.hints[u])
	})
	return b.colour
}

// certificate hashes the pattern of the piece last labelled, in canonical order.
func (b *labeller) certificate() (sum uint64) {
	n := b.columns()
	edge := func(u, v int32) uint64 { return mix(uint64(u)<<32 | uint64(v)) }
	for v, place := range b.position {
		sum += mix(b.ownColour(0, v) + uint64(place))
	}
	for j, place := range b.position[:n] {
		for _, i := range b.a.Pattern(j) {
			sum += edge(place, b.position[n+int(i)])
		}
		for _, i := range b.q.Pattern(j) {
			sum += edge(min(place, b.position[i]), max(place, b.position[i]))
		}
	}
	return sum
}
