package lanes

import (
	"fmt"
	"math"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// ErrBreakdown reports a pivot that is not finite.
var ErrBreakdown = fmt.Errorf("%w: a scenario's pivot overflowed", dense.ErrBreakdown)

var ones = []kernel.Lane{{1, 1, 1, 1, 1, 1, 1, 1}}

// A panel is worked through by stripRows rows, which fit the second-level cache and are worth a task.
const stripRows = 18 * kernel.PanelRowMultiple

// Factor eliminates the interior of each scenario's matrix plus diag(diagonal), and returns
// how many pivots the rule repaired.
func (b *Batch) Factor(w *task.Worker, diagonal Vector, rule dense.Repair) (perturbed int, err error) {
	s := b.workspace.acquire(w, b.Plan)
	defer s.release()
	if !b.apart {
		clear(b.schur)
		clear(s.restSum)
	}
	for k := range b.groups {
		count, err := b.factorGroup(w, &b.groups[k], b.of(diagonal, k), s, rule)
		if perturbed += count; err != nil {
			return perturbed, err
		}
		b.collectRest(s, k)
	}
	b.finishSchur(s)
	return perturbed, w.Err()
}

func (b *Batch) factorGroup(w *task.Worker, g *group, diagonal [borderPart][]kernel.Lane, s *share, rule dense.Repair) (perturbed int, err error) {
	b.setTheta(g, diagonal[columnPart], s)
	for k := range b.steps {
		step := &b.steps[k]
		if step.hi > step.lo {
			step.open(g, diagonal, s)
		}
		count, err := eliminate(step.script, g.live, s, rule)
		if perturbed += count; err != nil {
			return perturbed, err
		}
		if step.panel != nil && step.panel.height > 0 {
			b.applyPanel(w, g, step.panel, s)
		}
		b.store(step.stores, s.stack, g)
		if err := w.Err(); err != nil {
			return perturbed, err
		}
	}
	return perturbed, nil
}

func (p *Plan) store(moves []kernel.Move, stack []kernel.Lane, g *group) {
	if p.streams {
		kernel.StreamLanes(moves, stack, g.factor)
	} else {
		kernel.MoveLanes(moves, stack, g.factor)
	}
}

func (b *Batch) setTheta(g *group, diagonal []kernel.Lane, s *share) {
	if !b.quadratic.empty() {
		copy(g.theta, diagonal)
		b.quadratic.run(g.values, ones, g.theta)
		diagonal = g.theta
	}
	kernel.Reciprocal(kernel.AsFloats(diagonal), 0, kernel.AsFloats(g.theta))
	for _, kept := range b.gatherColumns {
		g.theta[kept.From] = kernel.Lane{}
	}
	if !b.weigh.empty() {
		clear(s.weighted)
		b.weigh.run(g.values, g.theta, s.weighted)
	}
}

// open puts the step's columns of the reduced matrix on the stack.
func (t *step) open(g *group, diagonal [borderPart][]kernel.Lane, s *share) {
	clear(s.stack[t.lo:t.hi])
	t.condensed.set(nil, nil, g.theta, s.stack)
	t.constants.run(g.values, ones, s.stack)
	t.weighed.run(g.values, s.weighted, s.stack)
	for part, d := range diagonal {
		t.diagonal[part].run(nil, d, s.stack)
	}
	kernel.MoveMagnitudes(t.diagonals, s.stack, s.positions)
}

// eliminate runs a script, and repairs the pivots at which it stops.
func eliminate(script kernel.Script, live int, s *share, rule dense.Repair) (perturbed int, err error) {
	for len(script) > 0 {
		if script = kernel.Eliminate(script, s.stack, s.positions, rule.Threshold); len(script) == 0 {
			break
		}
		sign, pivots, magnitude := float64(script[kernel.PivotSign]), &s.stack[script[kernel.PivotAddress]], &s.positions[script[kernel.PivotPosition]]
		for l, size := range magnitude {
			if sign*pivots[l] > rule.Threshold*size {
				continue
			}
			pivot := rule.Substitute(sign*pivots[l], size)
			if !(pivot > 0 && pivot <= math.MaxFloat64) {
				return perturbed, BrokenLane(l)
			}
			if pivots[l], magnitude[l] = sign*pivot, 0; l < live {
				perturbed++
			}
		}
	}
	return perturbed, nil
}

// applyPanel finds the rows of L below the panel's diagonal block, and updates the later columns.
func (b *Batch) applyPanel(w *task.Worker, g *group, p *panel, s *share) {
	s.job = panelJob{panel: p, batch: b, group: g, stack: s.stack, magnitude: s.positions,
		LanePanel: kernel.LanePanel{U: s.stack[b.panelStart():], L: s.stack[b.panelStart()+b.panelLanes:], Width: int(p.width)}}
	if strips := task.Pieces(p.height, stripRows); strips > 1 {
		w.For(strips, s.solveStrip)
		w.For(strips, s.updateStrip)
		return
	}
	s.job.solve(w, 0)
	s.job.update(w, 0)
}

// panelJob is the panel at work. Its strips of rows write to different places.
type panelJob struct {
	*panel
	kernel.LanePanel
	batch            *Batch
	group            *group
	stack, magnitude []kernel.Lane
}

func (j *panelJob) solve(_ *task.Worker, strip int) {
	lo, hi := strip*stripRows, min((strip+1)*stripRows, j.height)
	j.Solve(j.columns, j.stack, lo, hi)
	j.batch.store(j.stores[strip], j.stack, j.group)
	if lo < len(j.interior) {
		j.AddMagnitudes(lo, j.interior[lo:min(hi, len(j.interior))], j.magnitude)
	}
}

// update counts strips from the last, which is the longest and was the last to be solved.
func (j *panelJob) update(w *task.Worker, strip int) {
	lo := (task.Pieces(j.height, stripRows) - 1 - strip) * stripRows
	hi := min(lo+stripRows, j.height)
	if w.Err() != nil {
		return
	}
	for k := range j.targets {
		j.Subtract(&j.targets[k], lo, hi, j.stack)
	}
	j.SubtractSums(&j.schur, lo, hi, &j.group.weight, j.batch.schur)
}
