package integer

import (
	"math"
	"slices"

	"cantle/core/machine/task"
)

// implyBounds tries both values of each fractional binary y. If one of them moves a bound of x, then x keeps to the line
// between its two bounds (Savelsbergh 1994). Between binaries, those are the cliques of two.
func (s *separator) implyBounds(w *task.Worker) error {
	terms, budget := newAccumulator(len(s.x)), s.spent+separationPasses*s.byRow.Entries()+propagationWork
	for y, at := range s.x {
		if !s.flat.IsInteger(y) || s.upper[y]-s.lower[y] != 1 || fraction(at) <= clearlyFractional {
			continue
		} else if err := w.Err(); err != nil || s.spent > budget {
			return err
		}
		for _, side := range [...]struct{ value, away float64 }{{s.lower[y], 1}, {s.upper[y], -1}} {
			mark := len(s.trail)
			var implied []interval
			if s.propagate(s.narrow(y, side.value, side.value)) {
				for _, old := range s.trail[mark+1:] {
					implied = append(implied, interval{old.column, s.lower[old.column], s.upper[old.column]})
				}
			}
			s.undo(mark)
			for _, to := range implied {
				j := to.column
				for _, b := range [...]struct{ sign, tight, loose float64 }{{1, to.upper, s.upper[j]}, {-1, -to.lower, -s.lower[j]}} {
					// sign·x ≤ tight + (loose − tight)·|y − value|
					slope := (b.loose - b.tight) * side.away
					if b.tight < b.loose && b.loose < largestImplied && b.sign*s.x[j] > b.tight+slope*(at-side.value)+leastEfficacy {
						terms.clear()
						terms.add(j, b.sign)
						terms.add(y, -slope)
						s.add(terms, b.tight-slope*side.value)
					}
				}
			}
		}
	}
	return nil
}

// tightenRows shrinks coefficients such as a big M. If a row can exceed its side by e at most, then one step of an integer
// column away from the bound that fills the row need not free more than e.
func (s *separator) tightenRows() {
	terms := newAccumulator(len(s.x))
	for i := s.firstRow; i < s.flat.Rows(); i++ {
		columns, values := s.byRow.Column(i)
		for _, row := range [...]struct{ sign, side float64 }{{1, s.flat.RowUpper[i]}, {-1, -s.flat.RowLower[i]}} {
			excess, size, largest := -row.side, math.Abs(row.side), 0.0
			for k, j := range columns {
				if a := row.sign * values[k]; a != 0 {
					most := -s.least(j, -a)
					if excess, size = excess+most, size+math.Abs(most); s.flat.IsInteger(int(j)) {
						largest = max(largest, math.Abs(a))
					}
				}
			}
			if excess += roundingError * size; !(excess > 0 && excess < largest) {
				continue
			}
			terms.clear()
			for k, j := range columns {
				a := row.sign * values[k]
				if s.flat.IsInteger(int(j)) && math.Abs(a) > excess {
					row.side += s.least(j, math.Copysign(excess, a)-a)
					a = math.Copysign(excess, a)
				}
				terms.add(int(j), a)
			}
			s.add(terms, row.side+roundingError*size)
		}
	}
}

// limiter is a bound constant + slope·y on a continuous column, where y is an integer column, or −1 for a plain bound.
type limiter struct {
	y               int
	constant, slope float64
	distance        float64 // from the point
}

// rounder makes mixed-integer rounding cuts from sums of a few rows (Marchand and Wolsey 2001). With complemented
// columns they include cover and flow cover inequalities.
type rounder struct {
	*separator
	activity         []float64
	limiters         [][2]limiter // the nearest below and above each continuous column
	sum, whole, kept *accumulator // the rows' sum; its integer part; the cut
	items            []item
}

// item is an integer column of a knapsack, as its distance sign·(x − origin) from a bound.
type item struct {
	column          int
	a, sign, origin float64
	at, width       float64
}

func (s *separator) roundRows(w *task.Worker) error {
	n := len(s.x)
	r := &rounder{separator: s, activity: make([]float64, s.flat.Rows()), sum: newAccumulator(n), whole: newAccumulator(n), kept: newAccumulator(n)}
	s.flat.A.AddProduct(s.x, r.activity)
	r.findLimiters()
	budget := s.spent + separationPasses*s.byRow.Entries() + propagationWork
	for i := s.firstRow; i < len(r.activity) && s.spent <= budget; i++ {
		if i%fixesPerCheck == 0 && w.Err() != nil {
			return w.Err()
		}
		for _, sign := range [...]float64{1, -1} {
			if side, slack := r.side(i, sign); slack <= looseRow*(1+math.Abs(side)) && !math.IsInf(side, 0) {
				r.aggregate(i, sign)
			}
		}
	}
	return nil
}

// side returns the bound of row i as sign·row ≤ side, and how far the point is from it.
func (r *rounder) side(i int, sign float64) (side, slack float64) {
	if side = r.flat.RowUpper[i]; sign < 0 {
		side = -r.flat.RowLower[i]
	}
	return side, side - sign*r.activity[i]
}

func (r *rounder) findLimiters() {
	r.limiters = make([][2]limiter, len(r.x))
	for j, x := range r.x {
		r.limiters[j] = [2]limiter{{-1, r.lower[j], 0, x - r.lower[j]}, {-1, r.upper[j], 0, r.upper[j] - x}}
	}
	for i := r.firstRow; i < len(r.activity); i++ {
		columns, values := r.byRow.Column(i)
		for k := 0; k < 2 && len(columns) == 2; k++ {
			j, y, a := int(columns[k]), int(columns[1-k]), values[k]
			if r.flat.IsInteger(j) || !r.flat.IsInteger(y) || a == 0 {
				continue
			}
			for _, sign := range [...]float64{1, -1} {
				side, slack := r.side(i, sign)
				best := &r.limiters[j][down]
				if sign*a > 0 {
					best = &r.limiters[j][up]
				}
				if distance := slack / math.Abs(a); distance <= best.distance+integrality && !math.IsInf(side, 0) {
					*best = limiter{y, sign * side / a, -values[1-k] / a, distance}
				}
			}
		}
	}
}

// aggregate starts from one row, and until it has a cut adds a row that cancels the column furthest from its bounds.
func (r *rounder) aggregate(i int, factor float64) {
	r.sum.clear()
	var used []int
	for total := 0.0; i >= 0 && len(used) < aggregatedRows; i, factor = r.nextRow(used) {
		columns, values := r.byRow.Column(i)
		for k, j := range columns {
			term := factor * values[k]
			if r.sum.add(int(j), term); math.Abs(r.sum.values[j]) <= roundingError*math.Abs(term) {
				r.sum.values[j] = 0
			}
		}
		side, _ := r.side(i, math.Copysign(1, factor))
		total, used, r.spent = total+math.Abs(factor)*side, append(used, i), r.spent+len(r.sum.columns)
		if r.round(total) {
			return
		}
	}
}

func (r *rounder) nextRow(used []int) (row int, factor float64) {
	row, furthest, shortest := -1, clearlyFractional, 0
	for _, j := range r.sum.columns {
		distance := min(r.limiters[j][down].distance, r.limiters[j][up].distance)
		if r.sum.values[j] == 0 || r.flat.IsInteger(j) || distance <= furthest {
			continue
		}
		rows, values := r.flat.A.Column(j)
		r.spent, shortest = r.spent+len(rows), math.MaxInt
		for k, i := range rows {
			f, length := -r.sum.values[j]/values[k], len(r.byRow.Pattern(int(i)))
			side, slack := r.side(int(i), math.Copysign(1, f))
			if int(i) >= r.firstRow && length < shortest && !math.IsInf(side, 0) && slack <= clearlyFractional*(1+math.Abs(side)) &&
				math.Abs(math.Log10(math.Abs(f))) <= factorDigits && !slices.Contains(used, int(i)) {
				row, factor, furthest, shortest = int(i), f, distance, length
			}
		}
	}
	return row, factor
}

// round tries to make a cut of sum ≤ side. Each continuous column becomes its distance from a limiter. Those with a positive
// coefficient are dropped, and the others add up to −s, which leaves the knapsack Σ aⱼxⱼ − s ≤ side.
func (r *rounder) round(side float64) bool {
	r.whole.clear()
	r.kept.clear()
	s, constant, norm := 0.0, 0.0, 0.0 // −s is kept·x + constant
	for _, j := range r.sum.columns {
		a := r.sum.values[j]
		if a == 0 {
			continue
		} else if r.flat.IsInteger(j) {
			r.whole.add(j, a)
			continue
		}
		l, sign := r.limiters[j][down], 1.0
		if above := r.limiters[j][up]; above.distance < l.distance-integrality || above.distance < l.distance+integrality && a < 0 {
			l, sign = above, -1
		}
		if math.IsInf(l.constant, 0) {
			return false
		} else if side -= a * l.constant; l.y >= 0 {
			r.whole.add(l.y, a*l.slope)
		}
		if sign*a < 0 {
			s, constant, norm = s+math.Abs(a)*max(l.distance, 0), constant-a*l.constant, norm+a*a
			if r.kept.add(j, a); l.y >= 0 {
				r.kept.add(l.y, -a*l.slope)
			}
		}
	}
	r.items = r.items[:0]
	for _, j := range r.whole.columns {
		it := item{j, r.whole.values[j], 1, r.lower[j], r.x[j] - r.lower[j], r.upper[j] - r.lower[j]}
		if r.upper[j]-r.x[j] < it.at {
			it = item{j, -it.a, -1, r.upper[j], r.upper[j] - r.x[j], it.width}
		}
		if math.IsInf(it.origin, 0) {
			return false
		} else if side -= it.a * it.sign * it.origin; it.width > 0 && it.a != 0 {
			r.items = append(r.items, it)
		}
	}
	divisor := r.chooseDivisor(&side, s, norm)
	if divisor == 0 {
		return false
	}
	f := side/divisor - math.Floor(side/divisor)
	scale := divisor * (1 - f)
	side = scale*math.Floor(side/divisor) - constant
	for _, it := range r.items {
		a := scale * roundedDown(it.a/divisor, f) * it.sign
		r.kept.add(it.column, a)
		side += a * it.origin
	}
	return r.add(r.kept, side)
}

// roundedDown is the coefficient that rounding gives to a, where the side has the fraction f.
func roundedDown(a, f float64) float64 {
	floor := math.Floor(a)
	return floor + max(0, a-floor-f)/(1-f)
}

// chooseDivisor returns the number by which the knapsack gives its most violated cut, or 0. It may measure items from their
// other bounds, which changes the side.
func (r *rounder) chooseDivisor(side *float64, s, norm float64) (divisor float64) {
	best := leastEfficacy
	try := func(d float64) bool {
		floor := math.Floor(*side / d)
		f := *side/d - floor
		if !(f > leastFraction && f < 1-leastDeficit && math.Abs(floor) < cutRange) {
			return false
		}
		scale := d * (1 - f)
		violation, squares := -floor-s/scale, norm/(scale*scale)
		for _, it := range r.items {
			a := roundedDown(it.a/d, f)
			violation, squares = violation+a*it.at, squares+a*a
		}
		r.spent += len(r.items) / divisors
		better := violation > best*math.Sqrt(squares)
		if better {
			best, divisor = violation/math.Sqrt(squares), d
		}
		return better
	}
	var tried []float64
	for _, it := range r.items {
		if d := math.Abs(it.a); it.at > clearlyFractional && len(tried) < divisors && !slices.Contains(tried, d) {
			tried = append(tried, d)
			try(d)
		}
	}
	if len(tried) > 0 { // with a divisor beyond every coefficient the cut is that of a cover
		try(slices.Max(tried) * (1 + leastFraction))
	}
	if divisor == 0 {
		return 0
	}
	for _, d := range [...]float64{divisor / 2, divisor / 4, divisor / 8} {
		try(d)
	}
	for k, it := range r.items {
		if old := *side; it.at > clearlyFractional && !math.IsInf(it.width, 0) && len(r.items) <= longestCut {
			r.items[k], *side = item{it.column, -it.a, -it.sign, it.origin + it.sign*it.width, it.width - it.at, it.width}, old-it.a*it.width
			if !try(divisor) {
				r.items[k], *side = it, old
			}
		}
	}
	return divisor
}
