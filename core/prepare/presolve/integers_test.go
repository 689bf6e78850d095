package presolve

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"cantle/core/model"
	"cantle/core/model/planted"
)

// tied draws blocks of small integers, which are full of the ties and exact cancellations
// that planted problems lack. All of a problem's blocks are feasible at zero.
type tied struct{ *rand.Rand }

func (g tied) pick(values ...float64) float64 { return values[g.IntN(len(values))] }

func (g tied) element(f model.Field) float64 {
	switch f {
	case model.Lower, model.RowLower:
		return g.pick(0, 0, -1, -2, -inf)
	case model.Upper, model.RowUpper:
		return g.pick(0, 1, 3, inf)
	}
	return g.pick(0, 0, 0, 1, 1, -1, 2, -3)
}

func (g tied) block(firstColumns int) *model.Block {
	columns, rows := make(cols, 1+g.IntN(6)), make([]row, g.IntN(5))
	for j := range columns {
		columns[j] = [3]float64{g.element(model.Cost), g.element(model.Lower), g.element(model.Upper)}
	}
	for i := range rows {
		rows[i] = row{g.element(model.RowLower)}
		for range len(columns) + firstColumns {
			rows[i] = append(rows[i], g.element(model.AValue)*g.pick(0, 1, 1))
		}
		rows[i] = append(rows[i], g.element(model.RowUpper))
	}
	return block(firstColumns, columns, rows...)
}

func (g tied) problem() *model.Problem {
	p := &model.Problem{First: g.block(0), Maximize: g.IntN(2) == 0}
	base := g.block(p.First.Columns())
	for range g.IntN(4) {
		s := model.Scenario{Probability: g.pick(0.5, 1), Base: base}
		for range g.IntN(4) {
			if f := model.Field(g.IntN(int(model.Fields))); len(base.Array(f)) > 0 {
				s.Changes = append(s.Changes, model.Change{Field: f, Index: int32(g.IntN(len(base.Array(f)))), Value: g.element(f)})
			}
		}
		p.Scenarios = append(p.Scenarios, s)
	}
	return p
}

func TestTiesAndCancellations(t *testing.T) {
	solved := 0
	for seed := range sweep(150) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p := tied{rand.New(rand.NewPCG(seed, 0))}.problem()
			if s := solveInterior(p, 1e-9); s != nil {
				solved++
				solveThrough(t, p, planted.Flatten(p).Objective(s.X))
			} else if d := mustReduce(t, p); d.Suspicion == model.Infeasible {
				t.Error("a feasible problem is suspected to be infeasible")
			} else if s := solveInterior(d.Problem, 1e-9); s != nil {
				if err := planted.CheckOptimal(p, d.Restore(s), 1e-8); err != nil {
					t.Errorf("%v, after %s", err, d.Summary.Rules())
				}
			}
		})
	}
	if solved < int(sweep(150))/3 {
		t.Errorf("only %d problems have a solution", solved)
	}
}
