package explain

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/model"
)

// filter leaves out each term of the best ray in turn, the smallest first (Chinneck and Dravnieks 1991).
// If the others hold no ray, the term is needed. If they do, the set shrinks to that ray's support.
// It gives up if the LPs keep showing neither.
func (s *search) filter() error {
	s.logf("testing %s one by one", counted(len(s.current()), "member"))
	undecided := 0
	for _, t := range s.current().smallestFirst() {
		members := s.current().elements()
		k, present := slices.BinarySearch(members, t.element)
		if !present {
			continue
		}
		rough, status, err := s.sparsestAmong(slices.Delete(members, k, k+1))
		if err == nil {
			_, err = s.consider(rough, s.plainCosts())
		}
		if err != nil || s.irreducible {
			return err
		}
		if status != model.Infeasible && slices.Contains(s.current().elements(), t.element) {
			undecided++
		}
		if undecided == mostUndecided {
			break
		}
	}
	s.best, s.irreducible = s.current(), undecided == 0
	return nil
}

// thin filters the lines of an edge alone, and lets any slack take their place. That leads to other edges.
// It ends the chains of ever smaller weights that an ℓ₁ norm gets for nothing.
func (s *search) thin() error {
	edge, budget, failures := s.best, thinnedEntries, 0
	for _, t := range s.lines(edge).smallestFirst() {
		lines := s.lines(edge).elements()
		k, present := slices.BinarySearch(lines, t.element)
		if !present || len(lines) == 1 {
			continue
		}
		elements := s.around(slices.Delete(lines, k, k+1))
		if budget -= s.entries(elements); budget < 0 || failures == patience {
			break
		}
		rough, _, err := s.sparsestAmong(elements)
		if err != nil {
			return err
		}
		thinner, err := s.consider(rough, s.plainCosts())
		if err != nil {
			return err
		}
		if failures++; thinner != nil {
			edge, failures = thinner, 0
		}
	}
	return nil
}

func (r ray) smallestFirst() []term {
	return slices.SortedStableFunc(slices.Values(r), func(a, b term) int { return cmp.Compare(math.Abs(a.weight), math.Abs(b.weight)) })
}

func (s *search) sparsestAmong(elements []int) (ray, model.Status, error) {
	lp, err := s.newSparsest(s.Run, elements, s.scale)
	if lp != nil {
		defer lp.close()
	}
	if err != nil {
		return nil, model.Unsolved, err
	}
	return lp.solve(s.plainCosts())
}
