package presolve

import (
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Update makes d the reduction of p, which is the last problem with edits of mutable elements. It
// overwrites d.Problem. If it returns false, p needs a reduction of its own. It is collective.
func (d *Reduction) Update(p *model.Problem) (bool, error) {
	if d.first == nil {
		d.Problem = p
		return d.Suspicion == model.Unsolved, nil
	}
	sameScenarios := len(p.Scenarios) == 0 || &p.Scenarios[0] == &d.original.Scenarios[0]
	d.original = p
	var total outcome
	if err := reduce.Try(d.reducer, func() error {
		if total = d.replayFirst(); !sameScenarios {
			d.replayScenarios()
		}
		return d.worker.Err()
	}); err != nil {
		return false, err
	}
	total.merge(outcome{suspicion: d.scenarios.suspicion, overflow: d.scenarios.overflow})
	return d.agree(total) && d.addScenarios() || d.Suspicion != model.Unsolved, nil
}

func (d *Reduction) replayFirst() outcome {
	first := *d.original.First
	first.T = d.first.original.T
	d.first.original = &first
	d.first.replay(d.settled, nil)
	return outcome{suspicion: d.settled.suspicion, overflow: !d.first.setVectors(d.worker, d.settled)}
}

func (d *Reduction) replayScenarios() {
	d.scenarios = outcome{firstCost: make([]float64, d.original.First.Columns())}
	for _, o := range task.Map(d.worker, make([]outcome, len(d.pieces)), func(w *task.Worker, k int) outcome {
		if w.Err() != nil {
			return outcome{}
		}
		return d.pieces[k].reduce(w, d.original.Scenarios, d.Problem.Scenarios)
	}) {
		d.scenarios.merge(o)
	}
}
