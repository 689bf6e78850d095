package structure

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

func newArena(t testing.TB) *memory.Arena {
	arena := memory.NewArena(0)
	t.Cleanup(arena.Release)
	return arena
}

// shuffled returns the deterministic equivalent of p in a random order, with its block numbers.
func shuffled(t testing.TB, p *model.Problem, seed uint64) *model.Problem {
	flat, err := p.Flatten(task.Serial(), nil)
	if err != nil {
		t.Fatal(err)
	}
	flat.Blocks = make([]int32, flat.First.Columns())
	for part := range p.Parts {
		for j := range part.Columns() {
			flat.Blocks[part.Column+j] = int32(7 * (part.Scenario + 1))
		}
	}
	flat, _, _ = planted.Shuffle(flat, rand.New(rand.NewPCG(seed, 1)))
	return flat
}

func mustSplit(t *testing.T, flat *model.Problem) *Split {
	t.Helper()
	s, err := ByBlocks(task.Serial(), newArena(t), flat)
	if s == nil || err != nil {
		t.Fatalf("no split: %v", err)
	}
	checkEquivalent(t, flat, s)
	return s
}

func mustDetect(t *testing.T, flat *model.Problem, goal Goal) *Split {
	t.Helper()
	s, reason, err := Detect(task.Serial(), newArena(t), flat, goal)
	if s == nil || err != nil {
		t.Fatalf("nothing detected: %q, %v", reason, err)
	}
	checkEquivalent(t, flat, s)
	return s
}

// checkEquivalent holds every number of the split's deterministic equivalent against the flat problem.
func checkEquivalent(t *testing.T, flat *model.Problem, s *Split) {
	t.Helper()
	if err := s.Problem.Validate(); err != nil {
		t.Fatal(err)
	}
	again, err := s.Problem.Flatten(task.Serial(), nil)
	if err != nil {
		t.Fatal(err)
	}
	want, got := flat.First, again.First
	if again.Maximize != flat.Maximize || again.Offset != flat.Offset || !isPermutation(s.Columns, want.Columns()) ||
		!isPermutation(s.Rows, want.Rows()) || nonzeros(got.A) != nonzeros(want.A) || nonzeros(got.Q) != nonzeros(want.Q) {
		t.Fatal("the split has another shape or objective")
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= 4e-15*math.Abs(b) }
	for k, i := range s.Rows {
		if got.RowLower[k] != want.RowLower[i] || got.RowUpper[k] != want.RowUpper[i] {
			t.Fatalf("row %d has other bounds", i)
		}
	}
	for k, j := range s.Columns {
		if got.Lower[k] != want.Lower[j] || got.Upper[k] != want.Upper[j] || !near(got.Cost[k], want.Cost[j]) {
			t.Fatalf("column %d has other bounds, or the cost %v for %v", j, got.Cost[k], want.Cost[j])
		}
		rows, values := got.A.Column(k)
		for p, i := range rows {
			if at := want.A.Find(int(s.Rows[i]), int(j)); at < 0 && values[p] != 0 || at >= 0 && want.A.Value[at] != values[p] || p > 0 && rows[p-1] >= i {
				t.Fatalf("A differs in column %d", j)
			}
		}
		rows, values = got.Q.Column(k)
		for p, i := range rows {
			other := s.Columns[i]
			if at := want.Q.Find(int(max(j, other)), int(min(j, other))); at < 0 && values[p] != 0 || at >= 0 && !near(values[p], want.Q.Value[at]) || int(i) < k {
				t.Fatalf("Q differs in column %d", j)
			}
		}
	}
}

func nonzeros(a *sparse.Matrix) int {
	return len(slices.DeleteFunc(slices.Clone(a.Value), func(value float64) bool { return value == 0 }))
}

func isPermutation(list []int32, n int) bool {
	for k, index := range slices.Sorted(slices.Values(list)) {
		if int(index) != k {
			return false
		}
	}
	return len(list) == n
}

// varying counts the elements of the given fields that differ between the scenarios of a base.
func varying(p *model.Problem, fields ...model.Field) (count int) {
	for _, class := range p.Classes() {
		varies := p.Varying(class)
		for _, f := range fields {
			count += len(slices.DeleteFunc(varies[f], func(v bool) bool { return !v }))
		}
	}
	return count
}

// draft builds a flat problem whose columns lie in [0, 1].
type draft struct {
	cost, rhs []float64
	blocks    []int32
	a, q      sparse.Triplets
}

func (d *draft) column(block int, cost float64) int {
	d.cost, d.blocks = append(d.cost, cost), append(d.blocks, int32(block))
	return len(d.cost) - 1
}

// row adds Σ columns ≤ rhs.
func (d *draft) row(rhs float64, columns ...int) {
	for _, j := range columns {
		d.a.Add(len(d.rhs), j, 1)
	}
	d.rhs = append(d.rhs, rhs)
}

func (d *draft) problem(seed uint64) *model.Problem {
	n, m := len(d.cost), len(d.rhs)
	p := &model.Problem{Blocks: d.blocks, First: &model.Block{Cost: d.cost, Lower: make([]float64, n), Upper: slices.Repeat([]float64{1}, n),
		RowLower: slices.Repeat([]float64{math.Inf(-1)}, m), RowUpper: d.rhs, Q: d.q.Matrix(n, n), A: d.a.Matrix(m, n), T: sparse.Zero(m, 0)}}
	p, _, _ = planted.Shuffle(p, rand.New(rand.NewPCG(seed, 2)))
	return p
}

// ring adds a cycle of n columns and n rows to a block, and returns the columns.
func (d *draft) ring(block, n int, rhs func(k int) float64) (columns []int) {
	for range n {
		columns = append(columns, d.column(block, 1))
	}
	for k := range n {
		d.row(rhs(k), columns[k], columns[(k+1)%n])
	}
	return columns
}

func one(int) float64 { return 1 }
