package presolve

import "math"

// reach is one end of a row's activity.
type reach struct {
	sum, size float64 // of the finite terms, and of their magnitudes
	open      int     // the number of the others
}

// with adds a term, given by its bits. It has no branch, which data would make unpredictable.
func (r reach) with(term uint64) reach {
	const sign, infinity = 1 << 63, 0x7ff << 52
	keep := uint64(int64(term&^sign-infinity) >> 63)
	return reach{r.sum + math.Float64frombits(term&keep), r.size + math.Float64frombits(term&keep&^sign), r.open + 1 + int(keep)}
}

func (r reach) plus(other reach) reach {
	return reach{r.sum + other.sum, r.size + other.size, r.open + other.open}
}

// span is both ends of a row's activity.
type span struct{ least, most reach }

// ends returns the bits of the least and the greatest value of ax for x in [lower, upper].
func ends(a, lower, upper float64) (lo, hi uint64) {
	lo, hi = math.Float64bits(a*lower), math.Float64bits(a*upper)
	swap := (lo ^ hi) & uint64(int64(math.Float64bits(a))>>63)
	return lo ^ swap, hi ^ swap
}

// surveyRows runs boundActivity on the rows that are due, and leaves their hints. The entries of a
// long row lie far apart, so where such rows are most of the work it reads all entries in storage order.
func (s *workspace) surveyRows() {
	long := 0
	for i, count := range s.rows.count {
		if count >= longRow && s.rows.due[i] {
			long += int(count)
		}
	}
	if long <= len(s.value)/scatteredCost || len(s.rows.count) > len(s.value)/scatteredCost {
		s.screened(&s.rows, s.surveyRow, s.boundActivity)
		return
	}
	// Each half of the entries has sums of its own, which costs little where the rows are long.
	var halves [2][]span
	forBlock(s.worker, len(s.value), len(halves), func(half int) {
		halves[half] = s.spansOf(half*len(s.value)/2, (half+1)*len(s.value)/2)
	})
	s.screened(&s.rows, func(i int32) bool {
		a, b := halves[0][i], halves[1][i]
		return s.judgeRow(i, a.least.plus(b.least), a.most.plus(b.most))
	}, s.boundActivity)
}

// spansOf returns what the entries [first, end) add to each row's activity.
func (s *workspace) spansOf(first, end int) []span {
	spans := make([]span, len(s.rows.count))
	row, column, lower, upper := s.columns.across[first:end], s.rows.across[first:end], s.lower, s.upper
	for e, a := range s.value[first:end] {
		if a != 0 {
			lo, hi := ends(a, lower[column[e]], upper[column[e]])
			own := &spans[row[e]]
			own.least, own.most = own.least.with(lo), own.most.with(hi)
		}
	}
	return spans
}

// reaches returns the ends of row i's activity. It stops once both have two terms that are not finite.
func (s *workspace) reaches(i int32) (least, most reach) {
	column, value, lower, upper := s.rows.across, s.value, s.lower, s.upper
	for _, e := range s.rows.entries(i) {
		lo, hi := ends(value[e], lower[column[e]], upper[column[e]])
		if least, most = least.with(lo), most.with(hi); min(least.open, most.open) > 1 {
			break
		}
	}
	return least, most
}

func (s *workspace) surveyRow(i int32) bool {
	least, most := s.reaches(i)
	return s.judgeRow(i, least, most)
}

// judgeRow leaves the hints of row i, and reports whether boundActivity may find something there.
func (s *workspace) judgeRow(i int32, least, most reach) (promising bool) {
	if s.rows.count[i] <= maxPivotRow {
		s.hintSide(i, lowerSide, least)
		s.hintSide(i, upperSide, most)
	}
	lower, upper := s.rowLower[i], s.rowUpper[i]
	margin := clearMargin * (least.size + most.size + s.rowSize[i])
	// The first of each pair is a redundant side, and the second a forcing one.
	return lower == -inf && upper == inf ||
		least.open == 0 && (lower > -inf && least.sum >= lower-margin || least.sum >= upper-margin) ||
		most.open == 0 && (upper < inf && most.sum <= upper+margin || most.sum <= lower+margin)
}
