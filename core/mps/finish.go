package mps

import (
	"math"
	"slices"

	"cantle/core/model"
	"cantle/core/sparse"
	"cantle/core/task"
	"cantle/core/textfile"
)

// symmetryTolerance allows for the two triangles of QMATRIX to be rounded differently.
const symmetryTolerance = 1e-9

// finish builds the problem once the whole file is known.
func (p *parser) finish(w *task.Worker, opts Options) error {
	path := p.warnings.Path
	if p.objective.wanted != "" && !p.objective.found {
		return textfile.Errorf(path, p.objective.line, "OBJNAME names %s, which is not an N row", textfile.Quote(p.objective.wanted))
	}
	if p.firstInteger > 0 && !opts.RelaxIntegers {
		return textfile.Errorf(path, p.firstInteger, "integer columns are not supported, and the file has %d; "+
			"set relax_integers (--relax-integers) to solve the continuous relaxation", p.countIntegers())
	}
	if i := slices.IndexFunc(p.Rows, func(r Row) bool { return !r.Satisfiable() }); i >= 0 {
		return textfile.Errorf(path, 0, "row %s has a finite range from an infinite right-hand side",
			textfile.Quote(p.rowNames.name(slices.Index(p.rowIndex, int32(i)))))
	}
	a, err := p.matrix.matrix(w, len(p.Rows))
	if err != nil {
		return err
	}
	block := &model.Block{A: a, T: sparse.Zero(len(p.Rows), 0), ColumnNames: p.columnNames.strings()}
	if j := p.matrix.repeated; j >= 0 {
		p.warnings.Add(0, "column %s has two entries in one row; such entries are summed", textfile.Quote(block.ColumnNames[j]))
	}
	p.finishRows(block)
	p.finishColumns(block)
	if block.Q, err = p.quadratic(w, block.ColumnNames); err != nil {
		return err
	}
	for _, values := range [][]float64{block.Cost, a.Value, block.Q.Value} {
		if slices.ContainsFunc(values, func(v float64) bool { return math.IsInf(v, 0) || math.IsNaN(v) }) {
			return textfile.Errorf(path, 0, "the sum of duplicate entries overflows")
		}
	}
	p.Problem.First, p.RHSSet, p.RangeSet = block, p.rhs.name, p.ranges.name
	p.notes.apply(p.Problem)
	if opts.Sense != FileSense {
		p.Problem.Maximize = opts.Sense == Maximize
	}
	return w.Err()
}

func (p *parser) countIntegers() (count int) {
	for _, c := range p.columns {
		if c.integer {
			count++
		}
	}
	return count
}

func (p *parser) finishRows(block *model.Block) {
	m := len(p.Rows)
	block.RowLower, block.RowUpper, block.RowNames = make([]float64, m), make([]float64, m), make([]string, m)
	for number, name := range p.rowNames.strings() {
		if i := p.rowIndex[number]; i >= 0 {
			block.RowNames[i] = name
			block.RowLower[i], block.RowUpper[i] = p.Rows[i].Bounds()
		}
	}
}

func (p *parser) finishColumns(block *model.Block) {
	n := len(p.columns)
	block.Cost, block.Lower, block.Upper, p.LowerGiven = make([]float64, n), make([]float64, n), make([]float64, n), make([]bool, n)
	for j, c := range p.columns {
		if c.integer && !c.bounded {
			c.upper = 1
			p.warnings.Add(0, "integer column %s has no bounds, and is taken to lie in [0, 1]", textfile.Quote(block.ColumnNames[j]))
		}
		if c.upper < 0 && !c.lowerGiven {
			c.lower = math.Inf(-1)
			p.warnings.Add(0, FreedLowerBound, textfile.Quote(block.ColumnNames[j]))
		}
		block.Cost[j], block.Lower[j], block.Upper[j], p.LowerGiven[j] = c.cost, c.lower, c.upper, c.lowerGiven
	}
}

// FreedLowerBound is the warning, with a column's name, for a negative UP that stands alone.
const FreedLowerBound = "column %s has a negative upper bound and no lower bound, so its lower bound is -infinity"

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
