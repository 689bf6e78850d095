package order

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

const (
	// A vertex with more than denseFactor·√n neighbours is set aside and ordered last. Nearly
	// every pivot would scan its list, which makes the time quadratic.
	denseFactor = 10
	// workPerPoll is the number of list entries, about a millisecond's worth, between two polls of Worker.Err.
	workPerPoll = 1 << 18
)

// rule says which variable a greedy ordering eliminates next.
type rule int

const (
	leastDegree rule = iota // the least approximate external degree
	leastFill               // the least approximate fill for each row eliminated
)

// MinimumDegree returns an approximate minimum degree ordering.
func MinimumDegree(w *task.Worker, a *sparse.Matrix, border int) ([]int32, error) {
	g, err := graphOf(w, a, border)
	if err != nil {
		return nil, err
	}
	return greedy(w, g, leastDegree)
}

func minimumFill(w *task.Worker, g *graph) ([]int32, error) { return greedy(w, g, leastFill) }

// greedy returns a permutation of all of g's vertices.
func greedy(w *task.Worker, g *graph, by rule) ([]int32, error) {
	perm := arrays.Identity[int32](g.order())
	if err := new(quotient).order(w, g, by, perm[:0]); err != nil {
		return nil, err
	}
	return perm, nil
}

// order writes g's pivots, in the order of their elimination, to the storage of the empty out.
func (q *quotient) order(w *task.Worker, g *graph, by rule, out []int32) error {
	q.start(w, g, by, out)
	_, err := q.advance(w, g, nil)
	return err
}

// start and then advance, until that does not pause, are order.
func (q *quotient) start(w *task.Worker, g *graph, by rule, out []int32) {
	q.dense, q.progress, q.work = q.load(w, g, by), progress{out: out}, workPerPoll
}

// advance eliminates until it is done, or until pause holds at a poll. pause may be nil.
func (q *quotient) advance(w *task.Worker, g *graph, pause func() bool) (paused bool, err error) {
	for {
		if q.work >= workPerPoll {
			if q.work, err = 0, w.Err(); err != nil || pause != nil && pause() {
				return err == nil, err
			}
		}
		switch p := q.queue.pop(); {
		case p == none:
			sortByDegree(g, q.dense)
			copy(q.out[len(q.out):g.pivots], q.dense)
			return false, nil
		case q.nodes[p].pending != none:
			q.requeue(p)
		default:
			q.eliminate(p)
			q.note(p)
		}
	}
}

// progress is the part of an ordering that is done.
type progress struct {
	out             []int32
	flops, nonzeros float64 // of its columns of L, roughly
	latest          float64 // the length of the last
}

// note records p, which has been eliminated, and its followers.
func (q *quotient) note(p int32) {
	before := len(q.out)
	q.out = append(q.out, p)
	for v := q.ring[p]; v != p; v = q.ring[v] {
		q.out = append(q.out, v)
	}
	q.latest = float64(q.nodes[p].degree)
	entries := float64(len(q.out)-before) * q.latest
	q.flops, q.nonzeros = q.flops+entries*q.latest, q.nonzeros+entries
}

// prospect estimates the two parts of the factorization's work, as if the columns grew no longer.
func (q *quotient) prospect(g *graph) (flops, entries float64) {
	left := float64(g.pivots - len(q.out))
	rest := q.latest * max(left-q.latest, left/3)
	return q.flops + rest*q.latest, entryWork * (q.nonzeros + rest)
}

func denseDegree(g *graph) int { return int(denseFactor * math.Sqrt(float64(g.order()))) }

func sortByDegree(g *graph, vertices []int32) {
	slices.SortStableFunc(vertices, func(u, v int32) int { return cmp.Compare(g.degree(u), g.degree(v)) })
}

// score ranks a variable of the given weight and external degree, of whose neighbours a
// weight of clique is known to be mutually adjacent. The fill is doubled.
func (by rule) score(weight, degree, clique int32) int64 {
	d, c := int64(degree), int64(clique)
	if by == leastDegree {
		return d
	}
	fill := (d - c) * (d + c - 1)
	if weight > 1 {
		fill = int64(float64(fill) / float64(weight))
	}
	return fill
}
