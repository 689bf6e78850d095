package mps

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/files/draft"
	"cantle/core/files/textfile"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Finish implements draft.Parser.
func (p *parser) Finish(w *task.Worker, lines int, opts Options) (_ *model.Problem, err error) {
	if err := p.checkWhole(lines); err != nil {
		return nil, err
	}
	block := &model.Block{}
	if block.A, err = p.matrix.matrix(w, len(p.Rows)); err != nil {
		return nil, err
	}
	if j := p.matrix.repeated; j >= 0 {
		p.draft.Warnings.Add(0, "column %s has two entries in one row; such entries are summed", p.quoteColumn(j))
	}
	p.finishRows(block)
	p.finishColumns()
	if block.Q, err = p.quadratic(w); err != nil {
		return nil, err
	}
	if err := cmp.Or(p.draft.Assemble(block, opts), w.Err()); err != nil {
		return nil, err
	}
	p.RHSSet, p.RangeSet = p.rhs.name, p.ranges.name
	p.notes.apply(p.Problem)
	if p.notes.maximize > 0 && opts.Sense == draft.FileSense && !p.Problem.Maximize {
		p.draft.Warnings.Add(p.notes.maximize, maximizeWarning)
	}
	p.draft.Warnings.Report(opts.Warn)
	return p.Problem, nil
}

// checkWhole finds the faults that no single line shows.
func (p *parser) checkWhole(lines int) error {
	path := p.draft.Warnings.Path
	if p.section != ended {
		return Truncated(path, lines)
	}
	if p.objective.wanted != "" && !p.objective.found {
		return textfile.Errorf(path, p.objective.line, "OBJNAME names %s, which is not an N row", textfile.Quote(p.objective.wanted))
	}
	if i := slices.IndexFunc(p.Rows, func(r Row) bool { return !r.Satisfiable() }); i >= 0 {
		return textfile.Errorf(path, 0, "row %s has a finite range from an infinite right-hand side",
			textfile.Quote(p.draft.RowNames.Name(slices.Index(p.rowIndex, int32(i)))))
	}
	return nil
}

func (p *parser) quoteColumn(j int) string { return textfile.Quote(p.draft.ColumnNames.Name(j)) }

func (p *parser) finishRows(block *model.Block) {
	m := len(p.Rows)
	block.RowLower, block.RowUpper, block.RowNames = make([]float64, m), make([]float64, m), make([]string, m)
	for number, name := range p.draft.RowNames.Strings() {
		if i := p.rowIndex[number]; i >= 0 {
			block.RowNames[i] = name
			block.RowLower[i], block.RowUpper[i] = p.Rows[i].Bounds()
		}
	}
}

// finishColumns gives the bounds that the format implies.
func (p *parser) finishColumns() {
	p.LowerGiven = make([]bool, len(p.draft.Columns))
	for j := range p.draft.Columns {
		c := &p.draft.Columns[j]
		if c.Integer && !c.Bounded {
			c.Upper = 1
			p.draft.Warnings.Add(0, "integer column %s has no bounds, and is taken to lie in [0, 1]", p.quoteColumn(j))
		}
		if c.Upper < 0 && !c.LowerGiven {
			c.Lower = math.Inf(-1)
			p.draft.Warnings.Add(0, FreedLowerBound, p.quoteColumn(j))
		}
		p.LowerGiven[j] = c.LowerGiven
	}
}

// FreedLowerBound is the warning, with a column's name, for a negative UP that stands alone.
const FreedLowerBound = "column %s has a negative upper bound and no lower bound, so its lower bound is -infinity"
