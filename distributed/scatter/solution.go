package scatter

import (
	"cantle/core/machine/reduce"
	"cantle/core/model"
)

func (d *Deal) hasWhole() bool { return d.root == EveryRank || d.comm.Leads() }

// Gather returns the whole point or ray of which s is this rank's share. After Send only rank 0 gets
// it, and the others get nil. A vector that is absent stays so. Gather is collective.
func (d *Deal) Gather(s *model.Solution) *model.Solution {
	whole := d.each(s, true, func(own []float64, over Spread) (whole []float64) {
		if d.hasWhole() {
			whole = make([]float64, over.Length())
		}
		over.Gather(own, whole, d.root)
		return whole
	})
	if !d.hasWhole() {
		return nil
	}
	return whole
}

// Restrict is the inverse of Gather. After Send only rank 0's point counts. It is collective.
func (d *Deal) Restrict(whole *model.Solution) *model.Solution {
	return d.each(whole, d.hasWhole(), func(v []float64, over Spread) []float64 { return over.scatter(v, d.root) })
}

// each moves the vectors that some rank has, among the ranks whose s counts.
func (d *Deal) each(s *model.Solution, counts bool, move func(v []float64, over Spread) []float64) *model.Solution {
	var present [4]float64
	if s == nil || !counts {
		s = new(model.Solution)
	} else {
		present = [4]float64{1, reduce.Indicator(s.X != nil), reduce.Indicator(s.Y != nil), reduce.Indicator(s.Z != nil)}
	}
	if d.comm.Max(present[:]); present[0] == 0 {
		return nil
	}
	moved := new(model.Solution)
	if present[1] > 0 {
		moved.X = move(s.X, d.columns)
	}
	if present[2] > 0 {
		moved.Y = move(s.Y, d.rows)
	}
	if present[3] > 0 {
		moved.Z = move(s.Z, d.columns)
	}
	return moved
}
