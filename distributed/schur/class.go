package schur

import (
	"fmt"

	"cantle/core/ipm"
	"cantle/core/kernel"
	"cantle/core/kkt"
	"cantle/core/lanes"
	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/task"
	"cantle/core/tune"
)

var (
	// leastInLanes is the number of scenarios from which a group, padded if need be, is faster
	// than its scenarios one by one.
	leastInLanes = int(tune.F("INLANES", 4))
	// A class is cut into at most maxBatches tasks, each of at least leastBatchEntries entries. Each
	// keeps a Schur complement of its own, and all of those together at most maxSchurEntries.
	maxBatches        = 64
	leastBatchEntries = 8192
	maxSchurEntries   = 1 << 23
)

// class is the analysis of the scenarios that share a base: either in lanes, or one by one.
type class struct {
	model.Class
	border   []int32 // the first-stage columns that it touches
	plan     *lanes.Plan
	analysis *kkt.Analysis
}

func analyseClasses(w *task.Worker, arena *memory.Arena, cache *kkt.Cache, p *model.Problem) ([]*class, error) {
	var classes []*class
	for _, c := range p.Classes() {
		classes = append(classes, &class{Class: c})
	}
	return classes, w.Try(len(classes), func(w *task.Worker, k int) (err error) {
		c := classes[k]
		var m *kkt.Matrix
		if m, c.border = kkt.NewMatrix(c.Base); len(c.Members) >= leastInLanes {
			c.plan, err = lanes.NewPlan(w, arena, cache, p, c.Class, m)
			return err
		}
		form, err := cache.Choose(w, arena, m, len(c.Members), nil)
		if err == nil {
			c.analysis, err = cache.Analyse(w, arena, form)
		}
		return err
	})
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
	batches := max(min(maxBatches, maxSchurEntries/(c.plan.SchurEntries()+1)), 1)
	return kernel.Lanes * max(task.Pieces(groups, batches), task.Pieces(leastBatchEntries, entries))
}

// span is where a part's columns and rows lie in a flat vector.
type span struct {
	column, columns, row, rows int
}

// cursor hands out spans.
type cursor struct{ column, row int }

func (c *cursor) take(b *model.Block, scenarios int) span {
	s := span{c.column, scenarios * b.Columns(), c.row, scenarios * b.Rows()}
	c.column, c.row = c.column+s.columns, c.row+s.rows
	return s
}

func padded(n int) int { return task.Pieces(n, kernel.Lanes) * kernel.Lanes }

// lay gives every block its place in the flat vectors, and makes the leaves.
func (s *System) lay(w *task.Worker, arena *memory.Arena, p *model.Problem, classes []*class) error {
	columns := p.First.Columns()
	for _, c := range classes {
		if c.plan != nil {
			columns += padded(len(c.Members)) * c.Base.Columns()
		} else {
			columns += len(c.Members) * c.Base.Columns()
		}
	}
	// Rows start on a cache line too. The gap is fixed columns that belong to no block.
	s.layout.Columns = padded(columns)
	s.layout.Places = make([]ipm.Place, 0, len(p.Scenarios)+kernel.Lanes*len(classes)+1)
	at, workspace := &cursor{row: s.layout.Columns}, &lanes.Workspace{}
	var plans []*lanes.Plan
	for _, c := range classes {
		if c.plan == nil {
			continue
		}
		plans = append(plans, c.plan)
		if err := s.layBatches(arena, p, c, at, workspace); err != nil {
			return err
		}
	}
	if err := workspace.Reserve(arena, plans, min(w.Threads(), len(s.leaves))); err != nil {
		return err
	}
	for _, c := range classes {
		if c.plan != nil {
			continue
		}
		if err := s.laySingles(arena, p, c, at); err != nil {
			return err
		}
	}
	first := at.take(p.First, 1)
	s.root.locate(first)
	s.layout.Places = append(s.layout.Places,
		ipm.Place{Scenario: ipm.FirstStage, Stride: 1, Copy: !s.comm.Leads(), Column: first.column, Row: first.row})
	s.layout.Size = at.row
	return nil
}

func (s *System) layBatches(arena *memory.Arena, p *model.Problem, c *class, at *cursor, workspace *lanes.Workspace) error {
	place, size := s.root.places(c.border), c.batchSize()
	for lo := 0; lo < len(c.Members); lo += size {
		members := c.Members[lo:min(lo+size, len(c.Members))]
		b, err := c.plan.NewBatch(arena, workspace, p, members)
		if err != nil {
			return err
		}
		where := at.take(c.Base, padded(len(members)))
		for k := range padded(len(members)) {
			before, lane := k/kernel.Lanes*kernel.Lanes, k%kernel.Lanes
			s.layout.Places = append(s.layout.Places, ipm.Place{
				Scenario: int32(members[min(k, len(members)-1)]), Stride: kernel.Lanes, Copy: k >= len(members),
				Column: where.column + before*c.Base.Columns() + lane, Row: where.row + before*c.Base.Rows() + lane})
		}
		s.addLeaf(arena, &batch{b, where}, place)
	}
	return nil
}

func (s *System) laySingles(arena *memory.Arena, p *model.Problem, c *class, at *cursor) error {
	place := s.root.places(c.border)
	var view model.View
	for _, i := range c.Members {
		values := memory.Make[float64](arena, c.analysis.Entries())
		c.analysis.Values(view.Of(&p.Scenarios[i]), values)
		block, err := c.analysis.NewBlock(arena, values)
		if err != nil {
			return err
		}
		where := at.take(c.Base, 1)
		s.layout.Places = append(s.layout.Places, ipm.Place{Scenario: int32(i), Stride: 1, Column: where.column, Row: where.row})
		s.addLeaf(arena, &single{block, where, p.Scenarios[i].Probability}, place)
	}
	return nil
}

func (s *System) addLeaf(arena *memory.Arena, p part, place []int32) {
	s.leaves = append(s.leaves, leaf{p, place, memory.Make[float64](arena, len(place)), memory.Make[float64](arena, len(place))})
}
