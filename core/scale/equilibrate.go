package scale

import (
	"math"
	"slices"

	"cantle/core/model"
	"cantle/core/reduce"
	"cantle/core/sparse"
	"cantle/core/task"
	"cantle/core/tune"
)

var (
	// geometricPasses divide each row and column by the geometric mean of its extreme entries,
	// which undoes a model's units however wild they are.
	geometricPasses = int(tune.F("GEO", 4))
	// ruizPasses then bring the largest entry of each row and column near 1 (Ruiz 2001).
	ruizPasses = int(tune.F("RUIZ", 4))
	// maxSpread limits the ratio of a row's or column's extremes, as the geometric mean sees it,
	// so that one entry of the size of a rounding error cannot set the scale.
	maxSpread = tune.F("SPREAD", 1e8)
)

// axis is the factors of the rows or columns of a block, with their extreme scaled entries.
type axis struct {
	factor, least, most []float64
}

func newAxis(n int) *axis {
	a := &axis{slices.Repeat([]float64{1}, n), make([]float64, n), make([]float64, n)}
	a.forget()
	return a
}

func (a *axis) forget() {
	for k := range a.factor {
		a.least[k], a.most[k] = math.Inf(1), 0
	}
}

func (a *axis) see(k int, size float64) {
	if size > a.most[k] {
		a.most[k] = size
	}
	if size < a.least[k] && size > 0 {
		a.least[k] = size
	}
}

// rescale divides each factor by a power of what its entries measured.
func (a *axis) rescale(geometric bool) {
	for k, most := range a.most {
		switch {
		case most == 0:
		case geometric:
			a.factor[k] /= math.Sqrt(most) * math.Sqrt(max(a.least[k], most/maxSpread))
		default:
			a.factor[k] /= math.Sqrt(most)
		}
	}
}

func (a *axis) rounded() []float64 {
	for k, factor := range a.factor {
		a.factor[k] = math.Exp2(math.Round(math.Log2(factor)))
	}
	return a.factor
}

// block holds the entries' magnitudes: in a class, the largest that any member has.
type block struct {
	q, a, t     *sparse.Matrix
	column, row *axis
}

func newBlock(p *model.Problem, class model.Class) *block {
	var size [model.Fields][]float64
	for _, f := range []model.Field{model.QValue, model.AValue, model.TValue} {
		size[f] = slices.Clone(class.Base.Array(f))
		for k, value := range size[f] {
			size[f][k] = math.Abs(value)
		}
	}
	for _, i := range class.Members {
		for _, c := range p.Scenarios[i].Changes {
			if size[c.Field] != nil {
				size[c.Field][c.Index] = max(size[c.Field][c.Index], math.Abs(c.Value))
			}
		}
	}
	b := class.Base
	return &block{b.Q.WithValues(size[model.QValue]), b.A.WithValues(size[model.AValue]),
		b.T.WithValues(size[model.TValue]), newAxis(b.Columns()), newAxis(b.Rows())}
}

// survey shows the scaled entries of a to their rows, their columns, or both.
func survey(a *sparse.Matrix, row, column *axis, toRows, toColumns bool) {
	for j := range a.Cols {
		rows, sizes := a.Column(j)
		for k, i := range rows {
			size := sizes[k] * row.factor[i] * column.factor[j]
			if toRows {
				row.see(int(i), size)
			}
			if toColumns {
				column.see(j, size)
			}
		}
	}
}

// pass rescales the rows, the columns, or both at once. blocks[0] is the first stage.
func pass(w *task.Worker, r reduce.Reducer, blocks []*block, rows, columns bool) {
	geometric, first := rows != columns, blocks[0].column
	w.For(len(blocks), func(_ *task.Worker, k int) {
		b := blocks[k]
		survey(b.a, b.row, b.column, rows, columns)
		if rows {
			survey(b.t, b.row, first, true, false)
		}
	})
	if columns {
		for _, b := range blocks {
			survey(b.t, b.row, first, false, true)
		}
		r.Min(first.least)
		r.Max(first.most)
	}
	w.For(len(blocks), func(_ *task.Worker, k int) {
		for _, a := range []*axis{blocks[k].row, blocks[k].column} {
			a.rescale(geometric)
			a.forget()
		}
	})
}

// equilibrate returns the factors of the first stage and of each class.
func equilibrate(w *task.Worker, r reduce.Reducer, p *model.Problem, classes []model.Class) (Factors, []Factors) {
	blocks := []*block{newBlock(p, model.Class{Base: p.First})}
	for _, class := range classes {
		blocks = append(blocks, newBlock(p, class))
	}
	for range geometricPasses {
		pass(w, r, blocks, true, false)
		pass(w, r, blocks, false, true)
	}
	for range ruizPasses {
		pass(w, r, blocks, true, true)
	}
	factors := make([]Factors, len(blocks))
	for k, b := range blocks {
		factors[k] = Factors{Column: b.column.rounded(), Row: b.row.rounded()}
	}
	return factors[0], factors[1:]
}
