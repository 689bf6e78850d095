package arrowhead

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/method/lanes"
	"cantle/core/model"
)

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

// lay gives every block its place in the flat vectors, and makes the leaves.
func (s *System) lay(w *task.Worker, arena *memory.Arena, p *model.Problem, classes []*class) error {
	columns := p.First.Columns()
	for _, c := range classes {
		if c.plan != nil {
			columns += kernel.Padded(len(c.Members)) * c.Base.Columns()
		} else {
			columns += len(c.Members) * c.Base.Columns()
		}
	}
	// Rows start on a cache line too. The gap is fixed columns that belong to no block.
	s.layout.Columns = kernel.Padded(columns)
	s.layout.Places = make([]kkt.Place, 0, len(p.Scenarios)+kernel.Lanes*len(classes)+1)
	at, workspace := &cursor{row: s.layout.Columns}, &lanes.Workspace{}
	var plans []*lanes.Plan
	for _, c := range classes {
		if c.plan == nil {
			continue
		}
		plans = append(plans, c.plan)
		if err := s.layBatches(w, arena, p, c, at, workspace); err != nil {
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
		if err := s.laySingles(w, arena, p, c, at); err != nil {
			return err
		}
	}
	first := at.take(p.First, 1)
	s.root.locate(first)
	s.layout.Places = append(s.layout.Places,
		kkt.Place{Scenario: kkt.FirstStage, Stride: 1, Copy: !s.exchange.Leads(), Column: first.column, Row: first.row})
	s.layout.Size = at.row
	return nil
}

func (s *System) layBatches(w *task.Worker, arena *memory.Arena, p *model.Problem, c *class, at *cursor, workspace *lanes.Workspace) error {
	size := c.batchSize()
	for lo := 0; lo < len(c.Members); lo += size {
		if err := w.Err(); err != nil {
			return err
		}
		members := c.Members[lo:min(lo+size, len(c.Members))]
		b, err := c.plan.NewBatch(arena, workspace, p, members)
		if err != nil {
			return err
		}
		where := at.take(c.Base, kernel.Padded(len(members)))
		for k := range kernel.Padded(len(members)) {
			before, lane := k/kernel.Lanes*kernel.Lanes, k%kernel.Lanes
			s.layout.Places = append(s.layout.Places, kkt.Place{
				Scenario: int32(members[min(k, len(members)-1)]), Stride: kernel.Lanes, Copy: k >= len(members),
				Column: where.column + before*c.Base.Columns() + lane, Row: where.row + before*c.Base.Rows() + lane})
		}
		s.addLeaf(arena, &batch{b, where}, c, lo, lo+len(members))
	}
	return nil
}

func (s *System) laySingles(w *task.Worker, arena *memory.Arena, p *model.Problem, c *class, at *cursor) error {
	var view model.View
	for k, i := range c.Members {
		if err := w.Err(); err != nil {
			return err
		}
		values := memory.Make[float64](arena, c.analysis.Entries())
		c.analysis.Values(view.Of(&p.Scenarios[i]), values)
		block, err := c.analysis.NewBlock(arena, values)
		if err != nil {
			return err
		}
		where := at.take(c.Base, 1)
		s.layout.Places = append(s.layout.Places, kkt.Place{Scenario: int32(i), Stride: 1, Column: where.column, Row: where.row})
		s.addLeaf(arena, &single{block, where, p.Scenarios[i].Probability}, c, k, k+1)
	}
	return nil
}
