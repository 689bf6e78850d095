package explain

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
	"cantle/core/solve"
)

// nowhere is the row of a column's own number, and the column of a row's.
const nowhere = -1

// extreme is a magnitude and its place.
type extreme struct {
	size        float64
	row, column int
}

// extremes holds the least and the largest magnitude that is finite and not zero. Its zero value has seen none.
type extremes struct{ least, most extreme }

func (e *extremes) see(value float64, row, column int) {
	size := math.Abs(value)
	if size == 0 || math.IsInf(size, 0) {
		return
	}
	if e.least.size == 0 || size < e.least.size {
		e.least = extreme{size, row, column}
	}
	if size > e.most.size {
		e.most = extreme{size, row, column}
	}
}

// spread is the extremes of one row or column, without their places.
type spread struct{ least, most float64 }

func (s *spread) see(size float64) {
	if s.least == 0 || size < s.least {
		s.least = size
	}
	s.most = max(s.most, size)
}

func (s spread) ratio() float64 { return s.most / s.least }

// ranges describes the magnitudes of a problem's data, as the user gave them: without probabilities.
type ranges struct {
	matrix, costs, quadratic, bounds, sides extremes
	rows, columns                           []spread
}

// rangesOf returns a paragraph on the ranges of p's data. It takes one pass over them, far less than an
// iteration does, so only a problem that is large ends it at a stop.
func rangesOf(run solve.Run, p *model.Problem) string {
	n, m := p.Size()
	if err := run.Arena.Check(16 * int64(m+n)); err != nil {
		return "\nThe ranges of the data are left out: " + err.Error() + "\n"
	}
	r, seen := &ranges{rows: make([]spread, m), columns: make([]spread, n)}, 0
	goOn := func(work int) bool {
		seen += work
		return seen < promptEntries || run.Worker.Err() == nil
	}
	eachMatrix(p, func(a *sparse.Matrix, row, column int) bool {
		r.seeMatrix(a, row, column)
		return goOn(a.Cols + a.Entries())
	})
	for part := range p.Parts {
		if !goOn(part.Rows() + part.Columns() + part.Q.Entries()) {
			return "\nThe ranges of the data are left out: " + run.Worker.Err().Error() + "\n"
		}
		r.seeRest(part)
	}
	return r.describe(p.RowNames(), p.ColumnNames())
}

func (r *ranges) seeMatrix(a *sparse.Matrix, row, column int) {
	for j := range a.Cols {
		indices, values := a.Column(j)
		for k, i := range indices {
			if size := math.Abs(values[k]); size != 0 {
				r.matrix.see(size, row+int(i), column+j)
				r.rows[row+int(i)].see(size)
				r.columns[column+j].see(size)
			}
		}
	}
}

func (r *ranges) seeRest(part model.Part) {
	for j, cost := range part.Cost {
		r.costs.see(cost, nowhere, part.Column+j)
		r.bounds.see(part.Lower[j], nowhere, part.Column+j)
		r.bounds.see(part.Upper[j], nowhere, part.Column+j)
		_, values := part.Q.Column(j)
		for _, value := range values {
			r.quadratic.see(value, nowhere, part.Column+j)
		}
	}
	for i, lower := range part.RowLower {
		r.sides.see(lower, part.Row+i, nowhere)
		r.sides.see(part.RowUpper[i], part.Row+i, nowhere)
	}
}

func (r *ranges) describe(rows, columns model.Names) string {
	place := func(e extreme) string {
		var names []string
		if e.row != nowhere {
			names = append(names, "row "+rows.At(e.row))
		}
		if e.column != nowhere {
			names = append(names, "column "+columns.At(e.column))
		}
		return fmt.Sprintf("%.3g (%s)", e.size, strings.Join(names, ", "))
	}
	text := "\nRanges of the data, in magnitude and without zeros:\n"
	for _, kind := range []struct {
		name string
		extremes
	}{{"matrix", r.matrix}, {"costs", r.costs}, {"Q", r.quadratic}, {"bounds", r.bounds}, {"row bounds", r.sides}} {
		switch {
		case kind.most.size > wideRange*kind.least.size:
			text += fmt.Sprintf("  %-12s%s to %s, which is wide\n", kind.name, place(kind.least), place(kind.most))
		case kind.most.size > 0:
			text += fmt.Sprintf("  %-12s%s to %s\n", kind.name, place(kind.least), place(kind.most))
		case kind.name != "Q":
			text += fmt.Sprintf("  %-12snone\n", kind.name)
		}
	}
	return text + widest("rows", r.rows, rows) + widest("columns", r.columns, columns)
}

// widest lists the rows or columns whose own entries differ most, if by much.
func widest(noun string, spreads []spread, names model.Names) (text string) {
	var worst []int
	for k, s := range spreads {
		if s.ratio() >= notableRange {
			at := len(worst)
			for at > 0 && s.ratio() > spreads[worst[at-1]].ratio() {
				at--
			}
			worst = slices.Insert(worst, at, k)
			worst = worst[:min(len(worst), shownWidest)]
		}
	}
	if len(worst) > 0 {
		text = fmt.Sprintf("The widest %s of the matrix:\n", noun)
	}
	for _, k := range worst {
		text += fmt.Sprintf("  %s: %.3g to %.3g\n", names.At(k), spreads[k].least, spreads[k].most)
	}
	return text
}
