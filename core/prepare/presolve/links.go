package presolve

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/model"
)

// noteLinks raises each first-stage column's restraint to what this class's T demands, and
// flags the rows of its F, which follow the columns. The restraints are numbers, ordered by
// strength, so that ranks can take their maximum.
func (c *class) noteLinks(links []float64) {
	for k, j := range c.touched {
		_, entries := c.common.T.Column(k)
		for _, value := range entries {
			if math.IsNaN(value) {
				links[j] = float64(unseen | stays)
			} else if value != 0 {
				links[j] = max(links[j], float64(unseen))
			}
		}
	}
	if f := c.Base.F; f != nil {
		for _, i := range f.Index[:f.Entries()] {
			links[c.Base.T.Cols+int(i)] = 1
		}
	}
}

// withLinkingTerm returns the first stage as the rules must see it. The scenarios' terms in
// the flagged rows become one foreign column with unknown entries and no bounds, which outer holds.
// So no rule concludes anything from such a row's activity, scales it or changes its multiplier.
func withLinkingTerm(first *model.Block, linked []float64) (b *model.Block, outer *values) {
	var term sparse.Triplets
	for i, flag := range linked {
		if flag > 0 {
			term.Add(i, 0, math.NaN())
		}
	}
	if term.Len() == 0 {
		return first, nil
	}
	seen := *first
	seen.T = term.Matrix(first.Rows(), 1)
	return &seen, &values{lower: []float64{-inf}, upper: []float64{inf}}
}

// meet notes how the class connects to the reduced first stage.
func (c *class) meet(first *plan, settled *values) {
	for j := 0; c.Base.F != nil && j < c.Base.Columns(); j++ {
		if len(c.Base.F.Pattern(j)) > 0 {
			c.linked = append(c.linked, int32(j))
		}
	}
	for k, column := range c.touched {
		if place, found := slices.BinarySearch(first.columns, column); found {
			c.left, c.places = append(c.left, int32(k)), append(c.places, int32(place))
		} else {
			_, entries := c.local.T.Column(k)
			c.settled = append(c.settled, entries...)
		}
	}
	c.bounds = &values{lower: pick(settled.lower, c.touched), upper: pick(settled.upper, c.touched)}
}

// prepare tells a workspace what its NaNs hide, holds the columns of linking rows, and removes the
// columns that the first stage has. Those with entries here are fixed, since the first stage removes
// a linked column in no other way.
func (c *class) prepare(s *workspace) {
	copy(s.rows.pinched, c.equations)
	copy(s.columns.pinched, c.fixed)
	for _, j := range c.linked {
		s.restraints[j] |= unseen | stays
	}
	for k := range int32(len(c.touched)) {
		j := int32(c.Base.Columns()) + k
		if _, kept := slices.BinarySearch(c.left, k); !kept && s.columns.count[j] > 0 {
			s.fix(fixedColumn{column: j, at: lowerSide}, fixedColumns)
			s.counts[fixedColumns]-- // the first stage has counted it
		}
	}
}

func pick(v []float64, places []int32) []float64 {
	return arrays.Gather(make([]float64, len(places)), v, places)
}
