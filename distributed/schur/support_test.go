package schur

import (
	"math/rand/v2"

	"cantle/core/linalg/sparse"
	"cantle/core/method/kkt"
	"cantle/core/model"
	"cantle/core/model/planted"
)

// chain returns periods of one pattern, each with its own base and values. A period shares
// width first-stage columns, and as many linking rows, with each of its neighbours.
func chain(periods, rows, columns, width int) *model.Problem {
	random := rand.New(rand.NewPCG(3, 4))
	n := (periods + 1) * width
	p := planted.New(planted.Spec{Rows: n, Columns: n}).Problem
	var band sparse.Triplets
	for j := range n {
		band.Add(j, j, 1)
		band.Add(j/2*2, j, random.NormFloat64())
	}
	p.First.A = band.Matrix(n, n)
	period := planted.New(planted.Spec{Rows: rows, Columns: columns}).Problem.First
	for k := range periods {
		b := *period
		b.A = b.A.WithValues(draw(b.A.Entries(), random.NormFloat64))
		var t, f sparse.Triplets
		for j := range 2 * width {
			t.Add(j%rows, k*width+j, random.NormFloat64())
			f.Add(k*width+j, j%columns, random.NormFloat64())
		}
		b.T, b.F = t.Matrix(rows, n), f.Matrix(n, columns)
		p.Scenarios = append(p.Scenarios, model.Scenario{Probability: 0.5 + random.Float64(), Base: &b})
	}
	return p
}

func draw(n int, value func() float64) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = value()
	}
	return v
}

// oracle is the system of a whole problem, from its dense equivalent. Its vectors have the
// columns and then the rows, in the order of a solution.
type oracle struct {
	*planted.Dense
	columns, rows []int     // where the scenarios start
	weight        []float64 // of each entry
}

func newOracle(p *model.Problem) *oracle {
	o := &oracle{Dense: planted.Flatten(p)}
	o.columns, o.rows = p.Offsets()
	o.weight = make([]float64, len(o.Cost)+len(o.A))
	for part := range p.Parts {
		for _, own := range [][]float64{part.OwnColumns(o.weight), part.OwnRows(o.weight[len(o.Cost):])} {
			for k := range own {
				own[k] = part.Probability
			}
		}
	}
	return o
}

func (o *oracle) multiply(x []float64) []float64 {
	n, product := len(o.Cost), make([]float64, len(x))
	for j, q := range o.Q {
		for k, value := range q {
			product[j] += value * x[k] / o.weight[j]
		}
	}
	for i, row := range o.A {
		for j, value := range row {
			product[n+i] += value * x[j]
			product[j] += value * x[n+i] * o.weight[n+i] / o.weight[j]
		}
	}
	return product
}

// eachEntry pairs the entries of a rank's flat vector with the oracle's. The rank's scenarios start at first.
func (o *oracle) eachEntry(layout *kkt.Layout, first int, visit func(flat, whole int)) {
	for _, place := range layout.Places {
		columns, rows := [2]int{0, o.columns[0]}, [2]int{0, o.rows[0]}
		if i := first + int(place.Scenario); place.Scenario != kkt.FirstStage {
			columns, rows = [2]int(o.columns[i:]), [2]int(o.rows[i:])
		}
		for j := range columns[1] - columns[0] {
			visit(place.Column+j*int(place.Stride), columns[0]+j)
		}
		for i := range rows[1] - rows[0] {
			visit(place.Row+i*int(place.Stride), len(o.Cost)+rows[0]+i)
		}
	}
}
