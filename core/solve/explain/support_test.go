package explain_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
	"cantle/core/solve/explain"
)

var inf = math.Inf(1)

func seeds(usual uint64) uint64 {
	if asked, err := strconv.ParseUint(os.Getenv("CANTLE_TEST_SEEDS"), 10, 64); err == nil {
		return asked
	} else if testing.Short() {
		return usual / 3
	}
	return usual
}

func label(name string, seed uint64) string { return fmt.Sprintf("%s/%d", name, seed) }

func newRun(t *testing.T) solve.Run {
	pool, arena := task.NewPool(1), memory.NewArena(0)
	t.Cleanup(pool.Close)
	t.Cleanup(arena.Release)
	return solve.Run{Worker: pool.Main(), Arena: arena, Ranks: solve.Alone{}, Log: func(string) {}, Progress: func(solve.Iteration) {}}
}

func solved(t *testing.T, run solve.Run, p *model.Problem) *solve.Result {
	t.Helper()
	var plan solve.Plan
	defer plan.Close()
	result, err := plan.SolveOnce(run, p, solve.Options{Method: solve.Auto, Tolerance: 1e-8, Presolve: true}, solve.Request{MaxIterations: 500})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func explained(t *testing.T, p *model.Problem) *explain.Explanation {
	t.Helper()
	run := newRun(t)
	e, err := explain.Explain(run, p, solved(t, run, p))
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func matrix(rows [][]float64, columns int) *sparse.Matrix {
	var entries sparse.Triplets
	for i, row := range rows {
		for j, value := range row {
			if value != 0 {
				entries.Add(i, j, value)
			}
		}
	}
	return entries.Matrix(len(rows), columns)
}

func block(rows [][]float64, rowLower, rowUpper, lower, upper []float64) *model.Block {
	n := len(lower)
	return &model.Block{Cost: make([]float64, n), Lower: lower, Upper: upper, RowLower: rowLower, RowUpper: rowUpper,
		Q: sparse.Zero(n, n), A: matrix(rows, n), T: sparse.Zero(len(rows), 0)}
}

// stock has at most 10 units, from which each scenario must meet its demand.
func stock(scenarios int, demand func(i int) float64) *model.Problem {
	first := block(nil, nil, nil, []float64{0}, []float64{10})
	base := block([][]float64{{1}, {1}}, []float64{-inf, 0}, []float64{0, inf}, []float64{0}, []float64{inf})
	base.T = matrix([][]float64{{-1}, {0}}, 1)
	first.ColumnNames, base.ColumnNames, base.RowNames = []string{"stock"}, []string{"sold"}, []string{"supply", "demand"}
	p := &model.Problem{First: first}
	for i := range scenarios {
		p.Scenarios = append(p.Scenarios, model.Scenario{Probability: 1 / float64(scenarios), Base: base,
			Changes: []model.Change{{Field: model.RowLower, Index: 1, Value: demand(i)}}})
	}
	return p
}

func checkLists(t *testing.T, e *explain.Explanation, want explain.Explanation) {
	t.Helper()
	lists := func(e *explain.Explanation) string {
		return fmt.Sprint(e.Rows, e.Lower, e.Upper, e.Columns, e.Scenarios)
	}
	if !e.Irreducible || lists(e) != lists(&want) {
		t.Errorf("got %.300s, irreducible %v; want %.300s", lists(e), e.Irreducible, lists(&want))
	}
}

func checkText(t *testing.T, e *explain.Explanation, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(e.Text, part) {
			t.Errorf("the text lacks %q:\n%.2000s", part, e.Text)
		}
	}
}

// checkProof confirms that the ray proves the listed rows and bounds infeasible, with all others taken away.
func checkProof(t *testing.T, p *model.Problem, e *explain.Explanation) {
	t.Helper()
	if e.Ray == nil {
		t.Fatalf("there is no ray:\n%s", e.Text)
	}
	d := planted.Flatten(p)
	only := func(bounds []float64, kept []int, absent float64) []float64 {
		result := slices.Repeat([]float64{absent}, len(bounds))
		for _, k := range kept {
			result[k] = bounds[k]
		}
		return result
	}
	b := block(d.A, only(d.RowLower, e.Rows, -inf), only(d.RowUpper, e.Rows, inf), only(d.Lower, e.Lower, -inf), only(d.Upper, e.Upper, inf))
	if err := planted.CheckFarkas(&model.Problem{First: b}, e.Ray.Y, 1e-8); err != nil {
		t.Fatalf("%v:\n%s", err, e.Text)
	}
}

// checkConflict also confirms that without any one member the others are independent, and so can be met as equations.
func checkConflict(t *testing.T, p *model.Problem, e *explain.Explanation) {
	t.Helper()
	checkProof(t, p, e)
	d := planted.Flatten(p)
	var members [][]float64
	for _, i := range e.Rows {
		members = append(members, d.A[i])
	}
	for _, j := range slices.Concat(e.Lower, e.Upper) {
		members = append(members, make([]float64, len(d.Cost)))
		members[len(members)-1][j] = 1
	}
	for k := range members {
		if others := slices.Delete(slices.Clone(members), k, k+1); !e.Irreducible || rank(others) < len(others) {
			t.Fatalf("member %d may not be needed:\n%s", k, e.Text)
		}
	}
}

// checkEdge confirms a direction of descent, to which the rows that it keeps level and Q leave no freedom but its length.
func checkEdge(t *testing.T, p *model.Problem, e *explain.Explanation) {
	t.Helper()
	if e.Ray == nil || !e.Irreducible {
		t.Fatalf("there is no edge:\n%s", e.Text)
	}
	d := planted.Flatten(p)
	ray := make([]float64, len(d.Cost))
	for _, j := range e.Columns {
		ray[j] = e.Ray.X[j]
	}
	if err := planted.CheckDirection(p, ray, 1e-8); err != nil {
		t.Fatal(err)
	}
	var level [][]float64
	for _, row := range slices.Concat(d.A, d.Q) {
		var entries []float64
		sum, magnitude := 0.0, 0.0
		for _, j := range e.Columns {
			entries, sum, magnitude = append(entries, row[j]), sum+row[j]*ray[j], magnitude+math.Abs(row[j]*ray[j])
		}
		if math.Abs(sum) <= 1e-9*magnitude {
			level = append(level, entries)
		}
	}
	if freedom := len(e.Columns) - rank(level); freedom != 1 {
		t.Errorf("the ray has %d degrees of freedom:\n%s", freedom, e.Text)
	}
}

// rank equilibrates first, so that units do not count.
func rank(rows [][]float64) int {
	if len(rows) == 0 {
		return 0
	}
	a := mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
	for range 40 {
		for i := range a.RawMatrix().Rows {
			if norm := floats.Norm(a.RawRowView(i), 2); norm > 0 {
				floats.Scale(1/norm, a.RawRowView(i))
			}
		}
		a = mat.DenseCopyOf(a.T())
	}
	var svd mat.SVD
	svd.Factorize(a, mat.SVDNone)
	return svd.Rank(1e-11)
}
