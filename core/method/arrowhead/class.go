package arrowhead

import (
	"fmt"

	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/method/lanes"
	"cantle/core/model"
)

// class is the analysis of the scenarios that share a pattern: either in lanes, or one by one.
type class struct {
	model.Class
	matrix *kkt.Matrix
	// borders lists the first-stage indices, rows after columns, that the members touch: once for
	// all, or for each member.
	borders  [][]int32
	plan     *lanes.Plan
	analysis *kkt.Analysis
}

// apart reports whether the members differ in their borders.
func (c *class) apart() bool { return len(c.borders) > 1 }

func (c *class) analyse(w *task.Worker, arena *memory.Arena, cache *kkt.Cache, p *model.Problem) (err error) {
	if len(c.Members) >= kernel.LeastInLanes {
		c.plan, err = lanes.NewPlan(w, arena, cache, p, c.Class, c.matrix, c.apart())
		if err != nil || c.plan != nil && worthKeeping(c.plan.SchurEntries(), float64(c.plan.WholeEntries()*len(c.Members)/len(c.borders))) {
			return err
		}
		c.plan = nil
	}
	form, err := cache.Choose(w, arena, c.matrix, len(c.Members), nil)
	if err == nil {
		c.analysis, err = cache.Analyse(w, arena, form)
	}
	return err
}

func (c *class) work() kkt.Work {
	if c.plan != nil {
		return c.plan.Work()
	}
	return c.analysis.Work()
}

func (c *class) describe() string {
	if c.plan != nil {
		return c.plan.Describe()
	}
	return fmt.Sprintf("%s, one by one", c.analysis.Form)
}

// batchSize returns the number of scenarios in each batch but the last.
func (c *class) batchSize() int {
	groups, entries := task.Pieces(len(c.Members), kernel.Lanes), kernel.Lanes*(c.Base.Columns()+c.Base.Rows()+1)
	batches := max(min(maxBatches, max(maxSchurEntries, len(c.Members)*c.plan.WholeEntries())/(c.plan.SchurEntries()+1)), 1)
	if c.apart() {
		batches = maxBatches
	}
	return kernel.Lanes * max(task.Pieces(groups, batches), task.Pieces(leastBatchEntries, entries))
}
