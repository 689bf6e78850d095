package ldl

import (
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

const (
	// stepWork is the least work, in flops, that is worth a step: some 20 µs.
	stepWork = 1e6
	// factorRuns is the number of runs aimed at: several for each thread of a large machine.
	factorRuns = 512
	// gatherSteps bounds the number of steps that long lists of updates add.
	gatherSteps = 2048
)

type stepKind int32

const (
	stepJoin   stepKind = iota // only collects dependencies
	stepPanels                 // computes the panels [lo, hi)
	stepGather                 // applies the updates [lo, hi) of a tile, which it assembles first if lo is 0
	stepFinish                 // divides a tile by the pivots, or finds them
)

type step struct {
	kind         stepKind
	tile, lo, hi int32
}

// factorPlan is the factorization as a graph of steps.
type factorPlan struct {
	graph *task.Graph
	steps []step
}

func (plan *factorPlan) add(s step, after ...int) int {
	id := plan.graph.Add()
	plan.steps = append(plan.steps, s)
	for _, before := range after {
		plan.graph.Edge(before, id)
	}
	return id
}

// factorPlanner knows, for the runs planned so far, when each is complete.
type factorPlanner struct {
	*builder
	grain  float64 // the work of a step that gathers
	runOf  []int32
	done   []int   // the step after which a run and all its descendants are complete
	oldest []int32 // the first of those descendants
}

// planFactorization makes one step of each run of light panels. A tile of a heavy panel gathers its
// updates in several steps, each of which waits for its own sources only. The panels at the top of
// the tree thus take their updates from below side by side, and not one after the other.
func (b *builder) planFactorization() {
	work := b.work[:b.owned]
	heavy := func(p int) bool { return b.panels[p].tiles > 1 || work[p] >= stepWork }
	starts := cutRuns(b.parent, work, max(stepWork, arrays.Sum(work)/factorRuns), heavy)
	children, runOf := runChildren(b.parent, starts)

	plan := &b.factorPlan
	plan.graph = task.NewGraph(0)
	f := factorPlanner{builder: b, grain: max(stepWork, arrays.Sum(work)/gatherSteps), runOf: runOf,
		done: make([]int, len(children)), oldest: make([]int32, len(children))}
	for r, list := range children {
		var after []int
		f.oldest[r] = int32(r)
		for _, child := range list {
			after, f.oldest[r] = append(after, f.done[child]), min(f.oldest[r], f.oldest[child])
		}
		if p := starts[r]; heavy(int(p)) {
			f.done[r] = plan.add(step{}, append(after, f.planTiles(&b.panels[p])...)...)
		} else {
			f.done[r] = plan.add(step{kind: stepPanels, lo: p, hi: starts[r+1]}, after...)
		}
	}
}

// planTiles adds the steps of a heavy panel, and returns the last of each tile.
func (f *factorPlanner) planTiles(p *panel) (finished []int) {
	for t := p.tile; t < p.tile+p.tiles; t++ {
		after := append([]int{f.planGathering(t)}, finished[:min(len(finished), 1)]...)
		finished = append(finished, f.factorPlan.add(step{kind: stepFinish, tile: t}, after...))
	}
	return finished
}

// planGathering adds a chain of steps that applies a tile's updates, and returns the last. The
// updates from the last run, which is likely to be late, have a step to themselves.
func (f *factorPlanner) planGathering(t int32) (last int) {
	updates := f.updatesOf(t)
	runAt := func(k int) int32 { return f.runOf[updates[k].source] }
	var after []int
	for lo, hi := 0, 0; ; lo = hi {
		var sources []int32 // without those that descend from another
		for work := 0.0; hi < len(updates); hi++ {
			if r := runAt(hi); hi == lo || r != runAt(hi-1) {
				if hi > lo && (work >= f.grain || r == runAt(len(updates)-1)) {
					break
				}
				for len(sources) > 0 && sources[len(sources)-1] >= f.oldest[r] {
					sources = sources[:len(sources)-1]
				}
				sources = append(sources, r)
			}
			u := &updates[hi]
			work += updateWork(float64(u.rows)*float64(u.cols), f.panels[u.source].width)
		}
		for _, r := range sources {
			after = append(after, f.done[r])
		}
		last = f.factorPlan.add(step{stepGather, t, int32(lo), int32(hi)}, after...)
		if after = append(after[:0], last); hi == len(updates) {
			return last
		}
	}
}
