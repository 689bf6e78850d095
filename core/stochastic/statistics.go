package stochastic

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
)

// expectation returns Σ p·cost. An infeasible scenario makes it infinite however unlikely it is, as it would make a solve infeasible.
func expectation(sign float64, costs, probabilities []float64) (sum float64) {
	if infeasible := math.Inf(int(sign)); slices.Contains(costs, infeasible) {
		return infeasible
	}
	var lost float64 // by rounding (Kahan)
	for k, p := range probabilities {
		if p == 0 {
			continue
		}
		term := p*costs[k] - lost
		next := sum + term
		if lost, sum = next-sum-term, next; !kernel.Finite(lost) {
			lost = 0
		}
	}
	return sum
}

// describe fills in what follows from the report's objectives and probabilities, and the first stage's cost. The
// distribution of the cost takes the probabilities as shares of their sum.
func (s *Study) describe(r *Report, sign float64) error {
	costs, probabilities := r.Series[Objectives], r.Series[Probabilities]
	r.ExpectedCost = r.FirstCost + expectation(sign, costs, probabilities)
	total := arrays.Sum(probabilities)
	if total == 0 || slices.ContainsFunc(costs, math.IsNaN) {
		return nil
	} else if err := s.Arena.Check(16 * int64(len(costs))); err != nil {
		return err
	}
	type outcome struct{ cost, share float64 }
	sorted := make([]outcome, 0, len(costs))
	for k, p := range probabilities {
		if p > 0 {
			sorted = append(sorted, outcome{r.FirstCost + costs[k], p / total})
		}
	}
	slices.SortFunc(sorted, func(a, b outcome) int { return cmp.Compare(a.cost, b.cost) })
	// reach returns the first outcome from k on at which the shares, of which before lie behind, add up to level.
	rounding := max(levelRounding, 0x1p-53*float64(len(sorted)))
	reach := func(k int, before, level float64) (int, float64) {
		for ; k+1 < len(sorted) && before+sorted[k].share < level-rounding; k++ {
			before += sorted[k].share
		}
		return k, before
	}
	k, before := 0, 0.0
	for percent := range 100 {
		k, before = reach(k, before, float64(percent)/100)
		r.Series[Percentiles] = append(r.Series[Percentiles], sorted[k].cost)
	}
	if r.Series[Percentiles] = append(r.Series[Percentiles], sorted[len(sorted)-1].cost); sign < 0 {
		slices.Reverse(sorted)
	}
	k, _ = reach(0, 0, s.Level)
	r.ValueAtRisk, r.CVaR = sorted[k].cost, sorted[k].cost
	if last := sorted[len(sorted)-1].cost; !kernel.Finite(last) {
		r.CVaR = last
	}
	for ; k < len(sorted) && kernel.Finite(r.CVaR); k++ {
		r.CVaR += sorted[k].share * (sorted[k].cost - r.ValueAtRisk) / (1 - s.Level)
	}
	return nil
}

// interval returns the mean of independent estimates, and the half-width of Student's interval that lies below the truth
// with the given chance. It is NaN for one estimate, or for any that is infinite.
func interval(estimates []float64, miss float64) (mean, halfWidth float64) {
	n := float64(len(estimates))
	if mean = stat.Mean(estimates, nil); n < 2 || !kernel.Finite(mean) {
		return arrays.Sum(estimates) / n, math.NaN()
	}
	deviation := math.Sqrt(max(stat.Variance(estimates, nil), 0))
	return mean, distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1-miss) * deviation / math.Sqrt(n)
}

// twoSided is the chance with which an interval misses on each side.
const twoSided = (1 - confidence) / 2
