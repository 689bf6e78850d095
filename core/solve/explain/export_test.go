package explain

import (
	"cantle/core/model"
	"cantle/core/solve"
)

// Filter is the search of last resort alone.
func Filter(run solve.Run, p *model.Problem, given *model.Solution) (_ *model.Solution, irreducible bool, err error) {
	s := &search{Run: run}
	if err = s.begin(p, given); err == nil {
		err = s.filter()
	}
	if err != nil {
		return nil, false, err
	}
	return s.toSolution(s.current()), s.irreducible, nil
}

// Purify takes a ray to an edge without an LP.
func Purify(run solve.Run, p *model.Problem, given *model.Solution) (*model.Solution, error) {
	s := &search{Run: run}
	if err := s.begin(p, given); err != nil {
		return nil, err
	}
	edge, err := s.purify(run, s.given, s.plainCosts())
	if edge == nil {
		return nil, err
	}
	return s.toSolution(edge), nil
}

// FromRay returns the explanation that a ray makes.
func FromRay(ray *model.Solution, irreducible bool) *Explanation {
	e := &Explanation{Irreducible: irreducible}
	e.take(ray)
	return e
}
