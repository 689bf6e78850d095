package smps

import (
	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/model"
)

type kind int32

const (
	entryKind kind = iota
	costKind
	constantKind // the right-hand side of the objective
	rhsKind
	rangeKind
	lowerKind
	upperKind
	ignoredKind // on an N row that is not the objective
)

// place identifies one number of the core. An index that its kind does not need is 0.
type place struct {
	kind        kind
	row, column int32
}

// slot is a place that the stochastic file makes random.
type slot struct {
	place
	stage   int
	core    float64 // the core's value
	partner int32   // the range of a right-hand side, the upper of a lower bound, and back; or −1
	owner   *variable
}

// setting gives a slot a value. Of two for one slot, the later counts.
type setting struct {
	slot  int32
	value float64
}

var partnerKinds = map[kind]kind{rhsKind: rangeKind, rangeKind: rhsKind, lowerKind: upperKind, upperKind: lowerKind}

func (d *distribution) findSlot(at place) (number int32, known bool) {
	// Realisations mostly list the same places in the same order.
	if next := d.lastSlot + 1; int(next) < len(d.slots) && d.slots[next].place == at {
		return next, true
	}
	number, known = d.slotNumbers[at]
	return number, known
}

// slotAt returns the number of the slot at a place, which it makes on first use.
func (d *distribution) slotAt(at place) int32 {
	number, known := d.findSlot(at)
	if !known {
		memory.RequireIndex(len(d.slots)+1, "random elements")
		number = int32(len(d.slots))
		s := slot{place: at, stage: d.stageOf(at), core: d.valueAt(at), partner: -1}
		if other, paired := partnerKinds[at.kind]; paired {
			if partner, known := d.slotNumbers[place{other, at.row, at.column}]; known {
				s.partner, d.slots[partner].partner = partner, number
			}
		}
		d.slotNumbers[at], d.slots = number, append(d.slots, s)
	}
	d.lastSlot = number
	return number
}

// stageOf returns the stage to which a number belongs: its row's if it has one, else its column's.
func (c *core) stageOf(at place) int {
	switch at.kind {
	case costKind, lowerKind, upperKind:
		return int(c.columnStage[at.column])
	case constantKind:
		return len(c.stages) - 1
	}
	return int(c.rowStage[at.row])
}

func (c *core) valueAt(at place) float64 {
	switch at.kind {
	case costKind:
		return c.Cost[at.column]
	case constantKind:
		return -c.Problem.Offset
	case rhsKind:
		return model.Bound(c.File.Rows[at.row].RHS)
	case rangeKind:
		return model.Bound(c.File.Rows[at.row].Range)
	case lowerKind:
		return c.Lower[at.column]
	case upperKind:
		return c.Upper[at.column]
	}
	if k := c.A.Find(int(at.row), int(at.column)); k >= 0 {
		return c.A.Value[k]
	}
	return 0
}

func (c *core) describe(at place) string {
	row := func() string { return textfile.Quote(c.RowNames[at.row]) }
	column := func() string { return textfile.Quote(c.ColumnNames[at.column]) }
	switch at.kind {
	case costKind:
		return "the cost of column " + column()
	case constantKind:
		return "the objective's constant"
	case rhsKind:
		return "the right-hand side of row " + row()
	case rangeKind:
		return "the range of row " + row()
	case lowerKind:
		return "the lower bound of column " + column()
	case upperKind:
		return "the upper bound of column " + column()
	}
	return "the entry of column " + column() + " in row " + row()
}

// modifier says how a random value acts on the core's.
type modifier int

const (
	replace modifier = iota
	add
	multiply
)

func (m modifier) apply(core, value float64) float64 {
	switch m {
	case add:
		return core + value
	case multiply:
		return core * value
	}
	return value
}
