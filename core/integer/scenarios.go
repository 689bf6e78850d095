package integer

import (
	"fmt"
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/solve"
)

// independence is what the search knows of scenarios that have integer columns and share no row. At a given first stage
// each is a small problem of its own, and the sum of their trees takes the place of the product.
type independence struct {
	separable bool
	// enumerable says that the first stage is all integer, so that the tree need divide nothing else.
	enumerable bool
	scenarios  int                // on all ranks
	settled    map[string]float64 // bounds of first stages whose scenarios need no second search
	tried      map[string]bool    // first stages that a heuristic has had
}

func newIndependence(c *columns, p *model.Problem) independence {
	_, total := c.team.Place(len(p.Scenarios))
	separable := !reduce.Any(c.team, p.Linked()) && c.count() > c.leading
	return independence{separable, separable && c.leading == p.First.Columns(), total, map[string]float64{}, map[string]bool{}}
}

// firstFree returns the first integer column of the first stage that b does not fix, or −1.
func (s *search) firstFree(b box) int {
	for k := range s.leading {
		if !b.fixed(k) {
			return k
		}
	}
	return -1
}

// roundFirstStage rounds the first stage of o, and searches each scenario briefly.
func (s *search) roundFirstStage(o outcome, threshold float64) error {
	defer s.undo(len(s.trail))
	first := outcome{box: o.box, x: o.x[:s.leading]}
	for _, k := range ordered(first, func(x float64) float64 { _, sure := rounded(x, threshold); return sure }) {
		if value, _ := rounded(o.x[k], threshold); !s.fix(k, value, o.x[k]) {
			return nil
		}
	}
	key := fmt.Sprint(s.span(0, s.leading).lower)
	if s.tried[key] {
		return nil
	} else if len(s.tried) == rememberedPoints {
		clear(s.tried)
	}
	s.tried[key] = true
	fixed, err := s.relax(o.bound)
	if err == nil && fixed.status == model.Optimal && fixed.x != nil && fixed.bound < s.cutoff() {
		_, err = s.searchScenarios(fixed, briefNodes)
	}
	return err
}

// searchScenarios solves each scenario at the first stage of o, whose integer columns are fixed, in so many nodes at most.
// It offers what they find together, and returns a bound for that first stage.
//
// The bound is the relaxation's, with each scenario's share of it replaced by that scenario's own bound. So the search can
// end as soon as some scenarios have raised it past the cutoff.
func (s *search) searchScenarios(o outcome, maxNodes int) (float64, error) {
	key := fmt.Sprint(o.lower[:s.leading])
	if bound, known := s.settled[key]; known {
		return max(bound, o.bound), nil
	}
	x := slices.Clone(o.point.X)
	for k, p := range s.places[:s.leading] {
		x[p.column] = o.lower[k]
	}
	v := Solver{Run: s.quiet(), Options: s.Options, Goal: Goal{MaxNodes: maxNodes}}
	v.Ranks = solve.Alone{}
	allowance := scenarioShare * max(s.AbsoluteGap, s.Gap*min(math.Abs(o.dual), math.Abs(s.loss))) / float64(s.scenarios)
	var gain, iterations, unsolved, unproven float64
	err := reduce.Try(s.Ranks, func() error {
		for part := range s.problem.Parts {
			if part.Scenario == model.FirstStage || part.Integer == nil {
				continue
			} else if o.dual+gain >= s.cutoff() {
				unsolved++
				break
			}
			own, p := part.OwnColumns(x), alone(s.problem, part, x)
			share := p.Sign() * cost(p.First, own)
			if v.AbsoluteGap, v.ceiling = math.Inf(1), nil; part.Probability > 0 {
				ceiling := share + (s.cutoff()+allowance-o.dual-gain)/part.Probability
				v.AbsoluteGap, v.ceiling = allowance/part.Probability, &ceiling
			}
			r, proof, err := v.search(p, solve.Request{MaxIterations: s.request.MaxIterations})
			if err != nil {
				return err
			} else if iterations += float64(r.Iterations); r.Status == model.Infeasible {
				gain = math.Inf(1)
			} else if rise := part.Probability * (p.Sign()*proof.Bound - share); rise > 0 {
				gain += rise
			}
			if r.Status != model.Optimal && r.Status != model.Infeasible {
				unproven++
			}
			if r.Solution == nil || r.Ray != nil {
				unsolved++
				break
			}
			copy(own, r.Solution.X)
		}
		return s.Worker.Err()
	})
	if err != nil {
		return o.bound, err
	}
	sums := []float64{gain, iterations, unsolved, unproven}
	s.team.Sum(sums)
	s.iterations, s.work = s.iterations+int(sums[1]), s.work+int(scenarioOverhead*sums[1])/s.scenarios
	bound := max(o.bound, s.raise(o.dual+sums[0]))
	if s.enumerable && (sums[3] == 0 || bound >= s.cutoff()) && len(s.settled) < rememberedPoints {
		s.settled[key] = bound
	}
	if sums[2] == 0 {
		err = s.offerValues(s.gather(x), o.bound, "the scenarios")
	}
	return bound, err
}

// alone returns a scenario as a problem of its own, at the first stage with which x begins.
func alone(p *model.Problem, part model.Part, x []float64) *model.Problem {
	b, shift := *part.Block, make([]float64, part.Rows())
	b.T.AddProduct(x[:b.T.Cols], shift)
	b.RowLower, b.RowUpper, b.T, b.F = slices.Clone(b.RowLower), slices.Clone(b.RowUpper), sparse.Zero(part.Rows(), 0), nil
	arrays.Axpy(-1, shift, b.RowLower)
	arrays.Axpy(-1, shift, b.RowUpper)
	return &model.Problem{Maximize: p.Maximize, First: &b}
}

func cost(b *model.Block, x []float64) float64 {
	qx := make([]float64, len(x))
	b.Q.AddSymmetricProduct(x, qx)
	return arrays.Dot(b.Cost, x) + arrays.Dot(qx, x)/2
}

// enumerate handles a node of an enumerable problem in which the first stage is whole. It returns the node's children,
// and false if they must be found in the usual way.
func (s *search) enumerate(n *node, o outcome) (children []*node, done bool, err error) {
	if !s.enumerable || o.status != model.Optimal || slices.ContainsFunc(o.x[:s.leading], func(x float64) bool { return fraction(x) > clearlyFractional }) {
		return nil, false, nil
	}
	if k := s.firstFree(o.box); k >= 0 {
		d, first := divisionAt(o, k, math.Round(o.x[k])), down
		if d.probed = true; math.Round(o.x[k]) == o.upper[k] { // nothing is to be learnt from a whole value
			first = up
		}
		return d.children(n, first), true, s.roundFirstStage(o, nearest)
	}
	budget := nodeGrowth * max(n.budget, briefNodes)
	n.bound, err = s.searchScenarios(o, budget)
	if _, settled := s.settled[fmt.Sprint(o.lower[:s.leading])]; err != nil || settled || n.bound >= s.cutoff() || budget > longestNodes {
		return nil, n.bound >= s.cutoff(), err
	}
	return []*node{{parent: n, bound: n.bound, budget: budget}}, true, nil
}
