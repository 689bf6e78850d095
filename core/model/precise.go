package model

import (
	"cmp"
	"math"
	"unsafe"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
)

// Sum is a sum of products in twice the precision of a double (Ogita, Rump and Oishi 2005).
type Sum struct {
	high, low float64
	Terms     float64 // the sum of the products' magnitudes
}

func (s *Sum) add(a, b float64) {
	product := float64(a * b) // the conversion forbids a fused rounding
	sum := s.high + product
	taken := sum - s.high
	s.low += (s.high - (sum - taken)) + (product - taken) + math.FMA(a, b, -product)
	s.high, s.Terms = sum, s.Terms+math.Abs(product)
}

// Value returns the sum, rounded once.
func (s Sum) Value() float64 { return s.high + s.low }

// From returns bound − s, which keeps its digits however near the two are.
func (s Sum) From(bound float64) float64 { return (bound - s.high) - s.low }

func addProduct(sums []Sum, a *sparse.Matrix, x []float64) {
	for j := 0; a != nil && j < a.Cols; j++ {
		rows, values := a.Column(j)
		for k, i := range rows {
			sums[i].add(values[k], x[j])
		}
	}
}

func subtractTransposedProduct(sums []Sum, a *sparse.Matrix, y []float64) {
	for j := 0; a != nil && j < a.Cols; j++ {
		rows, values := a.Column(j)
		for k, i := range rows {
			sums[j].add(-values[k], y[i])
		}
	}
}

// sumOverRanks loses only the rounding of each rank's own total.
func sumOverRanks(r reduce.Reducer, sums []Sum) {
	if r.Size() == 1 {
		return
	}
	values := make([]float64, 0, 2*len(sums))
	for _, s := range sums {
		values = append(values, s.Value(), s.Terms)
	}
	r.Sum(values)
	for k := range sums {
		sums[k] = Sum{high: values[2*k], Terms: values[2*k+1]}
	}
}

// Activities returns each row's value at x. It is collective, and undefined after a stop.
func (p *Problem) Activities(w *task.Worker, r reduce.Reducer, x []float64) []Sum {
	_, rows := p.Size()
	sums := make([]Sum, rows)
	_ = p.eachPart(w, func(part Part) {
		if part.Scenario != FirstStage {
			addProduct(sums[part.Row:], part.T, x)
			addProduct(sums[part.Row:], part.A, part.OwnColumns(x))
			addProduct(sums, part.F, part.OwnColumns(x))
		}
	})
	sumOverRanks(r, sums[:p.First.Rows()])
	addProduct(sums, p.First.A, x)
	return sums
}

// reducedCosts returns c − Aᵀy, with the costs times their probabilities. It is collective, and undefined after a stop.
func (p *Problem) reducedCosts(w *task.Worker, r reduce.Reducer, y []float64) []Sum {
	columns, _ := p.Size()
	sums := make([]Sum, columns)
	add := func(part Part) {
		for j, cost := range part.Cost {
			sums[part.Column+j].add(part.Probability, cost)
		}
		subtractTransposedProduct(sums[part.Column:], part.A, part.OwnRows(y))
	}
	_ = p.eachPart(w, func(part Part) {
		if part.Scenario != FirstStage {
			add(part)
			subtractTransposedProduct(sums, part.T, part.OwnRows(y))
			subtractTransposedProduct(sums[part.Column:], part.F, y)
		}
	})
	sumOverRanks(r, sums[:p.First.Columns()])
	add(Part{Block: p.First, Probability: 1})
	return sums
}

// Shifted returns p in the variable d = x − centre, with the same multipliers and objective. Its
// data are p's residuals at the centre, each rounded once, so nothing cancels near d = 0. It is collective.
func (p *Problem) Shifted(w *task.Worker, arena *memory.Arena, r reduce.Reducer, centre []float64) (*Problem, error) {
	columns, rows := p.Size()
	if err := r.Agree(arena.Check(int64(columns+rows) * int64(unsafe.Sizeof(Sum{})))); err != nil {
		return nil, err
	}
	activities, gradient, objective := p.Activities(w, r, centre), make([]Sum, columns), make([]Sum, 1)
	_ = p.eachPart(w, func(part Part) {
		x, g := part.OwnColumns(centre), gradient[part.Column:]
		for j, cost := range part.Cost {
			g[j].add(cost, 1)
			rows, values := part.Q.Column(j)
			for k, i := range rows {
				if g[i].add(values[k], x[j]); int(i) != j {
					g[j].add(values[k], x[i])
				}
			}
			if part.Scenario != FirstStage || r.Leads() { // cᵀx + ½xᵀQx = ½xᵀ(c + gradient)
				objective[0].add(part.Probability*x[j]/2, cost)
				objective[0].add(part.Probability*x[j]/2, g[j].Value())
			}
		}
	})
	sumOverRanks(r, objective)
	q, err := p.Revised(w, arena, func(f Field, k int, value float64) float64 {
		switch {
		case f == Cost:
			return gradient[k].Value()
		case f.OfRows():
			return activities[k].From(value)
		}
		return value - centre[k]
	})
	if err = r.Agree(cmp.Or(err, w.Err())); err != nil {
		return nil, err
	}
	q.Offset += objective[0].Value()
	return q, nil
}
