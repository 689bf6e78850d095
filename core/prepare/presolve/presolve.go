// Package presolve removes the rows and columns of an LP or QP that need no solver, and
// extends a primal and dual solution of what is left to the whole problem.
//
// The rules follow Andersen and Andersen (1995), and never add to the matrix's size; each has
// a file, with its undo. They serve an interior-point method. A column that stays neither gains
// nor loses a bound for being implied. No undo asks whether a variable is at a bound: each moves
// multipliers by their sign, which keeps the dual objective and is continuous in the solution.
//
// The rules run once on the first stage, and once on each class of scenarios, with NaN for
// every number in which its members differ. They leave a list of steps, which is replayed on
// each member's own costs and bounds. So a class keeps its one pattern. A number that may change
// later is NaN in the same way, and an update is one more replay.
package presolve

import (
	"math"
	"slices"
	"unsafe"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// heapPerElement estimates the Go heap taken by lists and steps, in bytes for each row,
// column and entry of a block.
const heapPerElement = 48

// Reduction is a reduced problem and the way back from it.
type Reduction struct {
	// Problem has the original's sense and optimal value, and perhaps no rows or columns. It
	// lives as long as the arena, and is the original itself if nothing was removed.
	Problem *model.Problem
	// Suspicion is Infeasible, or Unbounded (if feasible), where presolve saw signs of that,
	// and then Problem is not to be solved. It proves nothing. Otherwise it is Unsolved.
	Suspicion model.Status
	Summary   Summary

	worker    *task.Worker
	reducer   reduce.Reducer
	forgiven  float64
	original  *model.Problem
	first     *plan
	settled   *values // the first stage after its steps
	rowNumber []int32 // of each first-stage row among those that are left
	classes   []*class
	pieces    []piece
	scenarios outcome // of the last replay on them
}

// Options say what presolve may assume.
type Options struct {
	Forgiven float64      // the contradiction, relative to its terms, that is put down to rounded data
	Mutable  []model.Edit // costs and bounds on which no reduction may rest
}

// Reduce presolves p, which must be valid and is not modified.
// It is collective, and fails only for lack of memory or because the worker was stopped.
func Reduce(w *task.Worker, arena *memory.Arena, r reduce.Reducer, p *model.Problem, o Options) (*Reduction, error) {
	d, known := &Reduction{worker: w, reducer: r, original: p, forgiven: o.Forgiven}, p
	if mutable := slices.Clone(o.Mutable); len(mutable) > 0 {
		for k := range mutable {
			mutable[k].Value = math.NaN()
		}
		known = p.Edited(mutable)
	}
	links, err := d.survey(arena, known)
	if err = r.Agree(err); err != nil {
		return nil, err
	}
	r.Max(links)
	kept := arena.Child()
	result, err := d.reduceBlocks(kept, known, links)
	if err = r.Agree(err); err != nil {
		kept.Release()
		return nil, err
	}
	usable := d.agree(result)
	if d.summarise(usable); !usable || d.Summary.counts == [rules]int{} || !d.addScenarios() {
		kept.Release()
		d.Problem, d.first, d.settled, d.classes, d.pieces = p, nil, nil, nil, nil
		d.Summary = Summary{Before: d.Summary.Before, After: d.Summary.Before}
	}
	return d, nil
}

// survey finds the classes. Its result is what their T forbids in each first-stage column,
// followed by a flag for each first-stage row that some F links.
func (d *Reduction) survey(arena *memory.Arena, p *model.Problem) (links []float64, err error) {
	classes := p.Classes()
	need := heapPerElement * blockSize(p.First)
	for _, c := range classes {
		touched := min(c.Base.T.Cols, c.Base.T.Entries()) // the others take only a place in the reduced T
		need += heapPerElement*(blockSize(c.Base)-c.Base.T.Cols+touched) + 8*c.Base.T.Cols
	}
	for i := range p.Scenarios {
		need += int(unsafe.Sizeof(model.Scenario{})) + len(p.Scenarios[i].Changes)*int(unsafe.Sizeof(model.Change{}))
	}
	if err := arena.Check(int64(need)); err != nil {
		return nil, err
	}
	d.classes = make([]*class, len(classes))
	err = d.worker.Try(len(classes), func(w *task.Worker, k int) error {
		if err := w.Err(); err != nil {
			return err
		}
		d.classes[k] = survey(p, classes[k])
		return nil
	})
	if err != nil {
		return nil, err
	}
	links = make([]float64, p.First.Columns()+p.First.Rows())
	for _, c := range d.classes {
		c.noteLinks(links)
	}
	return links, nil
}

// reduceBlocks does this rank's work. The first stage comes out the same on every rank.
func (d *Reduction) reduceBlocks(arena *memory.Arena, known *model.Problem, links []float64) (total outcome, err error) {
	defer memory.Recover(&err)
	p, w := d.original, d.worker
	if tooLarge(p.First) || slices.ContainsFunc(d.classes, func(c *class) bool { return tooLarge(c.Base) }) {
		return outcome{overflow: true}, nil
	}
	if err := d.reduceFirst(arena, known.First, links, &total); err != nil || total.suspicion != model.Unsolved {
		return total, err
	}
	for _, c := range d.classes {
		c.meet(d.first, d.settled)
	}
	families := families(d.classes)
	outcomes := make([]outcome, len(families))
	if err := w.Try(len(families), func(w *task.Worker, k int) error {
		return d.reduceFamily(w, arena, families[k], &outcomes[k])
	}); err != nil {
		return total, err
	}
	d.pieces = cut(d.classes)
	d.Problem = &model.Problem{Name: p.Name, ObjectiveName: p.ObjectiveName, Maximize: p.Maximize, Offset: p.Offset,
		First: d.first.reduced, Scenarios: make([]model.Scenario, len(p.Scenarios)), ScenarioNames: p.ScenarioNames}
	for _, o := range outcomes {
		total.merge(o)
	}
	if known != p {
		total.merge(d.replayFirst())
	} else {
		total.merge(outcome{overflow: !d.first.setVectors(w, d.settled)})
	}
	d.replayScenarios()
	total.merge(outcome{suspicion: d.scenarios.suspicion, overflow: d.scenarios.overflow})
	return total, w.Err()
}

func (d *Reduction) reduceFirst(arena *memory.Arena, first *model.Block, links []float64, o *outcome) error {
	n := first.Columns()
	b, outer := withLinkingTerm(first, links[n:])
	arena = arenaFor(arena, b)
	scratch := arena.Child()
	defer scratch.Release()
	d.settled = newValues(arena, b)
	s := newWorkspace(d.worker, scratch, b, d.original.Sign(), d.settled, outer)
	s.forgiven = d.forgiven
	for j, link := range links[:n] {
		s.restraints[j] |= restraint(link)
	}
	if s.run(); s.err != nil {
		return s.err
	}
	d.first = s.plan(arena, b, outer, nil)
	d.rowNumber = renumber(nil, d.first.rows, b.Rows())
	d.first.allocateVectors(arena)
	o.suspicion = s.suspicion
	return s.err
}
