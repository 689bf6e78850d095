package ldl

import (
	"math"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// The work of a solve is counted in entries of L.
const (
	// solveGrain is the least work of a task: some 20 µs.
	solveGrain = 1 << 16
	// solveRuns is the number of runs aimed at. Each has slots to clear and to collect, so
	// there are fewer than in the factorization.
	solveRuns = 64
	// The entries that can be read in the time of starting a panel, and of one scattered access.
	panelReads = 24
	rowReads   = 3
)

// solvePlan is the two triangular solves as graphs over runs of panels.
//
// In the forward solve, different runs have sums for the same later row. Each adds them up in
// slots of its own, which extend the vector, and the run that owns the row collects the slots
// in a fixed order.
type solvePlan struct {
	forward, backward *task.Graph // task k of backward is the run len(runs)−1−k
	runs              []solveRun
	panels            []kernel.SparsePanel // Analysis.panels, as the kernels read them
	rows              []int32              // Analysis.rows, with a slot in place of each row outside the run
	toBorder          []transfer           // collected after the last run
	length            int                  // of the vector with its slots
}

type solveRun struct {
	lo, hi         int32 // its panels
	slotLo, slotHi int32
	incoming       []transfer
}

type transfer struct{ slot, row int32 }

// isSplit reports whether the product with p's rows is worth several tasks.
func (p *panel) isSplit() bool { return int(p.width)*int(p.below) >= 2*solveGrain }

func (b *builder) planSolves() {
	work := b.work[:b.owned]
	b.solvePlan.panels = make([]kernel.SparsePanel, b.owned)
	for k := range work {
		p := &b.panels[k]
		b.solvePlan.panels[k] = kernel.SparsePanel{Values: p.values, Rows: p.rows, First: p.first, Width: p.width, Below: p.below, Stride: p.stride}
		work[k] = panelReads + rowReads*float64(p.below) + float64(p.width)*float64(p.below+p.width/2)
	}
	starts := []int32{0, int32(b.owned)}
	if sum := arrays.Sum(work); sum >= 4*solveGrain && b.Order()+len(b.rows) < math.MaxInt32 {
		starts = cutRuns(b.parent, work, max(solveGrain, sum/solveRuns), func(p int) bool { return b.panels[p].isSplit() })
	} else if b.owned == 0 {
		starts = starts[:1]
	}
	children, runOf := runChildren(b.parent, starts)
	plan, last := &b.solvePlan, len(children)-1
	plan.forward, plan.backward = task.NewGraph(last+1), task.NewGraph(last+1)
	plan.runs = make([]solveRun, last+1)
	for r, list := range children {
		plan.runs[r].lo, plan.runs[r].hi = starts[r], starts[r+1]
		for _, child := range list {
			plan.forward.Edge(int(child), r)
			plan.backward.Edge(last-r, last-int(child))
		}
	}
	b.assignSlots(runOf)
}

// assignSlots redirects the rows that leave each run. The last run alone writes to the border directly.
func (b *builder) assignSlots(runOf []int32) {
	plan := &b.solvePlan
	plan.rows, plan.length = b.rows, b.Order()
	if len(plan.runs) <= 1 {
		return
	}
	plan.rows = memory.Make[int32](b.arena, len(b.rows))
	copy(plan.rows, b.rows)
	slotOf := make([]int32, b.Order())
	for r := range plan.runs[:len(plan.runs)-1] {
		run := &plan.runs[r]
		run.slotLo = int32(plan.length)
		first, last := &b.panels[run.lo], &b.panels[run.hi-1]
		for k := first.rows; k < last.rows+int(last.below); k++ {
			row := b.rows[k]
			if row < last.end() {
				continue
			}
			if slotOf[row] < run.slotLo {
				slotOf[row] = int32(plan.length)
				plan.length++
				list := &plan.toBorder
				if int(row) < b.pivots {
					list = &plan.runs[runOf[b.panelOf[row]]].incoming
				}
				*list = append(*list, transfer{slotOf[row], row})
			}
			plan.rows[k] = slotOf[row]
		}
		run.slotHi = int32(plan.length)
	}
}
