// Package order finds elimination orders that keep a sparse symmetric factorization sparse:
// approximate minimum degree (Amestoy, Davis and Duff 1996) and minimum fill (Rothberg and
// Eisenstat 1998), multilevel nested dissection (Karypis and Kumar 1998), and 2×2 pivots from a
// weighted matching (Duff and Pralet 2005).
//
// Every function takes the lower triangle of a symmetric matrix, with or without its diagonal.
// The last border vertices count in degrees, but are never eliminated and keep their places; the
// others are the pivots. A permutation has the matrix's full order, and perm[new] = old.
// No result depends on the number of threads.
package order

import (
	"fmt"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

// none marks an absent vertex.
const none = -1

// scatter, 2³² over the golden ratio, spreads keys over the high bits of their product with it.
const scatter = 0x9e3779b1

// graph lists each edge at both its ends. The vertices from pivots on are the halo: they are
// eliminated later or never, and the edges among them are left out.
type graph struct {
	start    []int
	adjacent []int32
	weight   []int32 // how many rows of the matrix each vertex stands for
	pivots   int
}

func (g *graph) order() int { return len(g.weight) }

func (g *graph) neighbours(v int32) []int32 { return g.adjacent[g.start[v]:g.start[v+1]] }

func (g *graph) degree(v int32) int { return g.start[v+1] - g.start[v] }

func checkShape(a *sparse.Matrix, border int) error {
	if a.Rows != a.Cols {
		return fmt.Errorf("ordering: the matrix is %d×%d, not square", a.Rows, a.Cols)
	}
	if border < 0 || border > a.Cols {
		return fmt.Errorf("ordering: a border of %d does not fit a matrix of order %d", border, a.Cols)
	}
	return nil
}

// pollVertices is the number of vertices that a pass over a graph handles between looks for a stop.
const pollVertices = 1024

// stoppedAt reports whether a pass that has come to step k should end.
func stoppedAt[T int | int32](w *task.Worker, k T) bool { return k%pollVertices == 0 && w.Err() != nil }

// graphOf returns the graph of a's strict lower triangle, with the border as its halo.
func graphOf(w *task.Worker, a *sparse.Matrix, border int) (*graph, error) {
	if err := checkShape(a, border); err != nil {
		return nil, err
	}
	n := a.Cols
	g := &graph{start: make([]int, n+1), weight: filled(n, 1), pivots: n - border}
	for j := range g.pivots {
		rows := belowDiagonal(a, j)
		g.start[j+1] += len(rows)
		for _, i := range rows {
			g.start[i+1]++
		}
	}
	arrays.Accumulate(g.start)
	adjacent, next := make([]int32, g.start[n]), slices.Clone(g.start)
	for j := range g.pivots {
		if stoppedAt(w, j) {
			return nil, w.Err()
		}
		rows := belowDiagonal(a, j)
		copy(adjacent[next[j]:], rows)
		for _, i := range rows {
			adjacent[next[i]] = int32(j)
			next[i]++
		}
	}
	g.adjacent = adjacent
	return g, nil
}

func belowDiagonal(a *sparse.Matrix, j int) []int32 {
	rows := a.Pattern(j)
	for len(rows) > 0 && int(rows[0]) <= j {
		rows = rows[1:]
	}
	return rows
}

func filled(n int, value int32) []int32 { return refill(nil, n, value) }

// refill returns n copies of value, in x's storage if they fit.
func refill[T any](x []T, n int, value T) []T { return arrays.Fill(resize(x, n), value) }

// resize returns n elements of any value, in x's storage if they fit.
func resize[T any](x []T, n int) []T {
	if n > cap(x) {
		return make([]T, n)
	}
	return x[:n]
}
