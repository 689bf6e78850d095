package mps

import (
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
)

// symmetryTolerance allows for the two triangles of QMATRIX to be rounded differently.
const symmetryTolerance = 1e-9

func (p *parser) readQuadratic(fields [][]byte, q *sparse.Triplets) error {
	if len(fields) != 3 && len(fields) != 5 {
		return p.miscounted(fields, "two columns and a value")
	}
	var values [3]float64
	name := func(k int) []byte { return fields[max(2*k-1, 0)] }
	for k := 0; k <= len(fields)/2; k++ {
		err := p.checkColumn(name(k))
		if err == nil && k > 0 {
			values[k], err = Finite(fields[2*k])
		}
		if err != nil {
			return err
		}
	}
	var columns [3]int
	for k := 0; k <= len(fields)/2; k++ {
		var err error
		if columns[k], err = p.lateColumn(name(k)); err != nil {
			return err
		}
		if k > 0 {
			q.Add(columns[k], columns[0], values[k])
		}
	}
	return nil
}

// quadratic returns the lower triangle of Q. An entry of QMATRIX gives half of itself to each
// triangle, which leaves ½xᵀQx as written even if the section is not symmetric.
func (p *parser) quadratic(w *task.Worker) (*sparse.Matrix, error) {
	n := len(p.draft.Columns)
	if p.triangle.Len()+p.square.Len() == 0 {
		return sparse.Zero(n, n), nil
	}
	var lower sparse.Triplets
	forMirrored(w, &p.triangle, n, func(i, j int, value, mirror float64) {
		if i > j && value != 0 && mirror != 0 {
			p.draft.Warnings.Add(0, "the entry (%s, %s) of Q is in both triangles of a section meant for one, so the two are added; "+
				"QMATRIX is the section for a full matrix", p.quoteColumn(i), p.quoteColumn(j))
		}
		lower.Add(max(i, j), min(i, j), value)
	})
	forMirrored(w, &p.square, n, func(i, j int, value, mirror float64) {
		if math.Abs(value) >= math.Abs(mirror) && math.Abs(value-mirror) > symmetryTolerance*math.Abs(value) {
			p.draft.Warnings.Add(0, "QMATRIX is not symmetric at (%s, %s), so the mean of the two entries is used; "+
				"QUADOBJ is the section for one triangle", p.quoteColumn(i), p.quoteColumn(j))
		}
		if i != j {
			value /= 2
		}
		lower.Add(max(i, j), min(i, j), value)
	})
	if err := w.Err(); err != nil {
		return nil, err
	}
	return lower.Matrix(n, n), nil
}

// forMirrored visits each entry (i, j), duplicates summed, along with the value at (j, i), until w is stopped.
func forMirrored(w *task.Worker, entries *sparse.Triplets, n int, visit func(i, j int, value, mirror float64)) {
	if entries.Len() == 0 {
		return
	}
	q := entries.Matrix(n, n)
	for j := range n {
		if w.Err() != nil {
			return
		}
		rows, values := q.Column(j)
		for k, i := range rows {
			mirror := 0.0
			if at := q.Find(j, int(i)); at >= 0 {
				mirror = q.Value[at]
			}
			visit(int(i), j, values[k], mirror)
		}
	}
}
