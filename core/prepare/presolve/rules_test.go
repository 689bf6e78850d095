package presolve

import (
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
)

func withQ(p *model.Problem, entries ...[3]float64) *model.Problem {
	var q sparse.Triplets
	for _, e := range entries {
		q.Add(int(e[0]), int(e[1]), e[2])
	}
	p.First.Q = q.Matrix(p.First.Columns(), p.First.Columns())
	return p
}

func TestEachRuleAppliesAndIsUndone(t *testing.T) {
	for name, c := range map[string]struct {
		rule      rule
		objective float64
		problem   *model.Problem
	}{
		"empty row":              {emptyRows, 1, flat(cols{{1, 1, 2}}, row{-1, 0, 1})},
		"empty column":           {emptyColumns, -3, flat(cols{{1, 1, 2}, {-2, 1, 2}, {0, -inf, inf}})},
		"empty quadratic column": {emptyColumns, -4, withQ(flat(cols{{-4, -inf, inf}}), [3]float64{0, 0, 2})},
		"fixed column in Q": {fixedColumns, 3, withQ(flat(cols{{0, 2, 2}, {0, -inf, inf}}),
			[3]float64{0, 0, 2}, [3]float64{1, 0, 1}, [3]float64{1, 1, 2})},
		"singleton row":       {singletonRows, 3, flat(cols{{1, 0, inf}}, row{-inf, -2, -6})},
		"forcing row":         {forcingRows, 2, flat(cols{{-1, 0, 5}, {2, 0, 1}}, row{-inf, 1, -3, -3})},
		"forcing by rounding": {forcingRows, 2, flat(cols{{1, 0, 1}, {1, 0, 1}}, row{0.8, 0.1, 0.7, inf})},
		"redundant row":       {redundantRows, -2, flat(cols{{-1, 0, 1}, {-1, 0, 1}}, row{-inf, 1, 2, 3})},
		"duplicate row": {duplicateRows, 3, flat(cols{{1, 0, 9}, {3, 0, 9}},
			row{2, 2, 4, 10}, row{-inf, -1, -2, -3})},
		"doubleton": {doubletons, 4, flat(cols{{1, 0, 2}, {2, 0, 9}}, row{6, 2, 2, 6})},
		"dominated column": {dominatedColumns, -4, flat(cols{{1, 0, inf}, {-1, 0, 9}, {-1, 0, 9}},
			row{-inf, 1, 1, 2, 6}, row{-inf, 1, 2, 1, 6})},
		"column dominated by a singleton": {dominatedColumns, 5, flat(cols{{1, 0, inf}, {3, 0, 9}, {0, 0, 1}},
			row{6, 1, 2, 1, inf}, row{-inf, 0, 1, 2, 5})},
		"absorbing column": {dominatedColumns, 0, flat(cols{{0, 0, inf}, {1, 0, 9}},
			row{4, 1, 1, inf}, row{-inf, -2, -1, -10})},
		"split free variable": {duplicateColumns, -1, flat(cols{{1, 0, inf}, {-1, 0, inf}, {0, -9, 9}},
			row{-2, 1, -1, 1, 5}, row{0, 1, -1, -1, 5})},
		"free singleton in an inequality": {freeSingletons, 1.75, withQ(flat(cols{{2, -inf, inf}, {1, 0, 2}, {3, 0, 2}},
			row{1, 1, 1, 1, 7}), [3]float64{1, 1, 2}, [3]float64{2, 2, 2})},
		"implied free singleton": {freeSingletons, 6, flat(cols{{2, 0, 9}, {1, 0, 2}, {3, 0, 2}}, row{4, 1, 1, 1, 4})},
		"implied free column": {freeColumns, -7, flat(cols{{1, 0, inf}, {-3, 0, 1}, {-2, 0, 9}, {-1, 0, 9}},
			row{0, 1, -1, -1, 0, 0}, row{-inf, 1, 0, 0, 2, 6})},
		"slack": {slackSingletons, -5, flat(cols{{0, 1, 3}, {-1, 0, 4}, {-1, 0, 4}},
			row{6, 1, 1, 1, 6}, row{-1, 0, 1, -1, 1})},
	} {
		t.Run(name, func(t *testing.T) {
			if d := solveThrough(t, c.problem, c.objective); d.Summary.counts[c.rule] == 0 {
				t.Errorf("no %s among: %s", ruleNames[c.rule], d.Summary.Rules())
			}
		})
	}
}

func TestRaysAreSuspected(t *testing.T) {
	box := cols{{1, 0, 1}, {1, 0, 1}}
	for name, c := range map[string]struct {
		want    model.Status
		problem *model.Problem
	}{
		"crossed bounds": {model.Infeasible, flat(cols{{1, 2, 1}})},
		"crossed row":    {model.Infeasible, flat(box, row{1, 1, 2, 0.5})},
		"empty row":      {model.Infeasible, flat(box, row{1e-9, 0, 0, 1})},
		"singleton row":  {model.Infeasible, flat(box, row{1 + 1e-8, 1, 0, inf})},
		"tiny row":       {model.Infeasible, flat(box, row{2e-13, 1e-13, 0, inf})},
		"activity":       {model.Infeasible, flat(box, row{3 + 1e-8, 1, 2, inf})},
		"duplicate rows": {model.Infeasible, flat(box, row{1, 1, 2, inf}, row{-inf, 2, 4, 1.99})},
		"doubleton":      {model.Infeasible, flat(box, row{4, 1, 2, 4})},
		"empty column":   {model.Unbounded, flat(cols{{-1e-9, 0, inf}})},
		"dominated":      {model.Unbounded, flat(cols{{-1, 0, inf}, {1, 0, 1}}, row{2, 1, 1, inf})},
		"parallel": {model.Unbounded, flat(cols{{1, 0, inf}, {-2, 0, inf}, {1, 0, 1}},
			row{0, 1, -1, 1, 3}, row{0, 1, -1, 2, 3})},
	} {
		if d := mustReduce(t, c.problem); d.Suspicion != c.want || d.Problem != c.problem {
			t.Errorf("%s: the suspicion is %v, with %v", name, d.Suspicion, d.Summary)
		}
	}
}

func TestCancellationLeavesNoContradiction(t *testing.T) {
	solveThrough(t, flat(cols{{1, 0.1, 0.1}, {1, 0.2, 0.2}, {1, 0, inf}}, row{0.3, 1, 1, 1, 0.3}), 0.3)
	solveThrough(t, flat(cols{{0, 1e7 + 0.1, 1e7 + 0.1}, {0, 1e7, 1e7}, {1, 0, 0.1}}, row{0, 1, -1, -1, 0}), 0.1)
}

func TestOverflowLeavesTheProblemAlone(t *testing.T) {
	for _, p := range []*model.Problem{
		flat(cols{{1, 0, inf}}, row{1e10, 1e-305, inf}),
		flat(cols{{1e300, 1e19, 1e19}}),
	} {
		if d := mustReduce(t, p); d.Problem != p {
			t.Errorf("reduced to %+v", d.Problem)
		}
	}
}

func TestNonconvexColumnIsLeftToTheSolver(t *testing.T) {
	p := withQ(flat(cols{{0, -1, 1}}), [3]float64{0, 0, -1})
	if d := mustReduce(t, p); d.Problem != p {
		t.Errorf("reduced by %s", d.Summary.Rules())
	}
}

func TestImpliedBoundsAreNeitherAddedNorDropped(t *testing.T) {
	p := flat(cols{{-1, 0, inf}, {-1, 0, 100}, {-1, 0, inf}}, row{-inf, 1, 2, 3, 6}, row{-inf, 3, 1, 2, 6})
	if d := mustReduce(t, p); d.Problem != p {
		t.Errorf("reduced to %+v", d.Problem.First)
	}
}
