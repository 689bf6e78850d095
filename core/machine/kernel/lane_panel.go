package kernel

import "math"

const (
	// MaxPanelWidth keeps the rows of a register tile in the first-level cache.
	MaxPanelWidth = 48
	// PanelStride is the distance between a panel's rows. It is odd, so that they share no cache set.
	PanelStride = MaxPanelWidth + 1
	// PanelRowMultiple is the number of rows that Solve takes at a time.
	PanelRowMultiple = 8
)

// LanePanel holds some adjacent columns of a factor below their diagonal block, as L and as
// U = LD. Entry (i, k) is element i·PanelStride + k. Both need PanelRowMultiple rows to spare.
type LanePanel struct {
	U, L  []Lane
	Width int
}

// LaneTarget says where a panel's product ULᵀ goes. For j ≤ i, its entry (First + i, First + j)
// belongs at Rows[i] + Columns[j]. Rows ascend to the panel's last, and no number is negative.
type LaneTarget struct {
	First         int
	Rows, Columns []int32
}

// Solve finds the panel's rows [lo, hi), where lo is a multiple of PanelRowMultiple. Counted from
// the top of its eliminated diagonal block, the matrix's entry (i, k) is factor[columns[k] + i].
// It may read and write up to the next such multiple.
func (p *LanePanel) Solve(columns []int32, factor []Lane, lo, hi int) {
	if lo >= hi || p.solveVector(columns, factor, lo, hi) {
		return
	}
	for i := lo; i < hi; i++ {
		u := p.U[i*PanelStride:]
		for k, column := range columns {
			u[k] = factor[int(column)+p.Width+i]
			for m, earlier := range columns[:k] {
				subtractLaneProduct(&u[k], &u[m], &factor[int(earlier)+k])
			}
			for l, inverse := range &factor[int(column)+k] {
				p.L[i*PanelStride+k][l] = u[k][l] * inverse
			}
		}
	}
}

// AddMagnitudes adds Σₖ lᵢₖ²|dₖ| to magnitude[rows[i − lo]], from the panel's row lo on.
func (p *LanePanel) AddMagnitudes(lo int, rows []int32, magnitude []Lane) {
	if len(rows) == 0 || p.addMagnitudesVector(lo, rows, magnitude) {
		return
	}
	for i, row := range rows {
		for k := (lo + i) * PanelStride; k < (lo+i)*PanelStride+p.Width; k++ {
			for l := range Lanes {
				magnitude[row][l] += math.Abs(p.U[k][l] * p.L[k][l])
			}
		}
	}
}

// Subtract subtracts the rows [lo, hi) of ULᵀ from a target in factor.
func (p *LanePanel) Subtract(t *LaneTarget, lo, hi int, factor []Lane) {
	if !p.subtractVector(t, lo, hi, AsFloats(factor), nil) {
		p.eachProduct(t, lo, hi, func(address int32, negated *Lane) {
			for l, value := range negated {
				factor[address][l] += value
			}
		})
	}
}

// SubtractSums is Subtract for a target of plain numbers, which get the weighted sums of the lanes.
func (p *LanePanel) SubtractSums(t *LaneTarget, lo, hi int, weight *Lane, sums []float64) {
	if !p.subtractVector(t, lo, hi, sums, weight) {
		p.eachProduct(t, lo, hi, func(address int32, negated *Lane) {
			for l, value := range negated {
				sums[address] += weight[l] * value
			}
		})
	}
}

func (p *LanePanel) eachProduct(t *LaneTarget, lo, hi int, add func(address int32, negated *Lane)) {
	var sum Lane
	for j, column := range t.Columns {
		l := p.L[(t.First+j)*PanelStride:][:p.Width]
		for i := max(lo, t.First+j); i < hi; i++ {
			sum = Lane{}
			for k := range l {
				subtractLaneProduct(&sum, &p.U[i*PanelStride+k], &l[k])
			}
			add(t.Rows[i-t.First]+column, &sum)
		}
	}
}
