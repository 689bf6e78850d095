package order

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

var orderings = map[string]func(*task.Worker, *sparse.Matrix, int) ([]int32, error){
	"minimum degree":    MinimumDegree,
	"nested dissection": NestedDissection,
	"minimum fill": func(w *task.Worker, a *sparse.Matrix, border int) ([]int32, error) {
		return minimumFill(w, must(graphOf(task.Serial(), a, border)))
	},
}

func treeBy(name string, a *sparse.Matrix, border int) *Tree {
	return NewTree(a, must(orderings[name](task.Serial(), a, border)), border)
}

// linked returns a chain of n vertices, each also adjacent to two of the hubs that follow them.
func linked(r *rand.Rand, n, hubs int) *sparse.Matrix {
	var p pattern
	for v := range n {
		if v%8 > 0 {
			p.link(v, v-1)
		}
		p.link(v, n+(v/8+r.IntN(2))%hubs)
		p.link(v, n+r.IntN(hubs))
	}
	return p.lower(n + hubs)
}

func TestForestsDoNotFill(t *testing.T) {
	r := rand.New(rand.NewPCG(13, 14))
	const n = 3000
	var p pattern
	label := r.Perm(n)
	for v := 1; v < n; v++ {
		p.link(label[v], label[r.IntN(min(v, 1+v%200))]) // the first vertices become hubs
	}
	for _, name := range []string{"minimum degree", "minimum fill"} {
		if entries := treeBy(name, p.lower(n), 0).Entries(); entries != 2*n-1 {
			t.Errorf("%s gives %d entries, want %d", name, entries, 2*n-1)
		}
	}
}

// A path that ends in the border has no fill only if it is eliminated from its free end.
func TestBorderCountsInDegrees(t *testing.T) {
	const n = 50
	if entries := treeBy("minimum degree", grid(n, 1, 1), 1).Entries(); entries != 2*(n-1) {
		t.Errorf("%d entries, want %d", entries, 2*(n-1))
	}
}

// exactMinimumDegree eliminates in an explicit graph, and returns the entries of L.
func exactMinimumDegree(a *sparse.Matrix) (entries int64) {
	g := must(graphOf(task.Serial(), a, 0))
	adjacent := make([]map[int32]bool, a.Cols)
	for v := range adjacent {
		adjacent[v] = map[int32]bool{}
		for _, u := range g.neighbours(int32(v)) {
			adjacent[v][u] = true
		}
	}
	for left := arrays.Identity[int32](a.Cols); len(left) > 0; {
		p := slices.MinFunc(left, func(u, v int32) int { return len(adjacent[u]) - len(adjacent[v]) })
		left = slices.DeleteFunc(left, func(v int32) bool { return v == p })
		entries += int64(len(adjacent[p]) + 1)
		for v := range adjacent[p] {
			for u := range adjacent[p] {
				adjacent[v][u] = true
			}
			delete(adjacent[v], v)
			delete(adjacent[v], p)
		}
	}
	return entries
}

func TestFillIsCloseToExactMinimumDegree(t *testing.T) {
	r := rand.New(rand.NewPCG(15, 16))
	for k, a := range []*sparse.Matrix{grid(30, 30, 1), grid(9, 9, 9), randomCliques(r, 600, 400, 5), linked(r, 1600, 40)} {
		want := exactMinimumDegree(a)
		for name := range orderings {
			if got := treeBy(name, a, 0).Entries(); float64(got) > 1.1*float64(want) {
				t.Errorf("graph %d: %s gives %d entries, and exact minimum degree %d", k, name, got, want)
			}
		}
	}
}

func TestDissectionWinsOnMeshes(t *testing.T) {
	for _, a := range []*sparse.Matrix{grid(100, 100, 1), grid(20, 20, 20)} {
		dissected, greedy := treeBy("nested dissection", a, 0).Flops(), treeBy("minimum degree", a, 0).Flops()
		if dissected > 0.7*greedy {
			t.Errorf("order %d: %g flops, and %g by minimum degree", a.Cols, dissected, greedy)
		}
	}
}

// Hours of a dense network, linked by a few rows each, must be cut at the links.
func TestDissectionCutsBetweenPeriods(t *testing.T) {
	const hours, buses, links = 16, 300, 6
	r := rand.New(rand.NewPCG(17, 18))
	var p pattern
	for v := range hours * buses {
		for range 4 {
			p.link(v, v/buses*buses+r.IntN(buses))
		}
		if v >= buses && v%buses < links {
			p.link(v, v-buses)
		}
	}
	g := must(graphOf(task.Serial(), p.lower(hours*buses), 0))
	c := must(usualStyle.newDissection(task.Serial(), g).bisect(task.Serial(), g, 0))
	if c.weight[separator] != links || min(c.weight[0], c.weight[1]) < 5*buses {
		t.Errorf("the parts weigh %v", c.weight)
	}
	for v := range int32(g.order()) {
		for _, u := range g.neighbours(v) {
			if c.part[u] == 0 && c.part[v] == 1 {
				t.Fatalf("the edge (%d, %d) joins the sides", u, v)
			}
		}
	}
}

func TestBestDissectsOnlyWhenItPays(t *testing.T) {
	a := grid(16, 16, 16)
	for factorizations, want := range map[float64]string{1: "minimum degree", 100: "nested dissection"} {
		tree := must(Best(task.Serial(), nil, a, 0, factorizations))
		search := must(NewSearch(task.Serial(), nil, a, 0, 0))
		if err := search.Improve(task.Serial(), factorizations); err != nil {
			t.Fatal(err)
		}
		improved := search.Tree
		if tree.Method != want || improved.Method != want || !slices.Equal(tree.Perm, improved.Perm) {
			t.Errorf("%g factorizations: Best took %s and Improve %s, want %s", factorizations, tree.Method, improved.Method, want)
		}
	}
}

func TestAnEarlyDissectionChangesNoResult(t *testing.T) {
	a := grid(20, 20, 20)
	pool := task.NewPool(2)
	defer pool.Close()
	for _, c := range []struct {
		arena          *memory.Arena
		factorizations float64
		early          bool
	}{{nil, 1e4, true}, {nil, 1, true}, {memory.NewArena(HeapBytes(a.Cols, a.Entries())), 1e4, false}} {
		search := must(NewSearch(pool.Main(), c.arena, a, 0, 1e4))
		if err := search.Improve(pool.Main(), c.factorizations); err != nil {
			t.Fatal(err)
		}
		want := must(Best(task.Serial(), nil, a, 0, c.factorizations))
		if early := search.early != nil; early != c.early || !slices.Equal(search.Tree.Perm, want.Perm) {
			t.Errorf("%g factorizations: %s, early %v; want %s, early %v", c.factorizations, search.Tree.Method, early, want.Method, c.early)
		}
	}
}

func TestThreadCountDoesNotMatter(t *testing.T) {
	r := rand.New(rand.NewPCG(19, 20))
	for _, a := range []*sparse.Matrix{grid(18, 18, 18), randomCliques(r, 6000, 4000, 4), linked(r, 8000, 100)} {
		want := must(NestedDissection(task.Serial(), a, 7))
		checkPermutation(t, want, a.Cols, 7)
		for _, threads := range []int{2, 5} {
			pool := task.NewPool(threads)
			if !slices.Equal(must(NestedDissection(pool.Main(), a, 7)), want) {
				t.Errorf("order %d: %d threads give another permutation", a.Cols, threads)
			}
			pool.Close()
		}
	}
}

func TestLinearPassesEndAtAStop(t *testing.T) {
	const n = 100
	var path sparse.Triplets
	for j := range n - 1 {
		path.Add(j+1, j, 1)
	}
	a := path.Matrix(n, n)
	g := must(graphOf(task.Serial(), a, 0))
	for _, stopped := range []bool{false, true} {
		w := task.Serial()
		if stopped {
			w.Stop(task.ErrInterrupted)
		}
		rest, _, _ := g.peel(w)
		permuted, _ := Permute(w, a, arrays.Identity[int32](n))
		if arcs := newAssignment(w, a, n).arcs; (rest == nil) != stopped || (permuted == nil) != stopped || (len(arcs) == 0) != stopped {
			t.Errorf("stopped %v: peeled %v, permuted %v, and %d arcs", stopped, rest != nil, permuted != nil, len(arcs))
		}
	}
}

func TestStopsAndBadShapesAreErrors(t *testing.T) {
	stopped := task.NewPool(1)
	stopped.Stop(task.ErrInterrupted)
	a := grid(50, 50, 1)
	check := func(name string, order func(*task.Worker, *sparse.Matrix, int) ([]int32, error)) {
		if _, err := order(stopped.Main(), a, 0); !errors.Is(err, task.ErrInterrupted) {
			t.Errorf("%s returns %v when stopped", name, err)
		}
		for border, a := range map[int]*sparse.Matrix{-1: a, a.Cols + 1: a, 0: sparse.Zero(2, 3)} {
			if _, err := order(task.Serial(), a, border); err == nil {
				t.Errorf("%s accepts a border of %d in a %d×%d matrix", name, border, a.Rows, a.Cols)
			}
		}
	}
	check("MinimumDegree", MinimumDegree)
	check("NestedDissection", NestedDissection)
	check("Pairs", Pairs)
}

func BenchmarkOrderings(b *testing.B) {
	graphs := map[string]*sparse.Matrix{"square": grid(300, 300, 1), "cube": grid(40, 40, 40),
		"linked": linked(rand.New(rand.NewPCG(21, 22)), 100000, 200)}
	for shape, a := range graphs {
		for name, order := range orderings {
			b.Run(shape+"/"+name, func(b *testing.B) {
				var perm []int32
				for b.Loop() {
					perm = must(order(task.Serial(), a, 0))
				}
				b.ReportMetric(float64(NewTree(a, perm, 0).Entries()), "entries")
			})
		}
	}
}
