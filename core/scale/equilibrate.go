package scale

import (
	"math"
	"slices"

	"cantle/core/model"
	"cantle/core/reduce"
	"cantle/core/sparse"
	"cantle/core/task"
)

// Method is a choice of what the factors aim at.
type Method int

const (
	// Geometric first brings the geometric mean of each row and column to 1 (Curtis and Reid
	// 1972), which undoes a model's units however wild they are, and then goes on as Ruiz.
	Geometric Method = iota
	// Ruiz brings the largest entry of each row and column near 1 (Ruiz 2001). It changes less,
	// and no small entry can mislead it.
	Ruiz
)

// All the arithmetic is on base-2 logarithms.
const (
	geometricPasses = 6
	ruizPasses      = 4
	// After freePasses, an entry pulls on a mean no harder than one maxPull binary orders from 1
	// would, so that entries of the size of rounding errors cannot set the scale.
	freePasses = 1
	maxPull    = 4.0
	// maxFactor keeps every scaled number, and products of a few, far from overflow.
	maxFactor = 100.0
)

// axis is the factors of the rows or columns of a block, with what a pass saw of their entries.
type axis struct {
	factor, sum, count, most []float64
}

func newAxis(n int) *axis {
	return &axis{make([]float64, n), make([]float64, n), make([]float64, n), slices.Repeat([]float64{math.Inf(-1)}, n)}
}

func (a *axis) see(k int, size, pull float64) {
	if size > a.most[k] {
		a.most[k] = size
	}
	if size > pull {
		size = pull
	} else if size < -pull {
		size = -pull
	}
	a.sum[k] += size
	a.count[k]++
}

// combine joins what the ranks saw.
func (a *axis) combine(r reduce.Reducer) {
	r.Sum(a.sum)
	r.Sum(a.count)
	r.Max(a.most)
}

// rescale moves each factor against what its entries measured, and forgets them.
func (a *axis) rescale(method Method) {
	for k, count := range a.count {
		switch {
		case count == 0:
		case method == Geometric:
			a.factor[k] -= a.sum[k] / count
		default:
			a.factor[k] -= a.most[k] / 2
		}
		a.sum[k], a.count[k], a.most[k] = 0, 0, math.Inf(-1)
	}
}

func (a *axis) powersOfTwo() []float64 {
	for k, factor := range a.factor {
		a.factor[k] = math.Ldexp(1, int(math.Round(min(max(factor, -maxFactor), maxFactor))))
	}
	return a.factor
}

// block holds the logarithms of the entries' magnitudes: in a class, the largest of any member.
type block struct {
	a, t, f     *sparse.Matrix // f is nil without linking rows
	column, row *axis
}

func newBlock(p *model.Problem, class model.Class) *block {
	b := class.Base
	size := [model.Fields][]float64{model.AValue: slices.Clone(b.A.Value), model.TValue: slices.Clone(b.T.Value),
		model.FValue: slices.Clone(b.Array(model.FValue))}
	weight := 0.0
	for _, i := range class.Members {
		weight = max(weight, p.Scenarios[i].Weight())
		for _, c := range p.Scenarios[i].Changes {
			if values := size[c.Field]; values != nil && math.Abs(c.Value) > math.Abs(values[c.Index]) {
				values[c.Index] = c.Value
			}
		}
	}
	for _, values := range size {
		for k, value := range values {
			values[k] = math.Log2(math.Abs(value))
		}
	}
	logs := &block{a: b.A.WithValues(size[model.AValue]), t: b.T.WithValues(size[model.TValue]), column: newAxis(b.Columns()), row: newAxis(b.Rows())}
	if b.Links() { // the Newton system holds F per unit of probability
		logs.f = b.F.WithValues(size[model.FValue])
		for k := range logs.f.Value {
			logs.f.Value[k] -= math.Log2(weight)
		}
	}
	return logs
}

// pass is one rescaling of the rows, the columns, or both at once.
type pass struct {
	method        Method
	rows, columns bool
	pull          float64
}

// survey shows the scaled entries of a to the axes that the pass rescales.
func (p pass) survey(a *sparse.Matrix, row, column *axis) {
	for j := range a.Cols {
		rows, sizes := a.Column(j)
		for k, i := range rows {
			size := sizes[k] + row.factor[i] + column.factor[j]
			if size < -math.MaxFloat64 {
				continue // a stored zero
			}
			if p.rows {
				row.see(int(i), size, p.pull)
			}
			if p.columns {
				column.see(j, size, p.pull)
			}
		}
	}
}

// run takes blocks[0] for the first stage.
func (p pass) run(w *task.Worker, r reduce.Reducer, blocks []*block) {
	first, linking := blocks[0].column, blocks[0].row
	if p.columns {
		for _, b := range blocks[1:] {
			pass{columns: true, pull: p.pull}.survey(b.t, b.row, first)
		}
		first.combine(r)
	}
	if p.rows {
		for _, b := range blocks[1:] {
			if b.f != nil {
				pass{rows: true, pull: p.pull}.survey(b.f, linking, b.column)
			}
		}
		linking.combine(r)
	}
	w.For(len(blocks), func(_ *task.Worker, k int) {
		b := blocks[k]
		if p.survey(b.a, b.row, b.column); p.rows {
			pass{rows: true, pull: p.pull}.survey(b.t, b.row, first)
		}
		if p.columns && b.f != nil {
			pass{columns: true, pull: p.pull}.survey(b.f, linking, b.column)
		}
	})
	w.For(len(blocks), func(_ *task.Worker, k int) {
		blocks[k].row.rescale(p.method)
		blocks[k].column.rescale(p.method)
	})
}

// equilibrate returns the factors of the first stage and of each class.
func equilibrate(w *task.Worker, r reduce.Reducer, p *model.Problem, classes []model.Class, method Method) (Factors, []Factors) {
	classes = append([]model.Class{{Base: p.First}}, classes...)
	blocks := task.Map(w, make([]*block, len(classes)), func(_ *task.Worker, k int) *block { return newBlock(p, classes[k]) })
	for k := 0; method == Geometric && k < geometricPasses; k++ {
		pull := maxPull
		if k < freePasses {
			pull = math.Inf(1)
		}
		pass{method: Geometric, rows: true, pull: pull}.run(w, r, blocks)
		pass{method: Geometric, columns: true, pull: pull}.run(w, r, blocks)
	}
	for range ruizPasses {
		pass{method: Ruiz, rows: true, columns: true}.run(w, r, blocks)
	}
	factors := make([]Factors, len(blocks))
	for k, b := range blocks {
		factors[k] = Factors{Column: b.column.powersOfTwo(), Row: b.row.powersOfTwo()}
	}
	return factors[0], factors[1:]
}
