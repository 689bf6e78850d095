package ldl

import "cantle/core/task"

// factorRuns is the number of runs aimed at: several for each thread of a large machine.
const factorRuns = 512

type stepKind int32

const (
	stepJoin   stepKind = iota // only collects dependencies
	stepPanels                 // computes the panels [lo, hi)
	stepGather                 // assembles tile lo and applies its first hi updates
	stepFinish                 // applies the other updates of tile lo, and divides by the pivots
)

type step struct {
	kind   stepKind
	lo, hi int32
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

// planFactorization makes one step of each run of light panels, and two of each tile of a heavy
// one. A heavy panel need not wait for a heavy child just before it to gather its other
// updates, which keeps threads busy while that child's diagonal block is factored.
func (b *builder) planFactorization() {
	work := b.work[:b.owned]
	heavy := func(p int) bool { return b.panels[p].tiles > 1 || work[p] >= tileWork }
	starts := cutRuns(b.parent, work, max(tileWork, total(work)/factorRuns), heavy)
	children, _ := runChildren(b.parent, starts)

	plan := &b.factorPlan
	plan.graph = task.NewGraph(0)
	done := make([]int, len(children)) // the last step of each run
	ready := 0                         // the step that ends the latest heavy panel's descendants
	for r, list := range children {
		after, p := make([]int, len(list)), starts[r]
		for k, child := range list {
			after[k] = done[child]
		}
		if !heavy(int(p)) {
			done[r] = plan.add(step{stepPanels, p, starts[r+1]}, after...)
			continue
		}
		late := int32(-1)
		if p > 0 && b.parent[p-1] == p && heavy(int(p-1)) {
			late, after[len(after)-1] = p-1, ready
		}
		early := plan.add(step{}, after...)
		if ready = early; late >= 0 {
			ready = plan.add(step{}, early, done[r-1])
		}
		done[r] = b.planTiles(&b.panels[p], late, early, ready)
	}
}

// planTiles adds the steps of a heavy panel and returns the last. All its sources but late are
// complete after step early, and that one after step ready.
func (b *builder) planTiles(p *panel, late int32, early, ready int) int {
	plan := &b.factorPlan
	var finished []int
	for t := p.tile; t < p.tile+p.tiles; t++ {
		updates := b.updatesOf(t)
		count := int32(len(updates))
		if count > 0 && updates[count-1].source == late {
			count--
		}
		gathered := plan.add(step{stepGather, t, count}, early)
		finished = append(finished, plan.add(step{stepFinish, t, count}, gathered, ready))
		ready = finished[0]
	}
	return plan.add(step{}, finished...)
}
