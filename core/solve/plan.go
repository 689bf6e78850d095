package solve

import (
	"cmp"
	"errors"
	"math/bits"
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// Plan is a problem that is ready to be solved, and solved again after its numbers change. Its zero
// value is empty. Its calls are collective. An error is bad input or a lack of memory; from Prepare
// and Update it may also be the cause of a stop. A failed transport unwinds.
type Plan struct {
	env      *env
	stages   stages
	analyses kkt.Cache // outlive the problem, since the next may have its patterns
	mutable  map[model.Edit]bool
	held     *memory.Arena  // charged with what is kept outside Run.Arena
	borrowed *model.Problem // the caller's, which is not
	edits    int            // since Prepare
}

// env is what every stage and attempt may use.
type env struct {
	Run
	Options
	analyses *kkt.Cache
	phases   phases
	method   Method // the last that has begun
	begun    bool   // whether any has
	once     bool   // the plan is for one solve, so nothing is worth keeping
	grown    bool   // since the plan's memory was counted
}

// Prepare does all that depends on the pattern of problem, which must be valid and must not change.
// It replaces the plan's problem. The plan uses run from now on.
func (p *Plan) Prepare(run Run, problem *model.Problem, options Options) error {
	defer run.Worker.Charge(run.Arena)()
	if err := p.begin(run, problem, options, false); err != nil {
		return err
	}
	p.mutable = map[model.Edit]bool{}
	for _, e := range options.Mutable {
		p.mutable[e.Element()] = true
	}
	if p.stages.solvable() && !newtonFirst(p.env, p.stages.blocks.problem) {
		if err := p.stages.run(p.env, analysing, nil); err != nil {
			return err
		}
	}
	return p.count()
}

// begin takes a problem as far as its structure, which every method needs.
func (p *Plan) begin(run Run, problem *model.Problem, options Options, once bool) error {
	p.shrink()
	p.env = &env{Run: run, Options: options, analyses: &p.analyses, method: options.Method, once: once, grown: !p.analyses.Empty()}
	p.stages, p.borrowed, p.edits = stages{recipe: usual(options.Presolve), given: problem}, problem, 0
	p.env.phases.begin()
	logProblem(p.env, problem)
	if err := cmp.Or(run.Ranks.Agree(problem.CheckEdits(options.Mutable)), p.count()); err != nil {
		return err
	}
	p.env.grown = true
	return p.stages.run(p.env, findingStructure, nil)
}

// count charges the arena with all that the plan keeps elsewhere.
func (p *Plan) count() error {
	e := p.env
	if !reduce.Any(e.Ranks, e.grown) {
		return nil
	}
	p.held.Release()
	p.held, e.grown = e.Arena.Child(), false
	return e.Ranks.Agree(p.held.Hold([]any{&p.stages, &p.analyses, p.mutable}, p.borrowed, e.Worker))
}

// Update changes numbers of the problem. If all are Mutable, the next solve begins to iterate at once.
// Other costs and bounds need a new presolve, and entries of a matrix all the stages.
func (p *Plan) Update(edits []model.Edit) error {
	e := p.env
	defer e.Worker.Charge(e.Arena)()
	e.phases.begin()
	defer e.phases.start("update")()
	if err := e.Ranks.Agree(p.stages.given.CheckEdits(edits)); err != nil {
		return err
	}
	foreseen := !slices.ContainsFunc(edits, func(edit model.Edit) bool { return !p.mutable[edit.Element()] })
	// Edited arrays are copies. They are counted each time that the edits have doubled, since counting takes a pass.
	e.grown = e.grown || bits.Len(uint(p.edits+len(edits))) > bits.Len(uint(p.edits))
	p.edits += len(edits)
	err := p.stages.update(e, edits, foreseen)
	if p.stages.analysed == nil {
		p.analyses.Prune()
	}
	return err
}

// Solve solves the problem as it now is. Every end that is not an error is a status.
func (p *Plan) Solve(request Request) (*Result, error) {
	defer p.env.Worker.Charge(p.env.Arena)()
	p.env.phases.begin()
	result, err := p.search(request, p.stages.run(p.env, findingStructure, nil))
	if err == nil && p.count() != nil { // the result is worth more than the workspace
		p.stages.rewind(presolving)
		p.analyses.Release()
	}
	return result, err
}

// SolveOnce is Prepare and Solve for a problem that will not change. It frees each stage's memory as soon
// as it can, and keeps only the analyses, none of which lies in run.Arena.
func (p *Plan) SolveOnce(run Run, problem *model.Problem, options Options, request Request) (*Result, error) {
	defer run.Worker.Charge(run.Arena)()
	defer p.shrink()
	burdened := reduce.Any(run.Ranks, !p.analyses.Empty())
	result, err := p.search(request, p.begin(run, problem, options, true))
	if burdened && errors.As(err, new(*memory.LimitError)) && !reduce.Any(run.Ranks, run.Worker.Err() != nil) {
		run.Log("not enough memory beside the last problem's analyses: starting again without them")
		p.Close()
		return p.SolveOnce(run, problem, options, request)
	}
	return result, err
}

// shrink leaves only the analyses that the last problem has used.
func (p *Plan) shrink() {
	if p.env != nil {
		p.stages.rewind(validating)
		p.analyses.Prune()
		p.held.Release()
		p.env, p.stages, p.mutable, p.borrowed = nil, stages{}, nil, nil
	}
}

// Close frees all that the plan holds, and leaves it empty. After SolveOnce it is not collective.
func (p *Plan) Close() {
	p.shrink()
	p.analyses.Release()
}
