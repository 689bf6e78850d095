package order

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/sparse"
	"cantle/core/task"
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
	perm := identity(g.order())
	if err := new(quotient).order(w, g, by, perm[:0]); err != nil {
		return nil, err
	}
	return perm, nil
}

// order writes g's pivots, in the order of their elimination, to the storage of the empty out.
func (q *quotient) order(w *task.Worker, g *graph, by rule, out []int32) error {
	dense := q.load(w, g, by)
	for q.work = workPerPoll; ; {
		if q.work >= workPerPoll {
			if err := w.Err(); err != nil {
				return err
			}
			q.work = 0
		}
		p := q.queue.pop()
		if p == none {
			break
		}
		if q.nodes[p].pending != none {
			q.requeue(p)
			continue
		}
		q.eliminate(p)
		out = append(out, p)
		for v := q.ring[p]; v != p; v = q.ring[v] {
			out = append(out, v)
		}
	}
	sortByDegree(g, dense)
	copy(out[len(out):g.pivots], dense)
	return nil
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
