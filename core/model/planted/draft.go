package planted

import (
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
)

var inf = math.Inf(1)

type entry struct {
	column int
	value  float64
}

type column struct {
	x, z, lower, upper float64
	scale              float64 // the problem's variable is x / scale
}

// row keeps its bounds as distances from its activity, so that they follow x.
type row struct {
	own, linked  []entry // of A and of T
	below, above float64
	y            float64
	scale        float64
	shift        float64 // moves both bounds away from the planted point
}

// draft is a block with its solution, before scaling and as a minimisation.
type draft struct {
	columns []column
	rows    []row
	squares [][]entry // Q = Σ vvᵀ over these v
	first   *draft    // nil in the first stage
	flaw    int       // the row or column that spoil alters

	links       []link
	probability float64
}

func (d *draft) firstColumns() []column {
	if d.first == nil {
		return nil
	}
	return d.first.columns
}

func dot(entries []entry, columns []column) float64 {
	sum := 0.0
	for _, e := range entries {
		sum += e.value * columns[e.column].x
	}
	return sum
}

// block derives the data for which the draft's point is optimal. In the first stage of a
// two-stage problem, coupling is Σ pᵢTᵢᵀyᵢ.
func (d *draft) block(sign float64, coupling []float64) *model.Block {
	b := &model.Block{Cost: d.costs(coupling), Q: d.hessian(sign)}
	for j, c := range d.columns {
		b.Cost[j] *= sign * c.scale
		b.Lower, b.Upper = append(b.Lower, c.lower/c.scale), append(b.Upper, c.upper/c.scale)
	}
	var a, t sparse.Triplets
	for i, r := range d.rows {
		activity := dot(r.own, d.columns) + dot(r.linked, d.firstColumns()) + r.shift
		b.RowLower = append(b.RowLower, (activity-r.below)*r.scale)
		b.RowUpper = append(b.RowUpper, (activity+r.above)*r.scale)
		for _, e := range r.own {
			a.Add(i, e.column, e.value*r.scale*d.columns[e.column].scale)
		}
		for _, e := range r.linked {
			t.Add(i, e.column, e.value*r.scale*d.first.columns[e.column].scale)
		}
	}
	b.A, b.T = a.Matrix(len(d.rows), len(d.columns)), t.Matrix(len(d.rows), len(d.firstColumns()))
	b.F = d.linkMatrix()
	return b
}

func (d *draft) costs(coupling []float64) []float64 {
	cost := make([]float64, len(d.columns))
	copy(cost, coupling)
	for j, c := range d.columns {
		cost[j] += c.z
	}
	for _, r := range d.rows {
		for _, e := range r.own {
			cost[e.column] += e.value * r.y
		}
	}
	for _, l := range d.links {
		for _, e := range l.entries {
			cost[e.column] += e.value * d.factor(l) / d.probability * d.first.rows[l.row].y
		}
	}
	for _, v := range d.squares {
		for _, e := range v {
			cost[e.column] -= e.value * dot(v, d.columns)
		}
	}
	return cost
}

func (d *draft) hessian(sign float64) *sparse.Matrix {
	var q sparse.Triplets
	for _, v := range d.squares {
		for _, e := range v {
			for _, f := range v {
				if e.column >= f.column {
					q.Add(e.column, f.column, sign*e.value*f.value*d.columns[e.column].scale*d.columns[f.column].scale)
				}
			}
		}
	}
	return q.Matrix(len(d.columns), len(d.columns))
}

// addAnswer appends the draft's solution to in, and adds its share of the objective.
func (d *draft) addAnswer(in *Instance, b *model.Block, probability float64) {
	s, sign := in.Solution, in.Problem.Sign()
	for j, c := range d.columns {
		s.X, s.Z = append(s.X, c.x/c.scale), append(s.Z, sign*probability*c.z*c.scale)
		in.Objective += probability * b.Cost[j] * c.x / c.scale
	}
	for _, r := range d.rows {
		s.Y = append(s.Y, sign*probability*r.y/r.scale)
	}
	for _, v := range d.squares {
		in.Objective += sign * probability * math.Pow(dot(v, d.columns), 2) / 2
	}
}

func (d *draft) addCoupling(coupling []float64, probability float64) {
	for _, r := range d.rows {
		for _, e := range r.linked {
			coupling[e.column] += probability * e.value * r.y
		}
	}
}
