package integer

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/model"
)

// The sides of a branch.
const (
	down = iota
	up
)

// branch is one side of a division at a column's value.
type branch struct {
	column, side int
	distance     float64 // from the value to that side
	bound        float64 // before the division
}

// mean is a running mean.
type mean struct{ sum, count float64 }

// pseudocosts are the gains in the bound for each unit by which branches have moved a column (Bénichou et al. 1971).
type pseudocosts struct {
	gains   [][2]mean
	overall [2]mean
}

func newPseudocosts(n int) pseudocosts { return pseudocosts{gains: make([][2]mean, n)} }

// learn takes the outcome of a branch. One that was closed has gained at least as far as the cutoff.
func (s *search) learn(b branch, o outcome) {
	gain := (min(o.bound, s.loss) - b.bound) / b.distance
	if b.distance > integrality && gain >= 0 && gain < math.Inf(1) {
		for _, m := range [...]*mean{&s.gains[b.column][b.side], &s.overall[b.side]} {
			m.sum, m.count = m.sum+gain, m.count+1
		}
	}
}

func (p *pseudocosts) estimate(k, side int) float64 {
	for _, m := range [...]mean{p.gains[k][side], p.overall[side]} {
		if m.count > 0 {
			return m.sum / m.count
		}
	}
	return 1
}

// division is a way to cut a box in two.
type division struct {
	halves   [2]interval
	branches [2]branch
	bounds   [2]float64
	probed   bool
	score    float64
}

// divisionAt cuts column k, which is not fixed, beside the value x.
func divisionAt(o outcome, k int, x float64) division {
	last := min(math.Floor(x), o.upper[k]-1) // of the lower half
	return division{halves: [2]interval{{k, o.lower[k], last}, {k, last + 1, o.upper[k]}}, bounds: [2]float64{o.bound, o.bound},
		branches: [2]branch{{k, down, x - last, o.bound}, {k, up, last + 1 - x, o.bound}}}
}

// rate scores the division by the product of its gains (Achterberg 2007).
func (d *division) rate(o outcome, gains [2]float64) {
	least := leastBranchGain * (1 + math.Abs(o.bound))
	if math.IsInf(least, 0) {
		least = leastBranchGain
	}
	d.score = max(gains[down], least*d.branches[down].distance) * max(gains[up], least*d.branches[up].distance)
}

// children returns the halves, with the given side first.
func (d *division) children(n *node, first int) (children []*node) {
	for _, side := range [...]int{first, 1 - first} {
		child := &node{parent: n, changes: []interval{d.halves[side]}, bound: d.bounds[side], failures: n.failures}
		if origin := d.branches[side]; !d.probed {
			child.origin = &origin
		}
		children = append(children, child)
	}
	return children
}

// bisect divides a box of which no point is known.
func (s *search) bisect(n *node, o outcome) []*node {
	k := 0
	for o.fixed(k) {
		k++
	}
	middle := o.lower[k]/2 + o.upper[k]/2
	if !(math.Abs(middle) < largestWhole) {
		middle = min(max(0, o.lower[k]), o.upper[k])
	}
	d := divisionAt(o, k, middle)
	return d.children(n, down)
}

// candidates returns the divisions worth a thought, the most promising first. The first stage goes before the scenarios.
// Where no column is fractional, rounding has cost more than the gap allows, and the least whole one is taken.
func (s *search) candidates(o outcome) (all []division) {
	worst := -1
	for k, x := range o.x {
		if k == s.leading && len(all) > 0 {
			break
		} else if o.fixed(k) {
			continue
		}
		if worst < 0 || fraction(x) > fraction(o.x[worst]) {
			worst = k
		}
		if fraction(x) > clearlyFractional {
			d := divisionAt(o, k, x)
			d.rate(o, [2]float64{s.estimate(k, down) * d.branches[down].distance, s.estimate(k, up) * d.branches[up].distance})
			all = append(all, d)
		}
	}
	if len(all) == 0 {
		return []division{divisionAt(o, worst, o.x[worst])}
	}
	slices.SortStableFunc(all, func(a, b division) int { return cmp.Compare(b.score, a.score) })
	return all
}

// divide branches reliably (Achterberg, Koch and Martin 2005): a candidate without pseudocosts has its halves solved.
func (s *search) divide(n *node, o outcome) ([]*node, error) {
	all := s.candidates(o)
	best, idle := &all[0], 0
	for c := 0; c < len(all) && len(all) > 1 && idle < lookahead; c++ {
		d := &all[c]
		if g := s.gains[d.halves[down].column]; min(g[down].count, g[up].count) < reliable && s.mayProbe(o) {
			if err := s.probe(d, o); err != nil {
				return nil, err
			} else if max(d.bounds[down], d.bounds[up]) >= s.cutoff() {
				best = d
				break
			}
		}
		if idle++; d.score > best.score {
			best, idle = d, 0
		}
	}
	first := up
	if best.bounds[up] >= s.cutoff() || best.bounds[down] < s.cutoff() && best.branches[down].distance < downwards {
		first = down
	}
	return best.children(n, first), nil
}

func (s *search) mayProbe(o outcome) bool {
	return o.status == model.Optimal && s.depth == 0 && float64(s.probing) <= probingShare*float64(s.work)
}

// probe solves both halves of a division.
func (s *search) probe(d *division, o outcome) error {
	began, mark := s.work, len(s.trail)
	var gains [2]float64
	for side, half := range d.halves {
		result := outcome{bound: math.Inf(1)}
		if s.restrict(half) {
			var err error
			if result, err = s.relax(o.bound); err != nil {
				return err
			}
		}
		s.undo(mark)
		s.learn(d.branches[side], result)
		d.bounds[side], gains[side] = result.bound, result.bound-o.bound
	}
	d.rate(o, gains)
	d.probed, s.probing = true, s.probing+s.work-began
	return nil
}
