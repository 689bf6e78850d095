package mps

import (
	"fmt"
	"math"

	"cantle/core/files/textfile"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
)

// symmetryTolerance allows for the two triangles of QMATRIX to be rounded differently.
const symmetryTolerance = 1e-9

func (p *parser) readQuadratic(fields [][]byte, q *sparse.Triplets) error {
	if len(fields) != 3 && len(fields) != 5 {
		return p.miscounted(fields, "two columns and a value")
	}
	var columns [3]int
	var values [3]float64
	for k := 0; k <= len(fields)/2; k++ {
		name := fields[max(2*k-1, 0)]
		if columns[k] = p.FindColumn(name); columns[k] == Unknown {
			return fmt.Errorf("column %s is not in COLUMNS", textfile.Quote(name))
		}
		if k > 0 {
			var err error
			if values[k], err = Finite(fields[2*k]); err != nil {
				return err
			}
		}
	}
	for k := 1; k <= len(fields)/2; k++ {
		q.Add(columns[k], columns[0], values[k])
	}
	return nil
}

// quadratic returns the lower triangle of Q. An entry of QMATRIX gives half of itself to each
// triangle, which leaves ½xᵀQx as written even if the section is not symmetric.
func (p *parser) quadratic(w *task.Worker, names []string) (*sparse.Matrix, error) {
	n := len(names)
	if p.triangle.Len()+p.square.Len() == 0 {
		return sparse.Zero(n, n), nil
	}
	var lower sparse.Triplets
	forMirrored(w, &p.triangle, n, func(i, j int, value, mirror float64) {
		if i > j && value != 0 && mirror != 0 {
			p.warnings.Add(0, "the entry (%s, %s) of Q is in both triangles of a section meant for one, so the two are added; "+
				"QMATRIX is the section for a full matrix", textfile.Quote(names[i]), textfile.Quote(names[j]))
		}
		lower.Add(max(i, j), min(i, j), value)
	})
	forMirrored(w, &p.square, n, func(i, j int, value, mirror float64) {
		if math.Abs(value) >= math.Abs(mirror) && math.Abs(value-mirror) > symmetryTolerance*math.Abs(value) {
			p.warnings.Add(0, "QMATRIX is not symmetric at (%s, %s), so the mean of the two entries is used; "+
				"QUADOBJ is the section for one triangle", textfile.Quote(names[i]), textfile.Quote(names[j]))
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
