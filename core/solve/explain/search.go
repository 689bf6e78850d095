package explain

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"cantle/core/machine/memory"
	"cantle/core/model"
	"cantle/core/solve"
)

// search looks for a small edge of a cone.
type search struct {
	solve.Run
	*cone
	began time.Time
	given ray     // by the solve
	scale float64 // the gain of that ray, for a largest weight of 1

	best        ray // nil until one is better than given
	irreducible bool
}

// findEdge returns the best ray that it has found, which at worst is the given one, even beside an error.
func findEdge(run solve.Run, p *model.Problem, given *model.Solution) (best *model.Solution, irreducible bool, err error) {
	s := &search{Run: run, began: time.Now()}
	if err = s.run(p, given); s.best == nil {
		return given, s.irreducible, err
	}
	return s.toSolution(s.best), s.irreducible, err
}

func (s *search) begin(p *model.Problem, given *model.Solution) (err error) {
	if s.cone, err = newCone(s.Run, p, given.X != nil); err != nil {
		return err
	}
	s.Arena.Require(bytesPerElement * int64(len(s.lower)))
	s.given = s.fromSolution(given)
	gain, _ := s.gain(s.given)
	s.scale = gain / costs(func(int) float64 { return 1 }).dearest(s.given)
	return nil
}

func (s *search) run(p *model.Problem, given *model.Solution) (err error) {
	defer memory.Recover(&err)
	if err := s.begin(p, given); err != nil {
		return err
	}
	s.logf("the solve's ray has %s", counted(s.size(s.given), "member"))
	for lines := range s.candidates {
		if err := s.explore(s.around(lines)); err != nil {
			return err
		}
		if s.isSettled() {
			break
		}
	}
	if !s.irreducible {
		_, err = s.consider(s.given, s.plainCosts())
	}
	switch {
	case err != nil || s.isFinal():
		return err
	case s.irreducible:
		return s.thin()
	}
	return s.filter()
}

func (s *search) isSettled() bool { return s.irreducible && s.isClear(s.best) }
func (s *search) isFinal() bool   { return s.isSettled() && s.size(s.best) <= s.smallEnough() }

func (s *search) smallEnough() int {
	if s.directions {
		return 1
	}
	return smallConflict
}

// isClear reports whether other solvers, with their looser tolerances, will see a conflict too.
func (s *search) isClear(r ray) bool { return s.directions || s.margin(r) >= clearMargin }

// candidates yields growing sets of lines among which to search, and last all of them: those of the
// scenarios in which the given ray is largest, or in a large flat problem those in which it is not noise.
func (s *search) candidates(yield func(lines []int) bool) {
	scenarios := s.rankScenarios()
	for count := 1; count < len(scenarios); count *= scenarioGrowth {
		lines := span(nil, 0, s.starts[0])
		for _, i := range slices.Sorted(slices.Values(scenarios[:count])) {
			lines = span(lines, s.starts[i], s.starts[i+1])
		}
		if !yield(lines) {
			return
		}
	}
	if len(scenarios) == 0 && s.m.Entries() > largeProblem {
		if lines := s.above(s.given, s.plainCosts(), candidateLevel).elements(); 2*len(lines) < s.m.Cols && !yield(lines) {
			return
		}
	}
	yield(span(nil, 0, s.m.Cols))
}

func span(list []int, from, to int) []int {
	for k := from; k < to; k++ {
		list = append(list, k)
	}
	return list
}

// rankScenarios orders the scenarios by the size of the given ray in them, the largest first.
func (s *search) rankScenarios() []int {
	sizes := make([]float64, len(s.starts))
	for _, t := range s.lines(s.given) {
		sizes[scenarioOf(s.starts, t.element)+1] += math.Abs(t.weight)
	}
	scenarios := span(nil, 0, len(s.starts)-1)
	slices.SortStableFunc(scenarios, func(a, b int) int { return cmp.Compare(sizes[b+1], sizes[a+1]) })
	return scenarios
}

// explore finds the cheapest rays among some elements, for several costs. The cheapest is seldom the
// smallest, so a small LP is solved again with costs that lead elsewhere.
func (s *search) explore(elements []int) error {
	s.logf("searching among %s", counted(len(elements), "candidate"))
	lp, err := s.newSparsest(s.Run, elements, s.scale)
	if lp != nil {
		defer lp.close()
	}
	if err != nil {
		return err
	}
	bases := [...]costs{s.plainCosts(), s.balancedCosts(elements)}
	affordable := min(exploredEntries/(1+s.entries(elements)), mostRounds)
	for round := 0; round < mostRounds && (round < affordable || !s.isSettled() && round < len(bases)); round++ {
		base := bases[round%len(bases)]
		cost := base
		if round == len(bases) {
			cost = base.avoiding(s.best)
		} else if round > len(bases) {
			cost = base.scattered(round)
		}
		rough, status, err := lp.solve(cost)
		if err != nil || status == model.Infeasible {
			return err
		}
		if _, err := s.consider(rough, base); err != nil || s.isFinal() {
			return err
		}
		if status != model.Optimal && round >= len(bases)-1 { // other costs would be slow to fail too
			break
		}
	}
	return nil
}

// above returns the lines of r that cost more than a share of the dearest.
func (s *search) above(r ray, cost costs, share float64) ray {
	lines := s.lines(r)
	least := share * cost.dearest(lines)
	return slices.DeleteFunc(slices.Clone(lines), func(t term) bool { return cost(t.element)*math.Abs(t.weight) <= least })
}

// consider seeks an edge near a rough ray, taking less and less of that for noise.
func (s *search) consider(rough ray, cost costs) (ray, error) {
	tried := 0
	for _, level := range noiseLevels {
		r := s.withSlacks(s.above(rough, cost, level), level)
		if len(r) == tried {
			continue
		}
		tried = len(r)
		if s.holds(r) {
			s.offer(r, false)
		}
		edge, err := s.purify(s.Run, r, cost)
		if edge != nil {
			s.offer(edge, true)
		}
		if err != nil || edge != nil {
			return edge, err
		}
	}
	return nil, nil
}

// offer keeps a ray if it is the best so far: irreducible before all, then clear, then light.
func (s *search) offer(r ray, irreducible bool) {
	better := s.size(r) < s.size(s.current())
	switch {
	case irreducible != s.irreducible:
		better = irreducible
	case irreducible && !(s.isClear(r) && s.isClear(s.best)):
		better = s.margin(r) > s.margin(s.best)
	case irreducible:
		better = s.burden(r) < s.burden(s.best)
	}
	if better {
		s.best, s.irreducible = r, irreducible
		if irreducible {
			s.logf("%s, irreducible", counted(s.size(r), "member"))
		}
	}
}

// burden is the size of a ray, and more if its weights are very uneven. The least of those matters only at
// huge points, so that neither a person nor another solver can tell that it is needed.
func (s *search) burden(r ray) float64 {
	return float64(s.size(r)) * math.Pow(spreadBurden, math.Log10(max(r.spread()/harmlessSpread, 1)))
}

func (s *search) current() ray {
	if s.best == nil {
		return s.given
	}
	return s.best
}

func (s *search) logf(format string, args ...any) {
	s.Log(fmt.Sprintf("explain: %s (%.2f s)", fmt.Sprintf(format, args...), time.Since(s.began).Seconds()))
}
