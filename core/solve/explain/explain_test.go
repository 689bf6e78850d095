package explain_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve/explain"
)

func sweep(t *testing.T, flaw planted.Feature, check func(*testing.T, *model.Problem, *explain.Explanation)) {
	optional := planted.Awkward | planted.Reducible | planted.Quadratic | planted.Maximize | planted.Scaled
	for name, spec := range map[string]planted.Spec{
		"flat":      {Rows: 14, Columns: 18},
		"QP":        {Rows: 10, Columns: 14, Features: planted.Quadratic | planted.Maximize},
		"scenarios": {Rows: 4, Columns: 6, Scenarios: 10, FirstRows: 2, FirstColumns: 4, Features: planted.Random},
		"linking":   {Rows: 4, Columns: 6, Scenarios: 5, Bases: 2, FirstRows: 2, FirstColumns: 3, Features: planted.Linking},
	} {
		for seed := range seeds(12) {
			spec := spec
			spec.Seed, spec.Features = seed, spec.Features|flaw|optional.Subset(seed)
			t.Run(label(name, seed), func(t *testing.T) {
				p := planted.New(spec).Problem
				check(t, p, explained(t, p))
			})
		}
	}
}

func TestPlantedConflictsAreIrreducible(t *testing.T) { sweep(t, planted.Infeasible, checkConflict) }
func TestPlantedRaysAreEdges(t *testing.T)            { sweep(t, planted.Unbounded, checkEdge) }

func TestTheFilterAloneFindsIrreducibleSets(t *testing.T) {
	for seed := range seeds(6) {
		p := planted.New(planted.Spec{Seed: seed, Rows: 8, Columns: 10, Features: planted.Infeasible | planted.Ranged}).Problem
		run := newRun(t)
		ray, irreducible, err := explain.Filter(run, p, solved(t, run, p).Ray)
		if err != nil {
			t.Fatal(err)
		}
		checkConflict(t, p, explain.FromRay(ray, irreducible))
	}
}

// Every weighting of the rows x ≥ 1 + t and x ≤ t proves the conflict, and the edges are the pairs.
func TestPurificationLeavesOneOfManyConflicts(t *testing.T) {
	const pairs = 20
	var rows [][]float64
	var lower, upper, y []float64
	for k := range pairs {
		rows = append(rows, []float64{1, -1}, []float64{2, -2})
		lower, upper = append(lower, 1+float64(k%3), -inf), append(upper, inf, -float64(k%2))
		y = append(y, 2, -1)
	}
	p := &model.Problem{First: block(rows, lower, upper, []float64{-inf, -inf}, []float64{inf, inf})}
	ray, err := explain.Purify(newRun(t), p, &model.Solution{Y: y})
	if err != nil || ray == nil {
		t.Fatalf("no edge: %v", err)
	}
	checkConflict(t, p, explain.FromRay(ray, true))
}

func TestOneScenarioOfManyIsNamed(t *testing.T) {
	const atFault = 1234
	p := stock(2000, func(i int) float64 { return 5 + float64(i%50)/10 })
	p.Scenarios[atFault].Changes[0].Value = 10.0003
	p.ScenarioNames = make([]string, len(p.Scenarios))
	p.ScenarioNames[atFault] = "heatwave"
	e := explained(t, p)
	want := explain.Explanation{Rows: []int{2 * atFault, 2*atFault + 1}, Upper: []int{0}, Scenarios: []int{atFault}}
	checkLists(t, e, want)
	checkText(t, e, "1 scenario of 2000: heatwave\n", "  supply@heatwave: -stock + sold@heatwave <= 0\n",
		"  demand@heatwave: sold@heatwave >= 10.0003\n", "  stock <= 10\n")
}

func TestALinkingRowCanInvolveEveryScenario(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const count = 2500
	p := stock(count, func(int) float64 { return 2 })
	p.First = block([][]float64{{0}}, []float64{-inf}, []float64{2*count - 1}, p.First.Lower, p.First.Upper)
	p.Scenarios[0].Base.F = matrix([][]float64{{1}}, 1)
	want := explain.Explanation{Rows: []int{0}}
	for i := range count {
		want.Rows, want.Scenarios = append(want.Rows, 2+2*i), append(want.Scenarios, i)
	}
	e := explained(t, p)
	checkLists(t, e, want)
	checkText(t, e, "r0: sold@0 + sold@1 ", "(2300 more terms) <= 4999\n", "... and 501 more rows\n", "18, 19, ...\n")
}

func TestCrossedBounds(t *testing.T) {
	p := stock(3, func(int) float64 { return 1 })
	p.Scenarios[1].Changes = []model.Change{{Field: model.Upper, Value: -2}}
	e := explained(t, p)
	checkLists(t, e, explain.Explanation{Lower: []int{2}, Upper: []int{2}, Scenarios: []int{1}})
	checkText(t, e, "  sold@1 >= 0\n  sold@1 <= -2\n")

	// The column's bounds cross by rounding alone.
	e = explained(t, &model.Problem{First: block([][]float64{{2}}, []float64{3}, []float64{1}, []float64{math.Nextafter(1, 2)}, []float64{1})})
	checkLists(t, e, explain.Explanation{Rows: []int{0}})
	checkText(t, e, "  r0: 3 <= 2 x0 <= 1\n")
}

func TestEmptyRowsAndColumns(t *testing.T) {
	b := block([][]float64{{1, 0}, {0, 0}}, []float64{0, 4}, []float64{1, 4}, []float64{0, -inf}, []float64{inf, 0})
	e := explained(t, &model.Problem{First: b})
	checkLists(t, e, explain.Explanation{Rows: []int{1}})
	checkText(t, e, "  r1: 0 = 4\n")

	b.RowLower[1], b.Cost[1] = 0, 4
	e = explained(t, &model.Problem{First: b})
	checkLists(t, e, explain.Explanation{Columns: []int{1}})
	checkText(t, e, "  x1 -0.25 (cost 4)\n")
}

func TestRangesOfAFeasibleProblem(t *testing.T) {
	b := block([][]float64{{1, 2, 0}, {1e-5, 0, -300}}, []float64{-inf, -inf}, []float64{7, 0.5}, []float64{0, 0, 0}, []float64{1, inf, 1e4})
	e := explained(t, &model.Problem{First: b})
	if e.Irreducible || e.Ray != nil || len(e.Rows)+len(e.Columns) > 0 {
		t.Errorf("there is nothing to explain, but got %+v", e)
	}
	checkText(t, e, "has an optimum", "1e-05 (row r1, column x0) to 300 (row r1, column x2), which is wide\n", "costs       none\n",
		"1 (column x0) to 1e+04 (column x2)\n", "0.5 (row r1) to 7 (row r0)\n",
		"rows of the matrix:\n  r1: 1e-05 to 300\n", "columns of the matrix:\n  x0: 1e-05 to 1\n")
}

// A stop at any line of the log leaves a proof, and claims no more than is so.
func TestAStopLeavesAConflict(t *testing.T) {
	p := planted.New(planted.Spec{Seed: 3, Rows: 14, Columns: 18, Features: planted.Infeasible}).Problem
	result, unfinished := solved(t, newRun(t), p), 0
	for lines := range 5 {
		run := newRun(t)
		run.Log = func(string) {
			if lines--; lines < 0 {
				run.Worker.Stop(task.ErrTimeLimit)
			}
		}
		e, err := explain.Explain(run, p, result)
		if err != nil {
			t.Fatal(err)
		}
		if checkProof(t, p, e); e.Irreducible {
			checkConflict(t, p, e)
		} else {
			unfinished++
			checkText(t, e, "not yet irreducible: the search reached time_limit")
		}
	}
	if unfinished == 0 {
		t.Error("no stop has cut the search short")
	}
}

func TestTheMemoryLimitLeavesAConflict(t *testing.T) {
	p := stock(2000, func(i int) float64 { return 9 + float64(i%3) })
	run := newRun(t)
	result := solved(t, run, p)
	const limit = 1 << 18
	run.Arena = memory.NewArena(limit)
	defer run.Arena.Release()
	e, err := explain.Explain(run, p, result)
	if err != nil {
		t.Fatal(err)
	}
	if e.Irreducible || !strings.Contains(e.Doubt, "memory") || !slices.Equal(e.Ray.Y, result.Ray.Y) || run.Arena.Peak() > limit {
		t.Errorf("irreducible %v, doubt %q, peak %d", e.Irreducible, e.Doubt, run.Arena.Peak())
	}
}
