package integer

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/machine/arrays"
)

// effort is where the work of a search has gone, in iterations.
type effort struct {
	work, probing, guessing int
	turn                    int // of the heuristics
	opening                 int // turns beyond openingTurns that are taken whatever they cost
	gainAt                  int // the turn that last found a better solution
	depth                   int // of heuristics within heuristics
	fixings                 int // by reduced cost, in nodes' worth of memory
}

// The fractions from which a rounding goes up. Up is mostly the safe side: a site that is open need not be used.
const (
	nearest  = 0.5
	upwards  = 0.2
	whenever = 0.01
)

// improve runs the heuristics that are due at a node, whose relaxation is o.
func (s *search) improve(t *tree, o outcome) error {
	if t != s.main {
		if t.nodes > 1 {
			return nil
		}
		return s.round(o, upwards, "rounding")
	}
	turns := [...]func() error{
		func() error { return s.round(o, nearest, "rounding") },
		func() error { return s.round(o, whenever, "rounding") },
		func() error { return s.dive(o, clearlyFractional) },
		func() error { return s.searchNear(o) },
		func() error { return s.dive(o, nearest) },
		func() error { return s.round(o, upwards, "rounding") },
		func() error { return s.searchNear(o) },
	}
	s.depth++
	defer func() { s.depth-- }()
	for range turns {
		share := guessingShare / (1 + float64(s.turn-s.gainAt)/float64(len(turns)))
		if o.bound >= s.cutoff() || s.turn >= openingTurns+s.opening && float64(s.guessing) > share*float64(s.work) {
			break
		}
		began, loss := s.work, s.loss
		if err := turns[s.turn%len(turns)](); err != nil {
			return err
		}
		s.work++ // a rounding that fails has cost something too
		if s.turn, s.guessing = s.turn+1, s.guessing+s.work-began; s.loss < loss {
			s.gainAt = s.turn
		}
	}
	return nil
}

// rounded returns x rounded up from the given fraction, and how sure that is, from 0 to 1.
func rounded(x, threshold float64) (value, confidence float64) {
	floor := math.Floor(x)
	if x-floor >= threshold {
		return floor + 1, (x - floor - threshold) / (1 - threshold)
	}
	return floor, (threshold - (x - floor)) / threshold
}

// ordered returns the columns that are not fixed, with the greatest key first.
func ordered(o outcome, key func(x float64) float64) []int {
	list := slices.DeleteFunc(arrays.Identity[int](len(o.x)), o.fixed)
	slices.SortStableFunc(list, func(a, b int) int { return cmp.Compare(key(o.x[b]), key(o.x[a])) })
	return list
}

// fix gives a column the value nearest to the wanted one that the domain allows, or failing that its neighbour
// on the side of x. It reports whether either leaves the domain feasible.
func (s *search) fix(k int, wanted, x float64) bool {
	b := s.span(k, k+1)
	value := min(max(wanted, b.lower[0]), b.upper[0])
	other := value + 1
	if value == b.upper[0] || x < value && value > b.lower[0] {
		other = value - 1
	}
	return s.try(interval{k, value, value}) || s.try(interval{k, other, other})
}

// round fixes every column in turn, the surest first, and propagates after each.
func (s *search) round(o outcome, threshold float64, finder string) error {
	defer s.undo(len(s.trail))
	for count, k := range ordered(o, func(x float64) float64 { _, sure := rounded(x, threshold); return sure }) {
		if count%fixesPerCheck == 0 {
			if err := s.Ranks.Agree(s.Worker.Err()); err != nil {
				return err
			}
		}
		if value, _ := rounded(o.x[k], threshold); !s.fix(k, value, o.x[k]) {
			return nil
		}
	}
	return s.offer(o.bound, finder)
}

// dive rounds a share of the fractional columns, solves again, and goes on. After a step that fails it takes a smaller one,
// and where that was of one column the other side. Scenarios that can be searched one by one are left to that.
func (s *search) dive(o outcome, threshold float64) error {
	defer s.undo(len(s.trail))
	share, flip := diveShare, false
	for failures, solves := 0, 0; failures <= diveFailures && solves < diveSolves; solves++ {
		list := ordered(o, func(x float64) float64 { _, sure := rounded(x, threshold); return sure })
		list = slices.DeleteFunc(list, func(k int) bool { return fraction(o.x[k]) <= clearlyFractional || s.separable && k >= s.leading })
		if len(list) == 0 && s.separable {
			return s.roundFirstStage(o, nearest)
		} else if len(list) == 0 {
			return s.round(o, nearest, "a dive")
		}
		list = list[:max(1, int(share*float64(len(list))))]
		mark, feasible := len(s.trail), true
		for _, k := range list {
			value, _ := rounded(o.x[k], threshold)
			d, side := divisionAt(o, k, o.x[k]), down
			if value > o.x[k] != flip {
				side = up
			}
			if feasible = s.try(d.halves[side]) || s.try(d.halves[1-side]); !feasible {
				break
			}
		}
		next := outcome{bound: math.Inf(1)}
		if feasible {
			var err error
			if next, err = s.relax(o.bound); err != nil || next.lower != nil && next.free() == 0 && next.x != nil {
				return err
			}
		}
		if next.x != nil && next.bound < s.cutoff() {
			o, flip, share = next, false, min(diveShare, 2*share)
			continue
		} else if flip {
			break
		}
		s.undo(mark)
		failures, flip, share = failures+1, len(list) == 1, share/4
	}
	return nil
}

// searchNear searches a small tree, in which the columns are fixed on which the relaxation agrees with the best solution
// (Danna, Rothberg and Le Pape 2005), or without a solution those that are whole (Berthold 2014).
func (s *search) searchNear(o outcome) error {
	if s.separable { // a tree through all scenarios at once would mostly repeat itself
		return s.roundFirstStage(o, upwards)
	}
	defer s.undo(len(s.trail))
	for k, x := range o.x {
		value := math.Round(x)
		if s.solution != nil {
			value = s.values[k]
		}
		if k%fixesPerCheck == 0 {
			if err := s.Ranks.Agree(s.Worker.Err()); err != nil {
				return err
			}
		}
		if !o.fixed(k) && math.Abs(x-value) <= agreement {
			s.try(interval{k, value, value})
		}
	}
	if b, feasible := s.box(); !feasible || float64(b.free()) > neighbourhoodShare*float64(o.free()) {
		return nil
	}
	t := newTree()
	t.current.bound, t.maxWork = o.bound, s.work+max(min(neighbourhoodWork, workPerColumn*o.free()), s.work/neighbourhoodParts)
	return s.explore(t)
}
