package linear

import "math"

// predictedSteps is what CG takes on a random matrix: the eigenvalues of the Gram matrix of k
// columns lie in (1 ± √(m/k))², so each step gains the factor √(m/k).
func (s *Solver) predictedSteps() float64 {
	m := float64(s.Shape.Rows)
	if k := float64(s.AllActive); k > m {
		return 2 + min(m, 2*math.Log(s.Tolerance)/math.Log(m/k))
	}
	return 2 + m
}

// choose returns the cheapest way, from figures that all ranks share. With distrust it avoids CG.
func (s *Solver) choose(distrust bool) Way {
	if !s.Barred[SparseCholesky] && (distrust || s.predictedSteps() > float64(s.Shape.Rows)) && s.factors.sparse == nil {
		return SparseCholesky // its cost is known only after an analysis
	}
	costs := s.costs()
	if s.GridRows > 1 && !distrust {
		costs[DenseCholesky] = math.MaxFloat64 // the point of these schemes is that no rank holds the whole Hessian
	}
	best := Ways
	for k := range Ways {
		if !s.Barred[k] && (k >= DenseCholesky || !distrust || !s.canFactor()) && (best == Ways || costs[k] < costs[best]) {
			best = k
		}
	}
	return best
}

func (s *Solver) costs() (costs [Ways]float64) {
	m, length, ranks := float64(s.Shape.Rows), s.Shape.ColumnLength(), float64(s.exchange.Size())
	entry, pair := 1.0, scatterCost
	if length >= m/2 {
		entry, pair = streamCost/2, 2*flopCost
	}
	pending := []float64{float64(len(s.Active))}
	if s.hessian != nil && s.metric == s.Metric {
		pending[0] = float64(s.hessian.Pending(s.Active))
	}
	s.Sum(pending)
	send := sendCost * min(1, ranks-1)
	forming, steps := pending[0]*length*length/2*pair/ranks, s.predictedSteps()
	costs[UnformedCG] = (steps + 1) * (2*float64(s.AllActive)*length*entry/ranks + (vectorCost+send)*m)
	costs[FormedCG] = forming + steps*(m*m*streamCost/float64(s.GridRows)+(vectorCost+send)*m)
	costs[DenseCholesky] = forming + m*m*(m/3*flopCost+2*streamCost+send/2)
	costs[SparseCholesky] = s.factors.sparseCost()
	return costs
}
