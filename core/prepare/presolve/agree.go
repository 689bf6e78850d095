package presolve

import (
	"slices"

	"cantle/core/machine/kernel"
	"cantle/core/machine/reduce"
	"cantle/core/model"
)

// agree combines the ranks' outcomes, and reports whether the reduced problem can be used.
func (d *Reduction) agree(o outcome) bool {
	if o.suspicion == model.Unbounded && slices.ContainsFunc(d.original.Scenarios, func(s model.Scenario) bool { return s.Probability == 0 }) {
		o.suspicion, o.overflow = model.Unsolved, true // the rules see costs that may count for nothing
	}
	flags := []float64{reduce.Indicator(o.suspicion == model.Infeasible), reduce.Indicator(o.suspicion == model.Unbounded), reduce.Indicator(o.overflow)}
	d.reducer.Max(flags)
	if d.Suspicion = model.Unsolved; flags[0] > 0 {
		d.Suspicion = model.Infeasible
	} else if flags[1] > 0 {
		d.Suspicion = model.Unbounded
	}
	return slices.Max(flags) == 0
}

// addScenarios gives the first stage the costs that have moved there, and reports whether they are finite.
func (d *Reduction) addScenarios() bool {
	sums := append(slices.Clone(d.scenarios.firstCost), d.scenarios.offset)
	d.reducer.Sum(sums)
	sign, cost := d.original.Sign(), d.Problem.First.Cost
	for k, j := range d.first.columns {
		cost[k] += sign * sums[j]
	}
	d.Problem.Offset = d.original.Offset + sign*(d.settled.offset+sums[len(sums)-1])
	return kernel.Finite(d.Problem.Offset) && allFinite(cost)
}

// summarise is collective. It counts only the original unless there is a reduced problem.
func (d *Reduction) summarise(reduced bool) {
	s := &d.Summary
	count := func(b *model.Block, p *plan, times int) {
		s.Before.add(b, times)
		if reduced {
			s.After.add(p.reduced, times)
			for r, n := range p.counts {
				s.counts[r] += times * n
			}
		}
	}
	if d.reducer.Leads() {
		count(d.original.First, d.first, 1)
	}
	for _, c := range d.classes {
		count(c.Base, c.plan, len(c.Members))
	}
	figures := s.figures()
	sums := make([]float64, len(figures))
	for k, figure := range figures {
		sums[k] = float64(*figure)
	}
	d.reducer.Sum(sums)
	for k, figure := range figures {
		*figure = int(sums[k])
	}
}

func (s *Size) add(b *model.Block, times int) {
	s.Rows += times * b.Rows()
	s.Columns += times * b.Columns()
	s.Entries += times * (b.A.Entries() + b.T.Entries() + len(b.Array(model.FValue)))
}
