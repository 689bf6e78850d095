package lanes

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Batch is a run of groups that one task works through. Its part of a flat vector is a run of
// columns and a run of rows, in which the groups follow each other, each interleaved. Border
// vectors are plain, and contributions to them are weighted by the scenarios' probabilities.
//
// Either all scenarios have one border, or they are apart: each has its own, and a border vector
// holds these end to end.
type Batch struct {
	*Plan
	workspace *Workspace
	groups    []group
	schur     []float64 // the Schur complements' sum, or each scenario's if apart
}

// group is eight scenarios. Where there are fewer, the last is repeated with weight zero.
type group struct {
	live   int
	weight kernel.Lane
	values []kernel.Lane // the varying entries
	theta  []kernel.Lane // of the condensed columns; zero at the others
	factor []kernel.Lane // on the stored pattern
}

// NewBatch returns the batch of the given members of the plan's class.
func (p *Plan) NewBatch(arena *memory.Arena, workspace *Workspace, problem *model.Problem, members []int) (b *Batch, err error) {
	defer memory.Recover(&err)
	b = &Batch{Plan: p, workspace: workspace, groups: make([]group, task.Pieces(len(members), kernel.Lanes))}
	complements := 1
	if p.apart {
		complements = len(b.groups) * kernel.Lanes
	}
	b.schur = memory.Make[float64](arena, complements*p.SchurEntries())
	n := len(b.groups)
	values, thetas, factors := memory.Make[kernel.Lane](arena, n*p.values), memory.Make[kernel.Lane](arena, n*p.columns), memory.Make[kernel.Lane](arena, n*p.entries())
	for k := range b.groups {
		g, own := &b.groups[k], members[k*kernel.Lanes:]
		g.live = min(len(own), kernel.Lanes)
		g.values, g.theta, g.factor = carve(&values, p.values), carve(&thetas, p.columns), carve(&factors, p.entries())
		for lane := range kernel.Lanes {
			scenario := &problem.Scenarios[own[min(lane, g.live-1)]]
			p.loadValues(g, lane, scenario)
			if lane < g.live {
				g.weight[lane] = scenario.Probability
			}
		}
	}
	return b, nil
}

func (p *Plan) loadValues(g *group, lane int, scenario *model.Scenario) {
	if p.values == 0 {
		return
	}
	for f, slots := range p.slots {
		base := p.base.Array(model.Field(f))
		for k, slot := range slots {
			if slot >= 0 {
				g.values[slot][lane] = base[k]
			}
		}
	}
	for _, c := range scenario.Changes {
		if slots := p.slots[c.Field]; slots != nil && slots[c.Index] >= 0 {
			g.values[slots[c.Index]][lane] = c.Value
		}
	}
}

func carve(space *[]kernel.Lane, n int) []kernel.Lane {
	head := (*space)[:n:n]
	*space = (*space)[n:]
	return head
}

// Vector is a batch's part of a flat vector.
type Vector struct {
	Columns, Rows []float64
}

// of returns the columns and the rows of group k.
func (b *Batch) of(v Vector, k int) [borderPart][]kernel.Lane {
	return [...][]kernel.Lane{
		kernel.AsLanes(v.Columns)[k*b.columns : (k+1)*b.columns],
		kernel.AsLanes(v.Rows)[k*b.rows : (k+1)*b.rows],
	}
}

// Multiply sets product and borderProduct to the matrix, without its diagonal D, times x and border.
func (b *Batch) Multiply(w *task.Worker, x Vector, border []float64, product Vector, borderProduct []float64) {
	s := b.workspace.acquire(w, b.Plan)
	defer s.release()
	b.shareBorder(border, s.border)
	clear(s.borderSum)
	for k := range b.groups {
		if k%b.pollGroups == 0 && w.Err() != nil {
			return
		}
		g, in, out := &b.groups[k], b.of(x, k), b.of(product, k)
		b.loadBorder(k, border, s.border)
		from := [parts][]kernel.Lane{in[columnPart], in[rowPart], s.border}
		to := [parts][]kernel.Lane{out[columnPart], out[rowPart], s.positions[:b.form.Border]}
		for part := range to {
			b.multiply[part].set(g.values, nil, from[partner[part]], to[part])
			for other := range from {
				if p := &b.multiplyOther[part][other]; !p.empty() {
					p.run(g.values, from[other], to[part])
				}
			}
		}
		b.addToBorder(s, k, to[borderPart], borderProduct)
	}
	b.finishBorder(s, borderProduct)
}
