package lanes

import (
	"slices"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// step is a piece of a group's factorization. Any of its parts may be empty.
type step struct {
	lo, hi int // the Lanes that it opens
	assembly
	diagonals []kernel.Move // of the pivots that it opens, to their magnitudes

	script kernel.Script // eliminates whole columns, or the diagonal block of a panel
	panel  *panel
	stores []kernel.Move // of the script's columns, into the group's factor
}

// panel is some adjacent columns of a supernode.
type panel struct {
	first, width int32
	columns      []int32         // as kernel.LanePanel.Solve takes them
	height       int             // the number of rows below the diagonal block
	interior     []int32         // those before the border
	stores       [][]kernel.Move // of each strip of them
	targets      []kernel.LaneTarget
	schur        kernel.LaneTarget // in the dense triangle
}

// scripted returns the rows of column j that its script eliminates: in a panel, those of the diagonal block.
func (s *structure) scripted(j int32) []int32 {
	c := &s.filled[j]
	if p := s.steps[c.taker].panel; p != nil {
		return c.rows[1 : p.first+p.width-j]
	}
	return c.rows[1:]
}

// writeScripts writes the steps' scripts and their lists of diagonals.
func (s *structure) writeScripts(w *task.Worker) error {
	for j := range s.pivots {
		c, rows := &s.filled[j], s.scripted(j)
		opener, taker := &s.steps[c.opener], &s.steps[c.taker]
		opener.diagonals = append(opener.diagonals, kernel.Move{To: j, From: c.start})
		if p := taker.panel; p != nil {
			p.columns = append(p.columns, c.start-(j-p.first))
		}
		if taker.script == nil {
			taker.script = make(kernel.Script, 0, s.scriptLength(j))
		}
		taker.script = append(taker.script, j, c.start, int32(len(rows)), int32(s.signs[j]))
		for k, row := range rows {
			target := &s.filled[row]
			taker.script = appendIndices(append(taker.script, row), target.start, target.rows, rows[k:])
		}
		if err := w.Err(); err != nil {
			return err
		}
	}
	return nil
}

// scriptLength returns the number of words in the script that begins with the given column.
func (s *structure) scriptLength(first int32) (words int) {
	for j := first; j < s.pivots && s.filled[j].taker == s.filled[first].taker; j++ {
		words += scriptWords(1 + len(s.scripted(j)))
	}
	return words
}

func (s *structure) aimPanels(b *budget) error {
	for k := range s.steps {
		if p := s.steps[k].panel; p != nil {
			if err := s.aim(b, p); err != nil {
				return err
			}
		}
	}
	return addressable(s.space())
}

// aim gives the panel one target for each supernode that it updates.
func (s *structure) aim(b *budget, p *panel) error {
	rows := s.filled[p.first].rows[p.width:]
	p.height, p.interior = len(rows), rows[:s.interiorRows(rows)]
	s.panelLanes = max(s.panelLanes, (task.Pieces(p.height, kernel.PanelRowMultiple)+1)*kernel.PanelRowMultiple*kernel.PanelStride)
	p.stores = make([][]kernel.Move, task.Pieces(p.height, stripRows))
	inLanes := len(rows)
	if s.denseSchur {
		inLanes = len(p.interior)
		p.schur = s.aimAtTriangle(inLanes, rows[inLanes:])
	}
	for k := 0; k < inLanes; {
		if err := b.spend(2 * (len(rows) - k)); err != nil {
			return err
		}
		head := s.filled[rows[k]].head
		t := kernel.LaneTarget{First: k, Rows: appendIndices(make([]int32, 0, len(rows)-k), 0, s.filled[head].rows, rows[k:])}
		for ; k < inLanes && s.filled[rows[k]].head == head; k++ {
			t.Columns = append(t.Columns, s.filled[rows[k]].start-(rows[k]-head))
		}
		p.targets = append(p.targets, t)
	}
	return b.spend(2 * len(p.schur.Rows))
}

func (s *structure) aimAtTriangle(first int, rows []int32) kernel.LaneTarget {
	t := kernel.LaneTarget{First: first, Rows: slices.Clone(rows), Columns: make([]int32, len(rows))}
	for k := range t.Rows {
		t.Rows[k] -= s.pivots
		t.Columns[k] = int32(packedColumn(s.border(), int(t.Rows[k])))
	}
	return t
}

// packedColumn returns where entry (0, j) would lie in the lower triangle of order n, packed by columns.
func packedColumn(n, j int) int { return j*n - triangle(j) }
