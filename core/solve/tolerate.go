package solve

import (
	"cmp"
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/method/ipm"
	"cantle/core/model"
	"cantle/core/model/rays"
	"cantle/core/prepare/scale"
)

// Rounded data can be inconsistent by less than the tolerance. No exact solution exists then, or only one with
// huge multipliers, and the iterates diverge along a ray. So the rows are made soft: a violation costs a penalty,
// which bounds the multipliers. What comes of that is judged on the user's problem, as any point is.

// softCopies is how many solutions a softened run holds beside the loop's: the fixed values, an iterate in the
// user's terms, an early one, their mix, the rows' activities, and the centre of a zoom in both terms.
const softCopies = 7

// softening is how far a problem is changed, beside the penalty, in shares of the tolerance.
type softening struct {
	rows, columns float64         // widen their bounds, for a conflict that no one row can take
	tikhonov      float64         // takes the place of the penalty, and spreads a conflict, of the costs too, evenly
	zooms         bool            // in on the multipliers afterwards, if it is they that fail
	around        *model.Solution // the point on which this run zooms in
}

// tolerate raises the penalty until it holds nothing back, and then softens the problem further.
func (s *search) tolerate() error {
	penalty, began := float64(firstPenalty), s.result.Iterations
	for _, by := range softenings {
		if by.tikhonov == 0 && s.ray != nil && s.ray.X != nil || by.rows == 0 && s.ray != nil && !s.isFeasible() {
			continue
		}
		for before := math.Inf(1); ; penalty *= penaltyGrowth {
			end, err := s.optimizeSoftened(by, penalty)
			if best := s.result.Measures; err == nil && by.zooms && best.Primal < best.Worst() {
				err = s.zoom(end)
			}
			if err != nil || s.result.Status != model.Unsolved {
				return err
			}
			if s.result.Iterations-began >= recoveryIterations && s.rayStands() {
				s.acceptRay()
				return nil
			}
			left := end.measures.Primal
			tooLow := left > s.Tolerance && left < before/2 || left > clearViolation*max(s.Tolerance, s.violation)
			if before = left; by.tikhonov > 0 || penalty >= lastPenalty || !tooLow {
				break
			}
		}
	}
	return nil
}

// zoom solves for a change of the multipliers at which a run has ended, again while that gains. A degenerate problem
// loses its pivots once μ is small beside x times z. The change has small costs and multipliers, which puts that off.
func (s *search) zoom(end *crossing) (err error) {
	for before := math.Inf(1); err == nil && s.result.Status == model.Unsolved && end.last != nil && end.measures.Worst() < before/refinementGain; {
		before = end.measures.Worst()
		end, err = s.optimizeSoftened(softening{around: end.last}, zoomReach)
	}
	return err
}

// optimizeSoftened takes the penalty relative to the largest equilibrated cost, or in a zoom to the multipliers.
func (s *search) optimizeSoftened(by softening, penalty float64) (path *crossing, err error) {
	arena := s.Arena.Child()
	defer arena.Release()
	depth := softDepth
	switch {
	case by.around != nil:
		s.logf("zooming in: the multipliers may change by %g of their size", penalty)
		depth *= softDepth
	case by.tikhonov > 0:
		s.logf("regularized by %g of the tolerance", by.tikhonov)
	default:
		s.logf("violations cost %g times the largest cost, beyond %g of the tolerance", penalty, by.rows)
	}
	if err := s.roomFor(softCopies); err != nil {
		return nil, err
	}
	fixed := fixedValues(s.consistent())
	p, err := s.widened(arena, by, fixed)
	if err != nil {
		return nil, err
	}
	scaled, err := scale.New(s.Worker, arena, s.Ranks, p)
	if err != nil {
		return nil, err
	}
	soft := scaled.Problem
	var centre *model.Solution
	if by.around != nil {
		centre = scaled.Apply(by.around)
		penalty *= cmp.Or(soft.DualSize(s.Ranks, centre), 1)
		soft, err = soft.Zoomed(s.Worker, arena, s.Ranks, centre, penalty)
	} else {
		penalty *= cmp.Or(soft.LargestCost(s.Ranks), 1)
	}
	if err == nil && by.tikhonov == 0 {
		soft, err = rays.Penalised(s.Worker, arena, soft, penalty)
	}
	if err = s.Ranks.Agree(err); err != nil {
		return nil, err
	}
	path, g := &crossing{judge: s.judge}, s.seekOptimum()
	g.tolerance, g.negated = auxiliaryTolerance, s.problem.Maximize
	g.iterations, g.report = min(g.iterations, recoveryIterations), func(p ipm.Progress) ipm.Reply {
		switch {
		case p.Complementarity <= s.Tolerance/depth && path.idle >= softPatience:
			return ipm.GiveUp
		case p.Worst() <= inaccurateTolerance/softDepth && path.idle > 0 && path.measures.Primal > inaccurateTolerance: // the penalty is too low
			return ipm.GiveUp
		case p.Complementarity <= nearOptimal:
			return ipm.Show
		}
		return ipm.GoOn
	}
	g.judge = func(point *model.Solution) bool {
		point = rays.Narrow(scaled.Problem, soft, point)
		if centre != nil {
			kernel.Axpy(1, centre.Y, point.Y)
			kernel.Axpy(1, centre.Z, point.Z)
		}
		scaled.Restore(point)
		kernel.Axpy(1, fixed, point.X)
		return path.offer(point)
	}
	err = s.optimizeOther(soft, recipe{s.Presolve && by.tikhonov == 0, 0, scale.Geometric, ipm.Tactics{StartDistance: 1, CheckEverySolve: true, Tikhonov: by.tikhonov * s.Tolerance}}, g)
	return path, err
}

// fixedValues returns those of the fixed columns, and zero for the others.
func fixedValues(p *model.Problem) (x []float64) {
	columns, _ := p.Size()
	x = make([]float64, columns)
	for part := range p.Parts {
		for j, lower := range part.Lower {
			if lower == part.Upper[j] {
				x[part.Column+j] = lower
			}
		}
	}
	return x
}

// widened also moves the fixed columns to the right-hand sides, which then show their conflict without rounding errors.
func (s *search) widened(arena *memory.Arena, by softening, fixed []float64) (*model.Problem, error) {
	p, err := s.consistent().Shifted(s.Worker, arena, s.Ranks, fixed)
	if err != nil || by.rows == 0 {
		return p, err
	}
	like := s.nearest
	if s.result.Measures.Worst() <= nearOptimal {
		like = s.result.Solution
	}
	allowance := s.problem.AllowanceAt(s.Worker, s.Ranks, like.X)
	p, err = p.Revised(s.Worker, arena, func(f model.Field, k int, bound float64) float64 {
		switch {
		case f == model.Cost || math.IsInf(bound, 0):
			return bound
		case f.OfRows():
			return bound + f.Outwards()*by.rows*s.Tolerance*allowance.Of(f, k, bound)
		}
		return bound + f.Outwards()*by.columns*s.Tolerance*allowance.Of(f, k, bound+fixed[k])
	})
	return p, s.Ranks.Agree(cmp.Or(err, s.Worker.Err()))
}
