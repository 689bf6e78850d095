package integer

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strconv"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/reduce"
	"cantle/core/model"
)

// cut is a row Σ values·x ≤ side that every solution keeps to. Its columns are those of the first stage and of one
// scenario at most, so that it leaves the structure as it is.
type cut struct {
	part     int
	columns  []int // ascending, as in this rank's solution
	values   []float64
	side     float64
	efficacy float64 // its distance from the point that it was made for
}

// separator collects cuts that a point violates. It is local.
type separator struct {
	*domain
	x      []float64
	starts []int // of the scenarios' columns
	found  []cut
}

func (s *separator) partOf(column int) int { return sort.SearchInts(s.starts, column+1) - 1 }

// add keeps Σ terms ≤ side if it is violated, sparse and well scaled. Tiny terms are charged to the side.
func (s *separator) add(terms *accumulator, side float64) bool {
	c, largest := cut{part: model.FirstStage}, 0.0
	for _, j := range terms.columns {
		largest = max(largest, math.Abs(terms.values[j]))
	}
	activity, norm := 0.0, 0.0
	for _, j := range slices.Sorted(slices.Values(terms.columns)) {
		a := terms.values[j]
		if a == 0 {
			continue
		} else if math.Abs(a) < largest/cutRange || s.lower[j] == s.upper[j] {
			side -= s.least(int32(j), a)
			continue
		}
		if part := s.partOf(j); c.part != model.FirstStage && part != c.part {
			return false
		} else {
			c.part = part
		}
		a /= largest
		c.columns, c.values, activity, norm = append(c.columns, j), append(c.values, a), activity+a*s.x[j], norm+a*a
	}
	c.side = side/largest + cutSlack*math.Abs(side/largest)
	if c.efficacy = (activity - c.side) / math.Sqrt(norm); norm == 0 || !(c.efficacy > leastEfficacy*(1+math.Abs(c.side)/sideScale)) || len(c.columns) > longestCut {
		return false
	}
	s.found = append(s.found, c)
	return true
}

// best returns so many of the cuts at most, the most violated first, and none that is nearly parallel to an earlier one.
func (s *separator) best(count int) (chosen []cut) {
	slices.SortStableFunc(s.found, func(a, b cut) int { return cmp.Compare(b.efficacy, a.efficacy) })
	ending := map[int][]cut{} // by last column
	for _, c := range s.found {
		last := c.columns[len(c.columns)-1]
		if len(chosen) < count && !slices.ContainsFunc(ending[last], c.resembles) {
			chosen, ending[last] = append(chosen, c), append(ending[last], c)
		}
	}
	return chosen
}

func (c cut) resembles(other cut) bool {
	product := 0.0
	for k, j := range c.columns {
		if at, found := slices.BinarySearch(other.columns, j); found {
			product += c.values[k] * other.values[at]
		}
	}
	return product > parallel*math.Sqrt(arrays.Dot(c.values, c.values)*arrays.Dot(other.values, other.values))
}

// accumulator is a sparse vector under construction.
type accumulator struct {
	values  []float64
	listed  []bool
	columns []int
}

func newAccumulator(n int) *accumulator {
	return &accumulator{values: make([]float64, n), listed: make([]bool, n)}
}

func (a *accumulator) add(j int, value float64) {
	if a.values[j] += value; !a.listed[j] {
		a.listed[j], a.columns = true, append(a.columns, j)
	}
}

func (a *accumulator) clear() {
	for _, j := range a.columns {
		a.values[j], a.listed[j] = 0, false
	}
	a.columns = a.columns[:0]
}

// separate returns new cuts for a point. Those of the first stage are the leader's on every rank.
func (s *search) separate(x []float64) ([]cut, error) {
	var cuts []cut
	var message []float64
	err := reduce.Try(s.Ranks, func() error {
		s.Arena.Require(bytesPerLine * int64(len(x)+s.flat.Rows()))
		starts, _ := s.problem.Offsets()
		finder := &separator{domain: &s.domain, x: x, starts: starts}
		finder.tightenRows()
		if err := cmp.Or(finder.implyBounds(s.Worker), finder.roundRows(s.Worker)); err != nil {
			return err
		}
		for _, c := range finder.best(leastCuts + s.flat.Rows()/rowsPerCut) {
			if c.part != model.FirstStage {
				cuts = append(cuts, c)
			} else if s.team.Leads() {
				n := len(c.columns)
				message = append(append(append(message, float64(n), c.side), arrays.Convert(make([]float64, n), c.columns)...), c.values...)
			}
		}
		return nil
	})
	if err == nil {
		message, err = s.team.Join(s.Arena, message)
	}
	for err == nil && len(message) > 0 {
		n, body := int(message[0]), message[2:]
		cuts = append(cuts, cut{part: model.FirstStage, side: message[1], columns: arrays.Convert(make([]int, n), body[:n]), values: body[n : 2*n]})
		message = body[2*n:]
	}
	return cuts, err
}

// binding returns the cuts whose multipliers at a point are worth something.
func (s *search) binding(o outcome) (kept []cut) {
	y := slices.Clone(o.point.Y[s.flat.Rows():])
	shared := sort.Search(len(s.cuts), func(k int) bool { return s.cuts[k].part != model.FirstStage })
	slack := make([]float64, len(y))
	for k, c := range s.cuts {
		slack[k] = c.side
		for e, j := range c.columns {
			slack[k] -= c.values[e] * o.point.X[j]
		}
	}
	reduce.Lead(s.team, y[:shared], slack[:shared])
	for k, c := range s.cuts {
		if slack[k] <= bindingSlack*(1+math.Abs(c.side)) && math.Abs(y[k]) > slack[k] {
			kept = append(kept, c)
		}
	}
	return kept
}

// strengthen adds rounds of cuts to the root, whose relaxation is o, and keeps them if they gain enough to pay for their rows.
func (s *search) strengthen(root *node, o outcome) (outcome, error) {
	if s.scenarios >= manyScenarios && s.leading <= fewIntegers {
		return o, nil
	}
	plain, idle := o, 0
	worth := func(gain, share float64) bool {
		return gain > share*min(s.loss-plain.bound, assumedGap*(1+math.Abs(plain.bound)))
	}
	for round := 0; round < cutRounds && idle < cutPatience && o.bound < s.cutoff(); round++ {
		fresh, err := s.separate(o.point.X)
		if err != nil {
			return o, err
		} else if !reduce.Any(s.Ranks, len(fresh) > 0) {
			break
		}
		kept := s.cuts
		if round%purgeRounds == 0 { // more often, and the point would return to where dropped cuts had kept it from
			kept = s.binding(o)
		}
		s.setCuts(append(kept, fresh...))
		next, err := s.relax(o.bound)
		if err != nil {
			return o, err
		} else if root.bound = next.bound; next.bound >= s.cutoff() {
			return next, nil
		} else if next.status != model.Optimal || next.x == nil { // the cuts have made it too hard
			s.setCuts(nil)
			return s.relax(next.bound)
		}
		if idle++; worth(next.bound-o.bound, roundGain) {
			idle = 0
		}
		o = next
	}
	if !reduce.Any(s.Ranks, len(s.cuts) > 0) {
		return o, nil
	}
	if !worth(o.bound-plain.bound, cutGain) {
		s.setCuts(nil)
		plain.bound = o.bound
		return plain, nil
	}
	s.setCuts(s.binding(o))
	_, total := s.team.Place(len(s.cuts))
	s.record("  with " + strconv.Itoa(total) + " cuts")
	s.opening += openingTurns
	return s.relax(o.bound)
}

// setCuts replaces the cuts. The next relaxation prepares its plan anew.
func (s *search) setCuts(cuts []cut) {
	slices.SortStableFunc(cuts, func(a, b cut) int { return cmp.Compare(a.part, b.part) })
	s.cuts, s.keptBox = cuts, box{}
}

// cutsOf returns the leading cuts that belong to a part, and the rest.
func cutsOf(part int, cuts []cut) (own, rest []cut) {
	n := sort.Search(len(cuts), func(k int) bool { return cuts[k].part > part })
	return cuts[:n], cuts[n:]
}

// withCuts returns the problem with each cut as a last row of its part. It unwinds as memory.Make does.
func (s *search) withCuts() *model.Problem {
	if len(s.cuts) == 0 {
		return s.problem
	}
	s.Arena.Require(bytesPerCopiedEntry * int64(s.flat.A.Entries()+s.flat.Rows()+len(s.cuts)*longestCut/8))
	p := *s.problem
	starts, _ := p.Offsets()
	own, rest := cutsOf(model.FirstStage, s.cuts)
	p.First, p.Scenarios = extended(p.First, 0, own), slices.Clone(p.Scenarios)
	taller := map[*model.Block]*model.Block{}
	for i := range p.Scenarios {
		scenario := &p.Scenarios[i]
		if b := scenario.Base; b.F != nil {
			if taller[b] == nil {
				next, f := *b, *b.F
				f.Rows, next.F, taller[b] = p.First.Rows(), &f, &next
			}
			scenario.Base = taller[b]
		}
		if own, rest = cutsOf(i, rest); len(own) > 0 {
			scenario.Base, scenario.Changes = extended(scenario.Spelt(), starts[i], own), nil
		}
	}
	return &p
}

// extended returns a block, whose columns begin at start, with more rows.
func extended(b *model.Block, start int, cuts []cut) *model.Block {
	next, m := *b, b.Rows()
	next.RowLower, next.RowUpper, next.RowNames = slices.Clip(b.RowLower), slices.Clip(b.RowUpper), nil
	var a, t sparse.Triplets
	for entries, old := range map[*sparse.Triplets]*sparse.Matrix{&a: b.A, &t: b.T} {
		for j := range old.Cols {
			rows, values := old.Column(j)
			for k, i := range rows {
				entries.Add(int(i), j, values[k])
			}
		}
	}
	for i, c := range cuts {
		next.RowLower, next.RowUpper = append(next.RowLower, math.Inf(-1)), append(next.RowUpper, c.side)
		for k, j := range c.columns {
			if j >= start {
				a.Add(m+i, j-start, c.values[k])
			} else {
				t.Add(m+i, j, c.values[k])
			}
		}
	}
	next.A, next.T = a.Matrix(m+len(cuts), b.A.Cols), t.Matrix(m+len(cuts), b.T.Cols)
	return &next
}

// cutsLast returns a point of the problem with cuts, with their multipliers moved behind those of all other rows.
func (s *search) cutsLast(point *model.Solution) *model.Solution {
	if point == nil || len(s.cuts) == 0 {
		return point
	}
	_, ends := s.problem.Offsets()
	y, from, rest := make([]float64, 0, len(point.Y)), point.Y, s.cuts
	var own []cut
	var last []float64
	for k, end := range ends {
		own, rest = cutsOf(k-1, rest)
		n := end - len(y)
		y, last, from = append(y, from[:n]...), append(last, from[n:n+len(own)]...), from[n+len(own):]
	}
	return &model.Solution{X: point.X, Y: append(y, last...)}
}
