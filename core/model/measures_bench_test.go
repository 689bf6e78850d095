package model

import (
	"slices"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"math"
	"math/rand/v2"
)

// BenchmarkMeasure has many small scenarios: a transport problem from 4 plants to 3 demands.
func BenchmarkMeasure(b *testing.B) {
	const plants, demands, scenarios = 4, 3, 10000
	const n, m = plants * demands, plants + demands
	all := func(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }
	block := func(m, n int) *Block {
		return &Block{Cost: all(n, 1), Lower: all(n, 0), Upper: all(n, math.Inf(1)), RowLower: all(m, 0), RowUpper: all(m, math.Inf(1)),
			Q: sparse.Zero(n, n), A: sparse.Zero(m, n), T: sparse.Zero(m, 0)}
	}
	p, base := &Problem{First: block(0, plants)}, block(m, n)
	for j := range int32(n) {
		base.A.Index, base.A.Start[j+1] = append(base.A.Index, j%plants, plants+j/plants), 2*int(j+1)
	}
	base.A.Value = all(2*n, 1)
	base.T = &sparse.Matrix{Rows: m, Cols: plants, Start: []int{0, 1, 2, 3, 4}, Index: []int32{0, 1, 2, 3}, Value: all(plants, -1)}
	random := rand.New(rand.NewPCG(1, 1))
	for range scenarios {
		p.Scenarios = append(p.Scenarios, Scenario{1.0 / scenarios, base, []Change{{RowLower, plants, random.Float64()}}})
	}
	columns, rows := p.Size()
	s := &Solution{X: all(columns, 0), Y: all(rows, 0), Z: all(columns, 0)}
	for _, v := range [][]float64{s.X, s.Y, s.Z} {
		for k := range v {
			v[k] = random.Float64()
		}
	}
	for b.Loop() {
		p.Measure(task.Serial(), reduce.Local{}, s)
	}
}
