package structure

import (
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// cut is a state of a sweep.
type cut struct {
	*sweep
	side   int // of its nets
	sets   forest
	border []int32
	cost   float64 // a first estimate, in the units of predict
	// largestShare is the share of the vertices in the largest component.
	largestShare float64
}

// alone marks a net without a vertex until it gets a component of its own.
const alone = linking - 1

// vertexLabels gives each vertex its component, numbered in the order of the roots.
func (c *cut) vertexLabels(w *task.Worker, arena *memory.Arena) (labels []int32, count int) {
	labels = memory.Make[int32](arena, len(c.sets))
	for v, parent := range c.sets {
		labels[v] = int32(count)
		count += int(uint32(parent) >> 31)
	}
	w.Ranges(len(labels), streamGrain, func(_ *task.Worker, lo, hi int) {
		for v := lo; v < hi; v++ {
			if c.excluded != nil && c.excluded[v] {
				labels[v] = shared
			} else if root := c.sets.root(int32(v)); int(root) != v {
				labels[v] = labels[root]
			}
		}
	})
	return labels, count
}

// labels gives each column its component.
func (c *cut) labels(w *task.Worker, arena *memory.Arena) labelling {
	vertices, count := c.vertexLabels(w, arena)
	if c.side == ofRows {
		return labelling{columns: vertices}
	}
	nets := memory.Make[int32](arena, c.nets.Cols)
	w.Ranges(len(nets), streamGrain, func(_ *task.Worker, lo, hi int) {
		for net := lo; net < hi; net++ {
			nets[net] = alone
			for _, v := range c.nets.Pattern(net) {
				if c.excluded == nil || !c.excluded[v] {
					nets[net] = vertices[v]
					break
				}
			}
		}
	})
	for _, net := range c.border {
		nets[net] = shared
	}
	for net, label := range nets {
		if label == alone {
			nets[net], count = int32(count), count+1
		}
	}
	if c.excluded != nil {
		return labelling{columns: nets}
	}
	return labelling{columns: nets, rows: vertices, count: count}
}
