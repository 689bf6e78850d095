package lanes

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
)

// shape describes a class. Each column of A and T, and each row of F, has so many entries.
type shape struct {
	scenarios, rows, columns, entries int
	touched, linking, linkEntries     int
	quadratic, varying                bool
}

func randomMatrix(random *rand.Rand, rows, columns, entries int) *sparse.Matrix {
	var a sparse.Triplets
	for j := range columns {
		for _, i := range random.Perm(rows)[:entries] {
			a.Add(i, j, random.NormFloat64())
		}
	}
	return a.Matrix(rows, columns)
}

func (s shape) problem(random *rand.Rand) *model.Problem {
	var q sparse.Triplets
	for j := 0; s.quadratic && j < s.columns; j += 2 {
		if q.Add(j, j, 2); j%6 == 2 {
			q.Add(j, j-2, 0.5)
		}
	}
	base := &model.Block{Cost: make([]float64, s.columns), RowLower: make([]float64, s.rows), Q: q.Matrix(s.columns, s.columns),
		A: randomMatrix(random, s.rows, s.columns, s.entries), T: randomMatrix(random, s.rows, s.touched, s.entries)}
	if s.linking > 0 {
		base.F = randomMatrix(random, s.columns, s.linking, s.linkEntries).Transpose()
	}
	p := &model.Problem{}
	for range s.scenarios {
		scenario := model.Scenario{Probability: 0.1 + random.Float64(), Base: base}
		for f := model.QValue; s.varying && f < model.Fields; f++ {
			for k, value := range base.Array(f) {
				if k%5 < 2 && random.IntN(2) == 0 {
					scenario.Changes = append(scenario.Changes, model.Change{Field: f, Index: int32(k), Value: value * (1 + random.Float64())})
				}
			}
		}
		p.Scenarios = append(p.Scenarios, scenario)
	}
	return p
}

// denseMatrix returns a scenario's matrix with its border, and without D.
func (s shape) denseMatrix(scenario *model.Scenario) *mat.SymDense {
	b, interior := new(model.View).Of(scenario), s.columns+s.rows
	k := mat.NewSymDense(interior+s.touched+s.linking, nil)
	place := func(a *sparse.Matrix, top, left int) {
		for j := 0; a != nil && j < a.Cols; j++ {
			rows, values := a.Column(j)
			for q, i := range rows {
				k.SetSym(top+int(i), left+j, values[q])
			}
		}
	}
	place(b.Q, 0, 0)
	place(b.A, s.columns, 0)
	place(b.T, s.columns, interior)
	place(b.F, interior+s.touched, 0)
	return k
}

func draw(n int, value func() float64) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = value()
	}
	return v
}
