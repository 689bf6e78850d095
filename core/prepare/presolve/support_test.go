package presolve

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

const everything = planted.Quadratic | planted.Awkward | planted.Maximize | planted.Scaled |
	planted.Reducible | planted.Random | planted.UnevenProbabilities

// small describes a problem of a shape and with features that vary with the seed.
func small(seed uint64, scenarios int) planted.Spec {
	n := int(seed)
	return planted.Spec{Seed: seed, Features: everything.Subset(seed), Rows: n % 7, Columns: 1 + n%11,
		Scenarios: scenarios, Bases: n % 3, FirstRows: n % 4, FirstColumns: n % 13 % 6}
}

func mustReduce(t testing.TB, p *model.Problem) *Reduction {
	t.Helper()
	d, err := Reduce(task.Serial(), nil, reduce.Local{}, p, Options{Forgiven: 1e-10})
	if err != nil {
		t.Fatal(err)
	}
	if err := d.Problem.Validate(); err != nil {
		t.Fatalf("the reduced problem: %v", err)
	}
	return d
}

// solveThrough solves the reduced problem to 1e-9, and demands 1e-8 of the restored solution.
func solveThrough(t *testing.T, p *model.Problem, objective float64) *Reduction {
	t.Helper()
	d := mustReduce(t, p)
	if d.Suspicion != model.Unsolved {
		t.Fatalf("a solvable problem is suspected to be %v", d.Suspicion)
	}
	s := solveInterior(d.Problem, 1e-9)
	if s == nil {
		t.Fatalf("the reduced problem has no solution, after %s", d.Summary.Rules())
	}
	whole := d.Restore(s)
	if err := planted.CheckOptimal(p, whole, 1e-8); err != nil {
		t.Fatalf("%v, after %s", err, d.Summary.Rules())
	}
	for _, got := range []float64{planted.Flatten(p).Objective(whole.X), planted.Flatten(d.Problem).Objective(s.X)} {
		if !(math.Abs(got-objective) <= 1e-7*(1+math.Abs(objective))) {
			t.Fatalf("the objective is %.12g, not %.12g", got, objective)
		}
	}
	return d
}

// block builds a block from columns {cost, lower, upper} and rows {lower, entries..., upper}.
// Entries beyond the block's own columns belong to T.
func block(firstColumns int, columns [][3]float64, rows ...[]float64) *model.Block {
	n := len(columns)
	b := &model.Block{Q: sparse.Zero(n, n)}
	for _, c := range columns {
		b.Cost, b.Lower, b.Upper = append(b.Cost, c[0]), append(b.Lower, c[1]), append(b.Upper, c[2])
	}
	var a, t sparse.Triplets
	for i, r := range rows {
		b.RowLower, b.RowUpper = append(b.RowLower, r[0]), append(b.RowUpper, r[len(r)-1])
		for j, value := range r[1 : len(r)-1] {
			if value != 0 && j < n {
				a.Add(i, j, value)
			} else if value != 0 {
				t.Add(i, j-n, value)
			}
		}
	}
	b.A, b.T = a.Matrix(len(rows), n), t.Matrix(len(rows), firstColumns)
	return b
}

func flat(columns [][3]float64, rows ...[]float64) *model.Problem {
	return &model.Problem{First: block(0, columns, rows...)}
}

type (
	cols = [][3]float64
	row  = []float64
)

var ruleNames = [rules]string{"empty rows", "singleton rows", "forcing rows", "redundant rows", "duplicate rows",
	"doubleton equations", "empty columns", "fixed columns", "dominated columns", "duplicate columns",
	"free column singletons", "slack column singletons", "free columns"}

// Rules lists in one line how often each rule applied.
func (s Summary) Rules() string {
	var parts []string
	for r, count := range s.counts {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%s %d", ruleNames[r], count))
		}
	}
	return strings.Join(parts, ", ")
}
