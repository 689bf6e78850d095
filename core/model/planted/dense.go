package planted

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/model"
)

// Dense is a deterministic equivalent written out in full, so for small problems only.
type Dense struct {
	Sign, Offset       float64 // Sign is −1 to maximise
	Cost, Lower, Upper []float64
	RowLower, RowUpper []float64
	A, Q               [][]float64 // by rows; Q has both triangles
}

// Flatten returns the deterministic equivalent of p.
func Flatten(p *model.Problem) *Dense {
	columns, rows := p.Size()
	d := &Dense{Sign: p.Sign(), Offset: p.Offset, A: zeros(rows, columns), Q: zeros(columns, columns)}
	d.add(model.Scenario{Probability: 1, Base: p.First})
	for _, s := range p.Scenarios {
		d.add(s)
	}
	return d
}

func zeros(rows, columns int) [][]float64 {
	a := make([][]float64, rows)
	for i := range a {
		a[i] = make([]float64, columns)
	}
	return a
}

func (d *Dense) add(s model.Scenario) {
	var data [model.Fields][]float64
	for f := range model.Fields {
		data[f] = slices.Clone(s.Base.Array(f))
	}
	for _, c := range s.Changes {
		data[c.Field][c.Index] = c.Value
	}
	top, left := len(d.RowLower), len(d.Cost)
	for _, c := range data[model.Cost] {
		d.Cost = append(d.Cost, s.Probability*c)
	}
	d.Lower, d.Upper = append(d.Lower, data[model.Lower]...), append(d.Upper, data[model.Upper]...)
	d.RowLower, d.RowUpper = append(d.RowLower, data[model.RowLower]...), append(d.RowUpper, data[model.RowUpper]...)
	eachEntry(s.Base.A, func(i, j, k int) { d.A[top+i][left+j] = data[model.AValue][k] })
	eachEntry(s.Base.T, func(i, j, k int) { d.A[top+i][j] = data[model.TValue][k] })
	if s.Base.F != nil {
		eachEntry(s.Base.F, func(i, j, k int) { d.A[i][left+j] = data[model.FValue][k] })
	}
	eachEntry(s.Base.Q, func(i, j, k int) {
		d.Q[left+i][left+j] = s.Probability * data[model.QValue][k]
		d.Q[left+j][left+i] = d.Q[left+i][left+j]
	})
}

func eachEntry(a *sparse.Matrix, visit func(i, j, position int)) {
	for j := range a.Cols {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			visit(int(a.Index[k]), j, k)
		}
	}
}

// Objective returns the objective's value at x.
func (d *Dense) Objective(x []float64) float64 {
	return d.Offset + arrays.Dot(d.Cost, x) + arrays.Dot(product(d.Q, x), x)/2
}

func product(a [][]float64, x []float64) []float64 {
	y := make([]float64, len(a))
	for i := range a {
		y[i] = arrays.Dot(a[i], x)
	}
	return y
}

func (d *Dense) transposedProduct(y []float64) []float64 {
	x := make([]float64, len(d.Cost))
	for i := range d.A {
		arrays.Axpy(y[i], d.A[i], x)
	}
	return x
}
