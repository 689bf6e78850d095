package solve

import (
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/prepare/presolve"
)

// stage is a step of a solve. Those before iterating depend on the pattern, and their results are kept.
type stage int

const (
	validating stage = iota
	findingStructure
	presolving
	scaling
	analysing
	iterating // with restoring and judging, which each candidate goes through
)

// stages holds what each stage has returned.
type stages struct {
	recipe
	next stage // the first that is not done

	given    *model.Problem
	verdict  verdict
	blocks   *decomposition
	reduced  *presolve.Reduction
	scaled   *scaled
	analysed *analysed

	blocksArena, arena *memory.Arena // of the structure, and of all that follows
}

// run does the stages up to last that are not yet done, unless one of them finds nothing to solve.
func (s *stages) run(e *env, last stage, g *goal) (err error) {
	for s.next <= last && s.solvable() {
		switch s.next {
		case validating:
			s.verdict, err = validate(e, s.given)
		case findingStructure:
			s.blocksArena = e.Arena.Child()
			s.blocks, err = findStructure(e, s.blocksArena, s.given, s.verdict)
		case presolving:
			s.arena = e.Arena.Child()
			s.reduced, err = presolveBy(e, s.arena, s.blocks, s.recipe)
		case scaling:
			s.scaled, err = scaleBy(e, s.arena, s.reduced.Problem, s.blocks.method, s.recipe)
		case analysing:
			s.analysed, err = analyse(e, s.arena, s.scaled)
		case iterating:
			return s.analysed.iterate(e, s.scaled, s.tactics, g.restrict(s.reduced), func(point *model.Solution) bool {
				defer e.phases.start("postsolve")()
				return g.judge(s.reduced.Restore(point))
			})
		}
		if err != nil {
			s.rewind(min(s.next, presolving))
			return err
		}
		s.next++
	}
	return nil
}

// solvable is false if the bounds are crossed, or if presolve has seen signs that there is no optimum.
func (s *stages) solvable() bool {
	return s.verdict.crossed == "" && (s.reduced == nil || s.reduced.Suspicion == model.Unsolved)
}

// rewind frees the results from a stage on, which is presolving or an earlier one. It is collective.
func (s *stages) rewind(to stage) {
	if s.analysed != nil {
		s.analysed.system.Close()
	}
	s.arena.Release()
	s.next, s.reduced, s.scaled, s.analysed = min(s.next, to), nil, nil, nil
	if to <= findingStructure {
		s.blocksArena.Release()
		s.verdict, s.blocks, s.next = verdict{}, nil, validating
	}
}

// branch returns stages for another problem that has the structure of s's.
func (s *stages) branch(p *model.Problem, r recipe) *stages {
	return &stages{recipe: r, next: presolving, blocks: &decomposition{problem: p, consistent: p, method: s.blocks.method}}
}

func presolveBy(e *env, arena *memory.Arena, d *decomposition, r recipe) (*presolve.Reduction, error) {
	if !r.presolve {
		return &presolve.Reduction{Problem: d.consistent}, nil
	}
	defer e.phases.start("presolve")()
	reduced, err := presolve.Reduce(e.Worker, arena, e.Ranks, d.consistent, presolve.Options{Forgiven: max(e.Tolerance, r.forgiven), Mutable: d.mutable})
	if err == nil && reduced.Suspicion == model.Unsolved {
		e.logf("presolve: %s", reduced.Summary)
	}
	return reduced, err
}

// update takes edits of the given problem through the stages that are done, and undoes those that they
// invalidate. With foreseen, all are of mutable elements. It is collective.
func (s *stages) update(e *env, edits []model.Edit, foreseen bool) (err error) {
	s.given = s.given.Edited(edits)
	if reduce.Any(e.Ranks, slices.ContainsFunc(edits, inMatrix)) || s.blocks == nil {
		s.rewind(validating)
		return nil
	}
	s.verdict.crossed, s.verdict.touching = crossedBounds(e, s.given)
	s.blocks.take(s.blocks.problem.Edited(s.blocks.translate(edits)), s.verdict)
	kept := s.analysed != nil && !reduce.Any(e.Ranks, s.presolve && !foreseen)
	if kept {
		kept, err = s.reduced.Update(s.blocks.consistent)
	}
	if kept && err == nil {
		err = s.scaled.update(e, s.reduced.Problem)
	}
	if !kept || err != nil {
		s.rewind(presolving)
	}
	return err
}
