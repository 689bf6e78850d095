package model

import (
	"math"

	"cantle/core/reduce"
	"cantle/core/task"
)

// The largest magnitudes that a tally records.
const (
	rowViolation     = iota
	ownRowViolation  // relative to the row's own terms
	boundViolation   // relative to the bound
	activity         // Ax
	dualResidual     // Qx + c − Aᵀy − z, and multipliers of the wrong sign
	dualTerm         // c, Qx and Aᵀy
	weightedResidual // the last two, each block's divided by its weight
	weightedTerm
	ownColumnResidual // relative to the column's own terms
	maxima
)

// The sums that a tally records.
const (
	linear    = iota // cᵀx
	quadratic        // xᵀQx
	support          // Σ multiplier × the bound that its sign selects
	sums
)

// maxPieces bounds the partial tallies, each of which holds a vector of the first stage's length.
const (
	maxPieces       = 64
	maxPieceEntries = 1 << 20 // in all of them
)

// tally accumulates the terms of the optimality conditions over blocks.
type tally struct {
	sign     float64
	max      [maxima]float64
	sum      [sums]float64
	coupling []float64 // Σ Tᵢᵀyᵢ, and then Σ |Tᵢ|ᵀ|yᵢ|
	linking  []float64 // Σ Fᵢxᵢ, and then Σ |Fᵢ||xᵢ|
	y0       []float64 // the first stage's multipliers

	ax, magnitude, qx []float64 // scratch
}

func (p *Problem) tally(w *task.Worker, r reduce.Reducer, s *Solution) *tally {
	columns, rows := p.Offsets()
	x0, y0 := s.X[:columns[0]], s.Y[:rows[0]]
	start := func() *tally {
		return &tally{sign: p.Sign(), y0: y0, coupling: make([]float64, 2*len(x0)), linking: make([]float64, 2*len(y0))}
	}
	grain := max(1, task.Pieces(len(p.Scenarios), min(maxPieces, 1+maxPieceEntries/(1+len(x0)+len(y0)))))
	pieces := make([]*tally, task.Pieces(len(p.Scenarios), grain))
	w.Ranges(len(p.Scenarios), grain, func(_ *task.Worker, lo, hi int) {
		t := start()
		var view View
		for i := lo; i < hi; i++ {
			scenario := &p.Scenarios[i]
			b, x, y := view.Of(scenario), s.X[columns[i]:columns[i+1]], s.Y[rows[i]:rows[i+1]]
			t.addPrimal(b, x0, x, nil)
			t.addDual(b, scenario.Probability, scenario.Weight(), &Solution{x, y, s.Z[columns[i]:columns[i+1]]}, nil)
			t.addCoupling(b, x, y)
		}
		pieces[lo/grain] = t
	})
	total := start()
	for _, t := range pieces {
		total.merge(t)
	}
	r.Sum(total.coupling)
	r.Sum(total.linking)
	r.Sum(total.sum[:])
	total.maxOverRanks(r)
	var primal tally
	w.For(2, func(_ *task.Worker, side int) {
		if side == 0 {
			total.addDual(p.First, 1, 1, &Solution{x0, y0, s.Z[:columns[0]]}, total.coupling)
		} else {
			primal.addPrimal(p.First, nil, x0, total.linking)
		}
	})
	total.merge(&primal)
	return total
}

func (t *tally) merge(other *tally) {
	for k, value := range other.max {
		t.note(k, value)
	}
	for k, value := range other.sum {
		t.sum[k] += value
	}
	for j, value := range other.coupling {
		t.coupling[j] += value
	}
	for i, value := range other.linking {
		t.linking[i] += value
	}
}

// addCoupling adds a scenario's terms in the first stage's columns and rows.
func (t *tally) addCoupling(b *Block, x, y []float64) {
	for j := range b.T.Cols {
		if b.T.Start[j] < b.T.Start[j+1] {
			sum, magnitude := b.T.DotAndMagnitude(j, y)
			t.coupling[j] += sum
			t.coupling[b.T.Cols+j] += magnitude
		}
	}
	if b.F != nil {
		b.F.AddProductAndMagnitude(x, t.linking[:b.F.Rows], t.linking[b.F.Rows:])
	}
}

// maxOverRanks sends NaN as +Inf, since MPI leaves the maximum of a NaN undefined.
func (t *tally) maxOverRanks(r reduce.Reducer) {
	for k, value := range t.max {
		if math.IsNaN(value) {
			t.max[k] = math.Inf(1)
		}
	}
	r.Max(t.max[:])
}

func (t *tally) note(k int, value float64) { t.max[k] = max(t.max[k], math.Abs(value)) }

// addPrimal takes the block's own x; linking is nil for a scenario.
func (t *tally) addPrimal(b *Block, x0, x, linking []float64) {
	t.ax, t.magnitude = zeroed(t.ax, b.Rows()), zeroed(t.magnitude, b.Rows())
	copy(t.magnitude, linking[copy(t.ax, linking):])
	b.A.AddProductAndMagnitude(x, t.ax, t.magnitude)
	b.T.AddProductAndMagnitude(x0, t.ax, t.magnitude)
	for i, value := range t.ax {
		violation := max(b.RowLower[i]-value, value-b.RowUpper[i], 0)
		t.note(rowViolation, violation)
		t.note(ownRowViolation, violation/(1+t.magnitude[i]))
		t.note(activity, value)
	}
	for j, value := range x {
		if nearest := min(max(value, b.Lower[j]), b.Upper[j]); value != nearest {
			t.note(boundViolation, (value-nearest)/(1+math.Abs(nearest)))
		}
	}
}

// addDual takes the block's own part of the solution; coupling is nil for a scenario.
func (t *tally) addDual(b *Block, probability, weight float64, s *Solution, coupling []float64) {
	t.qx = zeroed(t.qx, b.Columns())
	b.Q.AddSymmetricProduct(s.X, t.qx)
	var residual, term, beyondRounding float64
	for j, x := range s.X {
		c, qx := probability*b.Cost[j], probability*t.qx[j]
		aty, magnitude := b.A.DotAndMagnitude(j, s.Y)
		if coupling != nil {
			aty, magnitude = aty+coupling[j], magnitude+coupling[len(s.X)+j]
		}
		if b.F != nil {
			fty, size := b.F.DotAndMagnitude(j, t.y0)
			aty, magnitude = aty+fty, magnitude+size
		}
		own := max(math.Abs(qx+c-aty-s.Z[j]), t.addSupport(s.Z[j], b.Lower[j], b.Upper[j]))
		t.note(ownColumnResidual, own/(weight+math.Abs(c)+math.Abs(qx)+magnitude))
		t.sum[linear] += c * x
		t.sum[quadratic] += qx * x
		residual = max(residual, own)
		beyondRounding = max(beyondRounding, own-rounding*magnitude)
		term = max(term, math.Abs(c), math.Abs(qx), math.Abs(aty))
	}
	for i, y := range s.Y {
		wrongSign := t.addSupport(y, b.RowLower[i], b.RowUpper[i])
		residual, beyondRounding = max(residual, wrongSign), max(beyondRounding, wrongSign)
	}
	t.note(dualResidual, residual)
	t.note(dualTerm, term)
	t.note(weightedResidual, beyondRounding/weight)
	t.note(weightedTerm, term/weight)
}

// addSupport adds a multiplier's term of the dual objective. If the multiplier presses on a
// bound that is not there, it returns the multiplier's size instead.
func (t *tally) addSupport(multiplier, lower, upper float64) (wrongSign float64) {
	bound := upper
	if t.sign*multiplier > 0 {
		bound = lower
	}
	if math.IsInf(bound, 0) {
		return math.Abs(multiplier)
	}
	t.sum[support] += multiplier * bound
	return 0
}

func zeroed(buffer []float64, n int) []float64 {
	if cap(buffer) < n {
		return make([]float64, n)
	}
	clear(buffer[:n])
	return buffer[:n]
}
