package explain

import (
	"math"

	"cantle/core/model"
)

// findCrossed takes the row or column whose lower bound is furthest above its upper, for their size.
func (e *Explanation) findCrossed(p *model.Problem) {
	worst := 0.0
	isWorst := func(lower, upper float64) bool {
		crossing := (lower - upper) / (1 + min(math.Abs(lower), math.Abs(upper)))
		if lower <= upper || crossing <= worst {
			return false
		}
		worst = crossing
		return true
	}
	for part := range p.Parts {
		for j, lower := range part.Lower {
			if isWorst(lower, part.Upper[j]) {
				*e = Explanation{Lower: []int{part.Column + j}, Upper: []int{part.Column + j}, Irreducible: true}
			}
		}
		for i, lower := range part.RowLower {
			if isWorst(lower, part.RowUpper[i]) {
				*e = Explanation{Rows: []int{part.Row + i}, Irreducible: true}
			}
		}
	}
}
