package mps

import (
	"math"
	"slices"

	"cantle/core/files/textfile"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
	"cantle/core/model"
)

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
	} else if p.notes.maximize > 0 && !p.Problem.Maximize {
		p.warnings.Add(p.notes.maximize, "only a comment says to maximise, so the problem is minimised; "+
			"set sense=max (--sense max) to follow the comment")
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
