package order

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

// pattern collects the edges of a test graph.
type pattern struct{ sparse.Triplets }

func (p *pattern) link(i, j int) { p.Add(max(i, j), min(i, j), 1) }

func (p *pattern) lower(n int) *sparse.Matrix { return p.Matrix(n, n).WithValues(nil) }

func graphWhere(n int, linked func(i, j int) bool) *sparse.Matrix {
	var p pattern
	for i := range n {
		for j := range i + 1 {
			if linked(i, j) {
				p.link(i, j)
			}
		}
	}
	return p.lower(n)
}

func grid(nx, ny, nz int) *sparse.Matrix {
	var p pattern
	for v := range nx * ny * nz {
		if v%nx > 0 {
			p.link(v, v-1)
		}
		if v/nx%ny > 0 {
			p.link(v, v-nx)
		}
		if v >= nx*ny {
			p.link(v, v-nx*ny)
		}
	}
	return p.lower(nx * ny * nz)
}

// randomCliques has the look of normal equations.
func randomCliques(r *rand.Rand, n, cliques, size int) *sparse.Matrix {
	var p pattern
	for range cliques {
		members := make([]int, 1+r.IntN(size))
		for k := range members {
			members[k] = r.IntN(n)
			for _, other := range members[:k+1] {
				p.link(members[k], other)
			}
		}
	}
	return p.lower(n)
}

// forEachGraph runs check on awkward and random graphs, each with several borders.
func forEachGraph(t *testing.T, check func(t *testing.T, a *sparse.Matrix, border int)) {
	graphs := map[string]*sparse.Matrix{
		"empty":        sparse.Zero(0, 0),
		"one vertex":   sparse.Zero(1, 1),
		"no edges":     sparse.Zero(300, 300),
		"complete":     graphWhere(130, func(i, j int) bool { return true }),
		"small clique": graphWhere(9, func(i, j int) bool { return true }),
		"first hub":    graphWhere(400, func(i, j int) bool { return j == 0 }),
		"last hub":     graphWhere(400, func(i, j int) bool { return i == 399 }),
		"many stars":   graphWhere(400, func(i, j int) bool { return j == i/50*50 }),
		"bipartite":    graphWhere(260, func(i, j int) bool { return j < 130 && i >= 130 }),
		"twins":        graphWhere(450, func(i, j int) bool { return i/3-j/3 <= 1 || i/3-j/3 == 12 }),
		"two bands":    graphWhere(500, func(i, j int) bool { return i-j == 2 || i-j == 30 }),
		"path":         grid(400, 1, 1),
		"square grid":  grid(21, 21, 1),
		"cubic grid":   grid(8, 8, 8),
	}
	r := rand.New(rand.NewPCG(1, 2))
	for k := range 6 {
		graphs[fmt.Sprint("linked ", k)] = linked(r, 400, 6+3*k)
	}
	for k := range 40 {
		if testing.Short() && k%5 != 0 {
			continue
		}
		n := 1 + r.IntN(10*k+5)
		graphs[fmt.Sprint("random ", k)] = randomCliques(r, n, r.IntN(2*n), 2+k%6)
	}
	for name, a := range graphs {
		for _, border := range slices.Compact([]int{0, min(1, a.Cols), a.Cols / 4, a.Cols}) {
			t.Run(fmt.Sprintf("%s, border %d", name, border), func(t *testing.T) { check(t, a, border) })
		}
	}
}

func checkPermutation(t *testing.T, perm []int32, n, border int) {
	t.Helper()
	if !slices.Equal(slices.Sorted(slices.Values(perm)), arrays.Identity[int32](n)) {
		t.Fatalf("not a permutation of %d vertices: %v", n, perm)
	}
	if !slices.Equal(perm[n-border:], arrays.Identity[int32](n)[n-border:]) {
		t.Fatalf("the border has moved: %v", perm[n-border:])
	}
}

// eliminateDensely is symbolic elimination by its definition.
func eliminateDensely(a *sparse.Matrix, perm []int32, border int) (parent, counts []int32) {
	n, inverse := a.Cols, arrays.Invert(make([]int32, len(perm)), perm)
	entry := make([]bool, n*n)
	for j := range n {
		for _, i := range a.Pattern(j) {
			entry[int(min(inverse[i], inverse[j]))*n+int(max(inverse[i], inverse[j]))] = true
		}
	}
	for j := range n - border {
		var rows []int
		for i := j + 1; i < n; i++ {
			if entry[j*n+i] {
				rows = append(rows, i)
			}
		}
		parent, counts = append(parent, none), append(counts, int32(len(rows)+1))
		if len(rows) > 0 && rows[0] < n-border {
			parent[j] = int32(rows[0])
			for _, i := range rows[1:] {
				entry[rows[0]*n+i] = true
			}
		}
	}
	return parent, counts
}

func checkTree(t *testing.T, a *sparse.Matrix, tree *Tree, border int) {
	t.Helper()
	checkPermutation(t, tree.Perm, a.Cols, border)
	parent, counts := eliminateDensely(a, tree.Perm, border)
	if !slices.Equal(tree.Parent, parent) || !slices.Equal(tree.Counts, counts) {
		t.Fatalf("parents %v and counts %v, want %v and %v", tree.Parent, tree.Counts, parent, counts)
	}
	if !slices.Equal(tree.Inverse, arrays.Invert(make([]int32, len(tree.Perm)), tree.Perm)) || tree.Border != border {
		t.Fatal("wrong inverse or border")
	}
	size := subtreeSizes(parent)
	for j, p := range parent {
		if p != none && (int32(j)-size[j] < p-size[p] || parent[p-1] != p || counts[j] > counts[p-1]) {
			t.Fatalf("pivot %d is not in postorder with the largest child last", j)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTreeOfRandomOrder(t *testing.T) {
	forEachGraph(t, func(t *testing.T, a *sparse.Matrix, border int) {
		perm := arrays.Identity[int32](a.Cols)
		rand.New(rand.NewPCG(3, 4)).Shuffle(a.Cols-border, func(i, j int) { perm[i], perm[j] = perm[j], perm[i] })
		tree := NewTree(a, perm, border)
		checkTree(t, a, tree, border)
		_, counts := eliminateDensely(a, perm, border)
		var flops float64
		for _, count := range counts {
			flops += float64(count * count)
		}
		if tree.Entries() != int64(arrays.Sum(counts)) || tree.Flops() != flops {
			t.Errorf("%d entries and %g flops, want %d and %g", tree.Entries(), tree.Flops(), arrays.Sum(counts), flops)
		}
	})
}

func TestOrderingsAreValid(t *testing.T) {
	forEachGraph(t, func(t *testing.T, a *sparse.Matrix, border int) {
		w := task.Serial()
		checkPermutation(t, must(MinimumDegree(w, a, border)), a.Cols, border)
		checkPermutation(t, must(greedy(w, must(graphOf(w, a, border)), leastFill)), a.Cols, border)
		checkPermutation(t, must(NestedDissection(w, a, border)), a.Cols, border)
		checkTree(t, a, must(Best(w, nil, a, border, 1e9)), border)
	})
}

func TestPermute(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	a := randomCliques(r, 60, 50, 4)
	a.Value = make([]float64, a.Entries())
	for p := range a.Value {
		a.Value[p] = r.Float64()
	}
	inverse := arrays.Identity[int32](a.Cols)
	r.Shuffle(a.Cols, func(i, j int) { inverse[i], inverse[j] = inverse[j], inverse[i] })
	lower, source := Permute(task.Serial(), a, inverse)
	if lower.Entries() != a.Entries() {
		t.Fatalf("%d entries, want %d", lower.Entries(), a.Entries())
	}
	for j := range a.Cols {
		for k, i := range a.Pattern(j) {
			p := lower.Find(int(max(inverse[i], inverse[j])), int(min(inverse[i], inverse[j])))
			if p < 0 || source[p] != a.Start[j]+k || lower.Value[p] != a.Value[source[p]] {
				t.Fatalf("entry (%d, %d) is lost", i, j)
			}
		}
	}
}
