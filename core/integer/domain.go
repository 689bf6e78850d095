package integer

import (
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
)

// domain holds bounds on this rank's columns that every solution in a box keeps to, and tightens them by
// the rows' least and greatest activities (Savelsbergh 1994).
type domain struct {
	flat         *model.Block   // the deterministic equivalent of what this rank holds
	byRow        *sparse.Matrix // its Aᵀ
	firstRow     int            // rows before it have entries on other ranks, and imply nothing here
	tolerance    float64
	lower, upper []float64

	trail  []interval // the bounds that were replaced
	queue  []int32    // of rows to look at
	queued []bool
	spent  int // entries that have been read
}

// interval is the bounds of one column.
type interval struct {
	column       int
	lower, upper float64
}

// undo takes back all changes since the trail had the given length.
func (d *domain) undo(length int) {
	for k := len(d.trail) - 1; k >= length; k-- {
		old := d.trail[k]
		d.lower[old.column], d.upper[old.column] = old.lower, old.upper
	}
	d.trail = d.trail[:length]
}

// narrow intersects a column's bounds with others, and reports whether anything is left.
func (d *domain) narrow(j int, lower, upper float64) bool {
	lower, upper = max(lower, d.lower[j]), min(upper, d.upper[j])
	if lower > upper {
		return false
	} else if lower == d.lower[j] && upper == d.upper[j] {
		return true
	}
	d.trail = append(d.trail, interval{j, d.lower[j], d.upper[j]})
	d.lower[j], d.upper[j] = lower, upper
	for _, i := range d.flat.A.Pattern(j) {
		d.enqueue(i)
	}
	return true
}

func (d *domain) enqueue(i int32) {
	if !d.queued[i] && int(i) >= d.firstRow {
		d.queued[i], d.queue = true, append(d.queue, i)
	}
}

// propagate empties the queue, and reports whether the domain may still hold a solution. It only
// empties the queue unless feasible is set.
func (d *domain) propagate(feasible bool) bool {
	budget := d.spent + propagationPasses*d.byRow.Entries() + propagationWork
	for head := 0; head < len(d.queue); head++ {
		i := int(d.queue[head])
		if d.queued[i] = false; feasible && d.spent < budget {
			feasible = d.enforce(i, 1, d.flat.RowUpper[i]) && d.enforce(i, -1, -d.flat.RowLower[i])
			d.spent += 1 + len(d.byRow.Pattern(i))
		}
	}
	d.queue = d.queue[:0]
	return feasible
}

// least returns the smallest value of a·xⱼ, for an a that is not zero.
func (d *domain) least(j int32, a float64) float64 {
	if a > 0 {
		return a * d.lower[j]
	}
	return a * d.upper[j]
}

// enforce draws the consequences of sign·(row i) ≤ side.
func (d *domain) enforce(i int, sign, side float64) bool {
	if math.IsInf(side, 1) {
		return true
	}
	columns, values := d.byRow.Column(i)
	room, size, infinite := side, 1+math.Abs(side), 0
	for k, j := range columns {
		if values[k] == 0 {
			continue
		} else if term := d.least(j, sign*values[k]); math.IsInf(term, 0) {
			infinite++
		} else {
			room, size = room-term, size+math.Abs(term)
		}
	}
	if room += d.tolerance * size; infinite > 1 || infinite == 0 && room < 0 {
		return infinite > 1
	}
	for k, j := range columns {
		a, own := sign*values[k], 0.0
		if a == 0 {
			continue
		} else if own = d.least(j, a); math.IsInf(own, 0) {
			own = 0
		} else if infinite > 0 {
			continue
		}
		if !d.imply(int(j), (room+own)/a, a > 0) {
			return false
		}
	}
	return true
}

// imply takes a bound that a row implies, unless it gains too little to be worth following.
func (d *domain) imply(j int, value float64, isUpper bool) bool {
	near, far := d.upper[j], d.lower[j]
	if !isUpper {
		value, near, far = -value, -far, -near
	}
	if !(value < near && math.Abs(value) < largestImplied) {
		return true
	}
	if d.flat.IsInteger(j) {
		value = math.Floor(value + integrality)
	} else if value = max(value, far); near-value <= leastGain*min(near-far, 1+math.Abs(value)) || near-value <= integrality {
		return true
	}
	if isUpper {
		return d.narrow(j, math.Inf(-1), value)
	}
	return d.narrow(j, -value, math.Inf(1))
}
