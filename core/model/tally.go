package model

import (
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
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
	doubt            // Σ |multiplier × violation| + Σ |x × dual residual|, and what rounding hides of the objective
	sums
)

// maxPieces bounds the partial tallies, each of which holds a vector of the first stage's length.
const (
	maxPieces       = 64
	maxPieceEntries = 1 << 20 // in all of them
)

// size is the bits of a magnitude. They are ordered as the magnitudes are, with NaN above +Inf,
// and a maximum of integers takes a fraction of the instructions.
type size int64

func sizeOf(value float64) size { return size(math.Float64bits(value) &^ (1 << 63)) }

func (s size) float() float64 { return math.Float64frombits(uint64(s)) }

// tally accumulates the terms of the optimality conditions over blocks.
type tally struct {
	sign     float64
	max      [maxima]size
	sum      [sums]float64
	coupling []float64 // Σ Tᵢᵀyᵢ, and then Σ |Tᵢ|ᵀ|yᵢ|
	linking  []float64 // Σ Fᵢxᵢ, and then Σ |Fᵢ||xᵢ|
	y0       []float64 // the first stage's multipliers
	centre   []float64 // nil unless the problem is shifted

	rows, qx []float64 // scratch
}

func (p *Problem) tally(w *task.Worker, r reduce.Reducer, s *Solution, centre []float64) *tally {
	columns, rows := p.Offsets()
	x0, y0 := s.X[:columns[0]], s.Y[:rows[0]]
	start := func() *tally {
		return &tally{sign: p.Sign(), y0: y0, centre: centre, coupling: make([]float64, 2*len(x0)), linking: make([]float64, 2*len(y0))}
	}
	grain := max(1, task.Pieces(len(p.Scenarios), min(maxPieces, 1+maxPieceEntries/(1+len(x0)+len(y0)))))
	pieces := make([]*tally, task.Pieces(len(p.Scenarios), grain))
	w.Ranges(len(p.Scenarios), grain, func(_ *task.Worker, lo, hi int) {
		t := start()
		var view View
		for i := lo; i < hi; i++ {
			scenario := &p.Scenarios[i]
			b, x, y := view.Of(scenario), s.X[columns[i]:columns[i+1]], s.Y[rows[i]:rows[i+1]]
			t.addPrimal(b, x0, x, y, nil)
			t.addDual(b, scenario.Probability, scenario.Weight(), &Solution{x, y, s.Z[columns[i]:columns[i+1]]}, columns[i], nil)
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
			total.addDual(p.First, 1, 1, &Solution{x0, y0, s.Z[:columns[0]]}, 0, total.coupling)
		} else {
			primal.addPrimal(p.First, nil, x0, y0, total.linking)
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
	values := make([]float64, maxima)
	for k, value := range t.max {
		values[k] = min(value, sizeOf(math.Inf(1))).float()
	}
	r.Max(values)
	for k, value := range values {
		t.max[k] = sizeOf(value)
	}
}

func (t *tally) note(k int, value size) { t.max[k] = max(t.max[k], value) }

// addPrimal takes the block's own x; linking is nil for a scenario.
func (t *tally) addPrimal(b *Block, x0, x, y, linking []float64) {
	m := b.Rows()
	t.rows = zeroed(t.rows, 2*m)
	copy(t.rows, linking)
	ax, magnitude := t.rows[:m], t.rows[m:][:m]
	b.A.AddProductAndMagnitude(x, ax, magnitude)
	b.T.AddProductAndMagnitude(x0, ax, magnitude)
	var violated, ownViolated, active size
	lower, upper, doubted := b.RowLower[:m], b.RowUpper[:m], 0.0
	for i, value := range ax {
		violation := max(lower[i]-value, value-upper[i], 0)
		violated, ownViolated = max(violated, sizeOf(violation)), max(ownViolated, sizeOf(violation/(1+magnitude[i])))
		active, doubted = max(active, sizeOf(value)), doubted+math.Abs(y[i])*(violation+hidden*magnitude[i])
	}
	t.sum[doubt] += doubted
	t.note(rowViolation, violated)
	t.note(ownRowViolation, ownViolated)
	t.note(activity, active)
	lower, upper = b.Lower[:len(x)], b.Upper[:len(x)]
	for j, value := range x {
		if !(lower[j] <= value && value <= upper[j]) {
			passed := upper[j]
			if lower[j]-value > value-upper[j] { // both can be, if they are crossed
				passed = lower[j]
			}
			t.note(boundViolation, sizeOf((value-passed)/(1+math.Abs(passed))))
		}
	}
}

// addDual takes the block's own part of the solution, which begins at column start; coupling is nil for a scenario.
func (t *tally) addDual(b *Block, probability, weight float64, s *Solution, start int, coupling []float64) {
	n := len(s.X)
	curved := b.Q.Entries() > 0
	if curved {
		t.qx = zeroed(t.qx, n)
		for j, x := range s.X {
			magnitude := addColumn(b.Q, j, s.X, t.qx)
			t.sum[doubt] += hidden * probability * magnitude * math.Abs(x)
		}
	}
	var residual, ownResidual, term, beyondRounding size
	cost, lower, upper, z, sum := b.Cost[:n], b.Lower[:n], b.Upper[:n], s.Z[:n], t.sum
	for j, x := range s.X {
		c, qx := probability*cost[j], 0.0
		if curved {
			qx = probability * t.qx[j]
		}
		aty, magnitude := b.A.DotAndMagnitude(j, s.Y)
		if coupling != nil {
			aty, magnitude = aty+coupling[j], magnitude+coupling[n+j]
		}
		if b.F != nil {
			fty, terms := b.F.DotAndMagnitude(j, t.y0)
			aty, magnitude = aty+fty, magnitude+terms
		}
		pressing, wrongSign := t.supportOf(z[j], lower[j], upper[j])
		own := max(sizeOf(qx+c-aty-z[j]), wrongSign)
		sum[linear] += c * x
		sum[quadratic] += qx * x
		sum[support] += pressing
		sum[doubt] += math.Abs(x) * own.float()
		if t.centre != nil {
			r := qx + c - aty - z[j]
			worth := t.centre[start+j] * math.Copysign(max(math.Abs(r)-rounding*magnitude, 0), r)
			sum[support], sum[doubt] = sum[support]-worth, sum[doubt]+math.Abs(worth)
		}
		residual = max(residual, own)
		ownResidual = max(ownResidual, sizeOf(own.float()/(weight+math.Abs(c)+math.Abs(qx)+magnitude)))
		beyondRounding = max(beyondRounding, size(math.Float64bits(own.float()-rounding*magnitude))) // negative if the difference is
		term = max(term, sizeOf(c), sizeOf(qx), sizeOf(aty))
	}
	lower, upper = b.RowLower[:len(s.Y)], b.RowUpper[:len(s.Y)]
	for i, y := range s.Y {
		pressing, wrongSign := t.supportOf(y, lower[i], upper[i])
		sum[support] += pressing
		residual, beyondRounding = max(residual, wrongSign), max(beyondRounding, wrongSign)
	}
	t.sum = sum
	t.note(dualResidual, residual)
	t.note(ownColumnResidual, ownResidual)
	t.note(dualTerm, term)
	t.note(weightedResidual, sizeOf(beyondRounding.float()/weight))
	t.note(weightedTerm, sizeOf(term.float()/weight))
}

// addColumn adds to qx the terms of column j of a lower triangle and of its mirror image, as AddSymmetricProduct does.
// It returns Σᵢ|qᵢⱼxᵢ| over that column.
func addColumn(q *sparse.Matrix, j int, x, qx []float64) (magnitude float64) {
	rows, values := q.Column(j)
	xj, sum := x[j], qx[j]
	for k, i := range rows {
		term := values[k] * x[i]
		qx[i] += values[k] * xj
		sum, magnitude = sum+term, magnitude+math.Abs(term)
	}
	qx[j] = sum // which has the diagonal's term once
	return magnitude
}

// supportOf returns a multiplier's term of the dual objective. If the multiplier presses on a
// bound that is not there, it returns the multiplier's size instead.
func (t *tally) supportOf(multiplier, lower, upper float64) (term float64, wrongSign size) {
	bound := upper
	if t.sign*multiplier > 0 {
		bound = lower
	}
	if math.Abs(bound) > math.MaxFloat64 {
		return 0, sizeOf(multiplier)
	}
	return multiplier * bound, 0
}

func zeroed(buffer []float64, n int) []float64 {
	if cap(buffer) < n {
		return make([]float64, n)
	}
	clear(buffer[:n])
	return buffer[:n]
}
