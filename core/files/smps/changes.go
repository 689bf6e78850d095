package smps

import (
	"math"

	"cantle/core/files/mps"
	"cantle/core/files/textfile"
	"cantle/core/machine/kernel"
	"cantle/core/model"
	cutting "cantle/core/model/tree"
)

// base is a block with the core's values, and the weights that its members' costs carry.
type base struct {
	block   *model.Block
	weights []float64
}

// differ finds how a subtree differs from its base.
type differ struct {
	*distribution
	tree     tree
	state    slotState
	listedAt []int // the stamp of the node at which each slot was last listed
	settings []setting
	changes  []model.Change
	looked   int // how many nodes and settings the last subtree had

	subtree *subtree
	block   *model.Block
	member  *cutting.Member
	// reweighted is set while all the member's costs are listed, so that a random one must be too.
	reweighted bool
	impossible bool // a value is infinite where it may not be
}

// differences returns the changes that turn b into s, valid until the next call.
func (d *differ) differences(s *subtree, b base) ([]model.Change, error) {
	d.changes, d.subtree, d.block, d.looked = d.changes[:0], s, b.block, len(s.Members)
	for k := range s.Members {
		d.member = &s.Members[k]
		if d.reweighted = d.member.Weight != b.weights[k]; d.reweighted {
			if d.reweight(); d.impossible {
				return nil, d.errorf(0, overflowMessage)
			}
		}
		d.settings = d.tree.settings(d.settings[:0], d.member.Stage, d.member.Node)
		d.state.load(d.settings)
		d.looked += len(d.settings)
		for _, e := range d.settings {
			slot := &d.slots[e.slot]
			if slot.stage != d.member.Stage || d.listedAt[e.slot] == d.state.stamp {
				continue
			}
			d.listedAt[e.slot] = d.state.stamp
			if d.list(slot, d.state.values[e.slot]); d.impossible {
				return nil, d.errorf(0, "in some scenario %s is %v, which is out of range", d.describe(slot.place), d.state.values[e.slot])
			}
		}
	}
	return d.changes, nil
}

func (d *differ) change(field model.Field, values []float64, index int, value float64) {
	if !kernel.Finite(value) {
		outwards := value < 0 && (field == model.Lower || field == model.RowLower) || value > 0 && (field == model.Upper || field == model.RowUpper)
		d.impossible = d.impossible || !outwards
	}
	if value != values[index] || field == model.Cost && d.reweighted {
		d.changes = append(d.changes, model.Change{Field: field, Index: int32(index), Value: value})
	}
}

// reweight lists the costs of a member whose probability is not that in the base.
func (d *differ) reweight() {
	m, stage := d.member, &d.stages[d.member.Stage]
	for seat, column := range stage.columns {
		if d.Cost[column] != 0 {
			d.change(model.Cost, d.block.Cost, m.Column+seat, m.Weight*d.Cost[column])
		}
	}
	q := d.block.Q
	for e, value := range stage.q.Value {
		at := q.Find(m.Column+int(d.columnSeat[stage.q.Row[e]]), m.Column+int(d.columnSeat[stage.q.Col[e]]))
		d.change(model.QValue, q.Value, at, m.Weight*value)
	}
}

func (d *differ) list(s *slot, value float64) {
	m, b := d.member, d.block
	switch s.kind {
	case entryKind:
		j, inBlock := d.subtree.findColumn(m, s.column)
		field, a := model.TValue, b.T
		if inBlock {
			field, a = model.AValue, b.A
		}
		d.change(field, a.Value, a.Find(m.Row+int(d.rowSeat[s.row]), j), value)
	case costKind:
		d.change(model.Cost, b.Cost, m.Column+int(d.columnSeat[s.column]), m.Weight*value)
	case rhsKind, rangeKind:
		d.listRow(s, value)
	case lowerKind:
		d.change(model.Lower, b.Lower, m.Column+int(d.columnSeat[s.column]), value)
	case upperKind:
		j := m.Column + int(d.columnSeat[s.column])
		d.change(model.Upper, b.Upper, j, value)
		if value < 0 && !d.LowerGiven[s.column] && !d.state.isSet(s.partner) && b.Lower[j] == 0 {
			d.change(model.Lower, b.Lower, j, math.Inf(-1))
			d.warnings.Add(0, mps.FreedLowerBound, textfile.Quote(d.ColumnNames[s.column]))
		}
	}
}

// listRow lists the bounds of a row, which depend on its right-hand side and its range together.
func (d *differ) listRow(s *slot, value float64) {
	row := d.File.Rows[s.row]
	set := func(kind kind, value float64) {
		if kind == rhsKind {
			row.RHS = value
		} else {
			row.Range, row.Ranged = value, true
		}
	}
	set(s.kind, value)
	if d.state.isSet(s.partner) {
		set(d.slots[s.partner].kind, d.state.values[s.partner])
		d.listedAt[s.partner] = d.state.stamp
	}
	lower, upper := row.Bounds()
	i := d.member.Row + int(d.rowSeat[s.row])
	d.change(model.RowLower, d.block.RowLower, i, lower)
	d.change(model.RowUpper, d.block.RowUpper, i, upper)
}
