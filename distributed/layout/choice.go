package layout

import "math"

// Costs are in units of one entry of a sparse product with A. They decide speed, never the answer.
const (
	scatterCost = 3.0   // an update of a scattered entry of the Hessian
	streamCost  = 0.3   // an entry of a dense product with a vector
	flopCost    = 0.015 // an operation of a dense product of matrices
	sendCost    = 4     // a number summed over the ranks
	vectorCost  = 8     // a row in the vector loops of a CG step
)

// predictedSteps is what CG takes on a random matrix: the eigenvalues of the Gram matrix of k
// columns lie in (1 ± √(m/k))², so each step gains the factor √(m/k).
func (s *systems) predictedSteps() float64 {
	m := float64(s.l.shape.rows)
	if k := float64(s.AllActive); k > m {
		return 2 + min(m, 2*math.Log(s.Tolerance)/math.Log(m/k))
	}
	return 2 + m
}

// choose returns the cheapest way, from figures that all ranks share. With distrust it avoids CG.
func (s *systems) choose(distrust bool) way {
	if !s.barred[sparseCholesky] && (distrust || s.predictedSteps() > float64(s.l.shape.rows)) && s.factors.sparse == nil {
		return sparseCholesky // its cost is known only after an analysis
	}
	costs := s.costs()
	if s.l.grid.Rows > 1 && !distrust {
		costs[denseCholesky] = math.MaxFloat64 // the point of these schemes is that no rank holds the whole Hessian
	}
	best := ways
	for k := range ways {
		if !s.barred[k] && (k >= denseCholesky || !distrust || !s.canFactor()) && (best == ways || costs[k] < costs[best]) {
			best = k
		}
	}
	return best
}

func (s *systems) costs() (costs [ways]float64) {
	l := s.l
	m, length, ranks := float64(l.shape.rows), l.shape.columnLength(), float64(l.world.Size())
	entry, pair := 1.0, scatterCost
	if length >= m/2 {
		entry, pair = streamCost/2, 2*flopCost
	}
	pending := []float64{float64(len(s.Active))}
	if s.hessian != nil && s.metric == s.Metric {
		pending[0] = float64(s.hessian.Pending(s.Active))
	}
	l.Sum(pending)
	send := sendCost * min(1, ranks-1)
	forming, steps := pending[0]*length*length/2*pair/ranks, s.predictedSteps()
	costs[unformedCG] = (steps + 1) * (2*float64(s.AllActive)*length*entry/ranks + (vectorCost+send)*m)
	costs[formedCG] = forming + steps*(m*m*streamCost/float64(l.grid.Rows)+(vectorCost+send)*m)
	costs[denseCholesky] = forming + m*m*(m/3*flopCost+2*streamCost+send/2)
	costs[sparseCholesky] = s.factors.sparseCost()
	return costs
}
