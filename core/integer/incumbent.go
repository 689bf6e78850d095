package integer

import (
	"math"
	"slices"

	"cantle/core/machine/reduce"
	"cantle/core/model"
)

// incumbent is the best solution so far.
type incumbent struct {
	solution *model.Solution // nil while there is none
	measures model.Measures  // on the problem with the integers fixed
	loss     float64
	values   []float64       // of the integer columns
	priced   map[uint64]bool // hashes of values that heuristics need not offer again
}

func newIncumbent() incumbent {
	return incumbent{measures: model.Unmeasured(), loss: math.Inf(1), priced: map[uint64]bool{}}
}

// cutoff returns the bound from which a box has nothing that is worth finding.
func (s *search) cutoff() float64 {
	ceiling := math.Inf(1)
	if s.ceiling != nil {
		ceiling = *s.ceiling
	}
	if s.solution == nil {
		return ceiling
	}
	size := math.Abs(s.loss)
	return min(ceiling, s.loss-max(gapShare*s.AbsoluteGap, gapShare*s.Gap*size, leastGap*s.Tolerance*(1+size)))
}

// price solves the problem with the integers fixed as in b, which must be the domain's box, and keeps a better solution.
func (s *search) price(b box, known float64, finder string) (outcome, error) {
	fixed := s.problem.Edited(s.edits(b, box{}))
	request, shown := s.ending(known)
	r, err := s.solveAfresh(fixed, request)
	if err != nil {
		return outcome{}, err
	}
	o := s.read(b, r, max(known, *shown))
	if r.Status == model.Unbounded {
		return o, errUnbounded
	} else if o.point == nil {
		return o, nil
	}
	for k, p := range s.places {
		if p.column >= 0 {
			o.point.X[p.column] = b.lower[k]
		}
	}
	m := fixed.Measure(s.Worker, s.Ranks, o.point)
	if err := s.Ranks.Agree(s.Worker.Err()); err != nil { // the measures may be incomplete
		return o, err
	}
	if loss := s.problem.Sign() * m.Objective; m.Primal <= s.Tolerance && loss < s.loss {
		s.solution, s.measures, s.loss, s.values = o.point, m, loss, b.lower
		s.record("  from " + finder)
	}
	return o, nil
}

// offer prices the domain's box, if that is a single point which is new.
func (s *search) offer(known float64, finder string) error {
	b, feasible := s.box()
	if !feasible || b.free() > 0 {
		return nil
	}
	hash := uint64(0)
	for _, v := range b.lower {
		hash = (hash + math.Float64bits(v) + 1) * 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
		hash ^= hash >> 32
	}
	if s.priced[hash] {
		return nil
	} else if len(s.priced) == rememberedPoints {
		clear(s.priced)
	}
	s.priced[hash] = true
	_, err := s.price(b, known, finder)
	return err
}

// offerValues offers values of the integer columns, if they are whole and lie in the domain.
func (s *search) offerValues(x []float64, known float64, finder string) error {
	defer s.undo(len(s.trail))
	changes := make([]interval, len(x))
	for k, v := range x {
		changes[k] = interval{k, math.Round(v), math.Round(v)}
	}
	if slices.ContainsFunc(x, isFractional) || !s.restrict(changes...) {
		return nil
	}
	return s.offer(known, finder)
}

// useStart offers the integer columns of the caller's point.
func (s *search) useStart() error {
	if reduce.Any(s.Ranks, s.request.Start == nil) {
		return nil
	}
	if err := s.offerValues(s.gather(s.request.Start.X), math.Inf(-1), "the start"); err != nil {
		return err
	}
	if s.solution == nil {
		s.Log("the start is not used: its integer columns are not those of a solution")
	}
	return nil
}

func fraction(v float64) float64  { return math.Abs(v - math.Round(v)) }
func isFractional(v float64) bool { return fraction(v) > integrality }
