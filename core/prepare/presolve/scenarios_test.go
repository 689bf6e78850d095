package presolve

import (
	"testing"

	"cantle/core/model"
)

// dispatch buys capacity at 1, and meets a demand of 5 from it, from wind at no cost, or by
// shedding at 3. The wind's limit is a singleton row with a random right-hand side.
func dispatch(winds ...float64) *model.Problem {
	base := block(1, cols{{0, 0, inf}, {0, 0, inf}, {3, 0, inf}},
		row{-inf, 1, 0, 0, -1, 0}, row{-inf, 0, 2, 0, 0, 1}, row{5, 1, 1, 1, 0, 5})
	p := &model.Problem{First: block(0, cols{{1, 0, 10}})}
	for _, wind := range winds {
		p.Scenarios = append(p.Scenarios, model.Scenario{Probability: 1 / float64(len(winds)), Base: base,
			Changes: []model.Change{{Field: model.RowUpper, Index: 1, Value: 2 * wind}}})
	}
	return p
}

func TestRandomSingletonRowLeavesOneClass(t *testing.T) {
	d := solveThrough(t, dispatch(0, 1, 2, 4), 4.75)
	if d.Summary.counts[singletonRows] != 4 || len(d.Problem.Classes()) != 1 {
		t.Errorf("%d classes after %s", len(d.Problem.Classes()), d.Summary.Rules())
	}
	for i, s := range d.Problem.Scenarios {
		if len(s.Changes) != 1 {
			t.Errorf("scenario %d has the changes %v", i, s.Changes)
		}
	}
}

func TestOneInfeasibleScenarioIsSuspected(t *testing.T) {
	p := dispatch(1, 2, -1e-6, 4)
	if d := mustReduce(t, p); d.Suspicion != model.Infeasible || d.Problem != p {
		t.Errorf("the suspicion is %v, with %v", d.Suspicion, d.Summary)
	}
}

func TestScenarioWithoutProbabilityStillConstrains(t *testing.T) {
	p := dispatch(4, 1)
	p.Scenarios[0].Probability, p.Scenarios[1].Probability = 1, 0
	p.Scenarios[1].Changes = append(p.Scenarios[1].Changes, model.Change{Field: model.Upper, Index: 2, Value: 0})
	solveThrough(t, p, 4)
}

func TestFixedFirstStageColumnLeavesEveryClass(t *testing.T) {
	p := dispatch(1, 2)
	p.First = block(0, cols{{1, 0, 10}}, row{2, 1, 2})
	other := *p.Scenarios[1].Base
	p.Scenarios[1].Base = &other
	if d := solveThrough(t, p, 6.5); d.Problem.First.Columns() != 0 {
		t.Errorf("the column is left, after %s", d.Summary.Rules())
	}
	p.Scenarios[1].Changes = append(p.Scenarios[1].Changes, model.Change{Field: model.TValue, Value: -1.5})
	if d := solveThrough(t, p, 5); d.Problem.First.Columns() != 1 {
		t.Errorf("a column with a random entry went, after %s", d.Summary.Rules())
	}
}

// What holds in the base need not hold in its members.
func TestMembersThatDifferInKind(t *testing.T) {
	base := block(1, cols{{1, 1, 1}, {1, 0, 9}, {2, 0, 9}}, row{4, 0, 1, 1, 0, 4}, row{3, 1, 1, 0, 1, inf})
	p := &model.Problem{First: block(0, cols{{5, 0, 1}})}
	for _, changes := range [][]model.Change{
		nil,
		{{Field: model.RowLower, Index: 0, Value: -inf}},
		{{Field: model.Lower, Index: 0, Value: -inf}},
		{{Field: model.Cost, Index: 2, Value: -1}},
		{{Field: model.AValue, Index: 0, Value: 0}},
	} {
		p.Scenarios = append(p.Scenarios, model.Scenario{Probability: 1, Base: base, Changes: changes})
	}
	solveThrough(t, p, 5+3+3+1+5)
}
