package scale

import (
	"math"
	"slices"
	"unsafe"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/model"
)

const (
	// leastRaise is the factor from which a weight is raised. Less does not trouble the central path.
	leastRaise = 16
	// evenBoost is the boost where the first stage is as large as a scenario. A tree needs about this, and
	// the square of the ratio spares two-stage problems with large scenarios, which lose by any.
	evenBoost = 8
	// mostWeight bounds the mean weight. The unweighted path, at 1, is no better for CVaR and worse for trees.
	mostWeight = 0.25
)

// reweighted returns an equivalent problem in which each probability is the unit of the
// scenario's duals, with the difference moved into its costs. It is collective.
func reweighted(arena *memory.Arena, r reduce.Reducer, p *model.Problem) (*model.Problem, error) {
	weight, changes := weights(r, p), int64(0)
	for i, s := range p.Scenarios {
		if weight[i] != s.Probability {
			changes += int64(1 + len(s.Changes) + s.Base.Columns() + s.Base.Q.Entries())
		}
	}
	if err := r.Agree(arena.Check(changes * int64(unsafe.Sizeof(model.Change{})))); err != nil || changes == 0 {
		return p, err
	}
	q := *p
	q.Scenarios = slices.Clone(p.Scenarios)
	var view model.View
	for i := range q.Scenarios {
		s := &q.Scenarios[i]
		if weight[i] == s.Probability {
			continue
		}
		b, share := view.Of(s), s.Probability/weight[i]
		s.Probability, s.Changes = weight[i], slices.Grow(slices.Clip(s.Changes), b.Columns()+b.Q.Entries())
		for _, f := range []model.Field{model.Cost, model.QValue} {
			for k, value := range b.Array(f) {
				s.Changes = append(s.Changes, model.Change{Field: f, Index: int32(k), Value: share * value})
			}
		}
	}
	return &q, nil
}

// weights returns each scenario's Weight, or more. A scenario's duals have the size of Fᵀy₀ too, so
// however unlikely it is, it weighs as much as its share of a linking row: its largest entry, over
// the row's, times the weight of the row's likeliest scenario.
func weights(r reduce.Reducer, p *model.Problem) []float64 {
	rows := p.First.Rows()
	maxima := make([]float64, 2*rows)
	largest, likeliest := maxima[:rows], maxima[rows:]
	weight := make([]float64, len(p.Scenarios))
	for i := range weight {
		weight[i] = p.Scenarios[i].Weight()
	}
	eachLink(p, func(i int, row int32, size float64) {
		largest[row], likeliest[row] = max(largest[row], size), max(likeliest[row], weight[i])
	})
	r.Max(maxima)
	eachLink(p, func(i int, row int32, size float64) {
		if share := size / largest[row] * likeliest[row]; share > leastRaise*p.Scenarios[i].Weight() {
			weight[i] = max(weight[i], share)
		}
	})
	return weight
}

// eachLink visits the magnitudes of the nonzero entries of every F.
func eachLink(p *model.Problem, visit func(scenario int, row int32, size float64)) {
	var view model.View
	for i := range p.Scenarios {
		if !p.Scenarios[i].Base.Links() {
			continue
		}
		f := view.Of(&p.Scenarios[i]).F
		for k, value := range f.Value {
			if value != 0 {
				visit(i, f.Index[k], math.Abs(value))
			}
		}
	}
}

// boostOf returns the power of two by which all weights are raised and the scenarios' costs lowered. It is collective.
//
// With probabilities for weights, the barriers of all scenarios together weigh as much as one. A first stage that
// is larger outweighs them, and then the few scenarios that bind it, as in CVaR or at the leaves of a tree, are hard walls
// along which the path crawls.
func boostOf(r reduce.Reducer, p *model.Problem) float64 {
	const count, weight, size = 0, 1, 2
	sum := []float64{count: float64(len(p.Scenarios)), weight: 0, size: 0}
	for _, s := range p.Scenarios {
		sum[weight] += s.Probability
		sum[size] += s.Probability * float64(s.Base.Columns()+s.Base.Rows())
	}
	r.Sum(sum)
	ratio := float64(p.First.Columns()+p.First.Rows()) * sum[weight] / sum[size]
	wanted := evenBoost * ratio * ratio / sum[weight]
	if wanted = min(wanted, mostWeight*sum[count]/sum[weight]); !(wanted > 1) {
		return 1
	}
	return math.Exp2(math.Round(math.Log2(wanted)))
}
