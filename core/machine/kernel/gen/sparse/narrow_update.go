package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// The layout of kernel.NarrowUpdate.
const (
	updateL, updateD, updateWidth, updateIndex, updatePosition    = 0, 24, 32, 48, 72
	updateTarget, updateMagnitudes, updateScale                   = 96, 120, 144
	updateRow, updateRows, updateColumn, updateCols, updateStride = 152, 160, 168, 176, 184
	updateTargetStride, updateOverhang, updateScaled              = 192, 200, 208
)

// The vector registers after the columns of L.
const product, oldEntries, updateSpare, rowMask, signless = 8, 9, 10, 11, 12

// quarterMasks declares four set lanes and then four clear ones, and after them a value's bits but its sign.
func quarterMasks() operand.Mem {
	table := asm.GLOBL("quarterMasks", asm.RODATA|asm.NOPTR)
	for i, bits := range []uint64{math.MaxUint64, math.MaxUint64, math.MaxUint64, math.MaxUint64, 0, 0, 0, 0, math.MaxInt64} {
		asm.DATA(valueBytes*i, operand.U64(bits))
	}
	return table
}

const signlessOffset = 2 * quarterLanes * valueBytes

// firstQuarterLanes sets a vector register to the mask of the first count lanes, or of all four.
func firstQuarterLanes(masks operand.Mem, count reg.Register, into int) {
	clear, table := emit.Clone(count), asm.GP64()
	limit(clear, quarterLanes, asm.CMOVQGT)
	asm.NEGQ(clear)
	asm.LEAQ(masks, table)
	asm.VMOVUPD(emit.At(table).Idx(clear, valueBytes).Offset(quarterLanes*valueBytes), emit.YMM(into))
}

// narrowUpdater emits kernel.NarrowUpdate. It first lists the scaled columns. It then keeps four
// rows of L in registers, with their positions, and passes over that list.
type narrowUpdater struct {
	u     reg.Register
	masks operand.Mem
	width int
}

func narrowUpdate(masks operand.Mem) {
	asm.TEXT("narrowUpdateAVX2", asm.NOSPLIT, "func(u *byte)")
	n := narrowUpdater{u: emit.Param("u"), masks: masks}
	byWidth(emit.Clone(n.field(updateWidth)), 1, narrowWidth, func(width int) {
		n.width = width
		n.listColumns()
		n.subtractRows()
		emit.Leave()
	})
}

func (n *narrowUpdater) field(offset int) operand.Mem { return emit.At(n.u).Offset(offset) }

func (n *narrowUpdater) recordBytes() int { return (1 + n.width) * valueBytes }

// rowOfL addresses row i.
func (n *narrowUpdater) rowOfL(i reg.Register) columns {
	row, stride := emit.Clone(n.field(updateL)), emit.Clone(n.field(updateStride))
	asm.LEAQ(emit.At(row).Idx(i, valueBytes), row)
	asm.SHLQ(operand.U8(3), stride)
	return columnsAt(row, stride, n.width)
}

// position replaces the number of a row of L by its position in the target.
func (n *narrowUpdater) position(i reg.GPVirtual) {
	asm.MOVL(emit.At(emit.Clone(n.field(updateIndex))).Idx(i, indexBytes), i.As32())
	asm.MOVL(emit.At(emit.Clone(n.field(updatePosition))).Idx(i, indexBytes), i.As32())
}

func (n *narrowUpdater) listColumns() {
	d := emit.Clone(n.field(updateD))
	asm.VMOVSD(n.field(updateScale), emit.XMM(updateSpare))
	for k := range n.width {
		asm.VMULSD(emit.At(d).Offset(k*valueBytes), emit.XMM(updateSpare), emit.XMM(k))
	}
	asm.VMOVSD(n.masks.Offset(signlessOffset), emit.XMM(signless))
	j, left, record, magnitudes := emit.Clone(n.field(updateColumn)), emit.Clone(n.field(updateCols)), asm.GP64(), emit.Clone(n.field(updateMagnitudes))
	l := n.rowOfL(j)
	asm.LEAQ(n.field(updateScaled), record)

	emit.Label("column%d", n.width)
	place := emit.Clone(j)
	n.position(place)
	for k := range n.width {
		term := emit.XMM([]int{product, updateSpare}[min(k, 1)])
		asm.VMULSD(l.entry(k), emit.XMM(k), term)
		asm.VMOVSD(term, emit.At(record).Offset((1+k)*valueBytes))
		asm.VMULSD(l.entry(k), term, term)
		if asm.VANDPD(emit.XMM(signless), term, term); k > 0 {
			asm.VADDSD(term, emit.XMM(product), emit.XMM(product))
		}
	}
	emit.IfSign(magnitudes, asm.JZ, emit.To("summed%d", n.width))
	asm.VADDSD(emit.At(magnitudes).Idx(place, valueBytes), emit.XMM(product), emit.XMM(product))
	asm.VMOVSD(emit.XMM(product), emit.At(magnitudes).Idx(place, valueBytes))
	emit.Label("summed%d", n.width)
	asm.IMULQ(n.field(updateTargetStride), place)
	asm.SHLQ(operand.U8(3), place)
	asm.ADDQ(n.field(updateTarget), place)
	asm.MOVQ(place, emit.At(record))
	l.move(1)
	asm.INCQ(j)
	emit.Advance(n.recordBytes(), record)
	emit.CountDown(left, 1, asm.JNZ, emit.To("column%d", n.width))
}

// subtractRows repeats the last row's position in lanes that lack a row, and stores those first.
func (n *narrowUpdater) subtractRows() {
	i, left := emit.Clone(n.field(updateRow)), emit.Clone(n.field(updateRows))
	emit.Label("rows%d", n.width)
	firstQuarterLanes(n.masks, left, rowMask)
	l := n.rowOfL(i)
	for k := range n.width {
		asm.VMASKMOVPD(l.entry(k), emit.YMM(rowMask), emit.YMM(k))
	}
	var places [quarterLanes]reg.GPVirtual
	last := asm.GP64()
	asm.LEAQ(emit.At(i).Idx(left, 1).Offset(-1), last)
	for lane := range places {
		places[lane] = asm.GP64()
		asm.LEAQ(emit.At(i).Offset(lane), places[lane])
		asm.CMPQ(places[lane], last)
		asm.CMOVQGT(last, places[lane])
		n.position(places[lane])
	}
	count, record, span := asm.GP64(), asm.GP64(), emit.Clone(places[3])
	asm.MOVQ(n.field(updateOverhang), count) // the columns up to the diagonal
	asm.ADDQ(i, count)
	asm.SUBQ(n.field(updateColumn), count)
	asm.CMPQ(count, n.field(updateCols))
	asm.CMOVQGT(n.field(updateCols), count)
	asm.LEAQ(n.field(updateScaled), record)
	asm.SUBQ(places[0], span)
	emit.If(left, asm.JL, emit.Constant(quarterLanes), emit.To("scattered%d", n.width))
	emit.If(span, asm.JNE, emit.Constant(quarterLanes-1), emit.To("scattered%d", n.width))

	n.eachColumn("contiguous", record, count, func(c operand.Mem) {
		asm.VMOVUPD(c.Idx(places[0], valueBytes), emit.YMM(oldEntries))
		asm.VSUBPD(emit.YMM(product), emit.YMM(oldEntries), emit.YMM(oldEntries))
		asm.VMOVUPD(emit.YMM(oldEntries), c.Idx(places[0], valueBytes))
	})
	asm.JMP(emit.To("next%d", n.width))
	n.eachColumn("scattered", record, count, func(c operand.Mem) {
		halves, sums := []reg.Register{emit.XMM(oldEntries), emit.XMM(rowMask)}, []reg.Register{emit.XMM(product), emit.XMM(updateSpare)}
		asm.VEXTRACTF128(operand.U8(1), emit.YMM(product), sums[1])
		for half, r := range halves {
			asm.VMOVSD(c.Idx(places[2*half], valueBytes), r)
			asm.VMOVHPD(c.Idx(places[2*half+1], valueBytes), r, r)
			asm.VSUBPD(sums[half], r, r)
		}
		for half := 1; half >= 0; half-- {
			asm.VMOVHPD(halves[half], c.Idx(places[2*half+1], valueBytes))
			asm.VMOVSD(halves[half], c.Idx(places[2*half], valueBytes))
		}
	})
	emit.Label("next%d", n.width)
	emit.Advance(quarterLanes, i)
	emit.CountDown(left, quarterLanes, asm.JG, emit.To("rows%d", n.width))
}

// eachColumn forms the product for each of count columns, and lets subtract take it from the column at c.
func (n *narrowUpdater) eachColumn(name string, record, count reg.Register, subtract func(c operand.Mem)) {
	emit.Label("%s%d", name, n.width)
	for k := range n.width {
		asm.VBROADCASTSD(emit.At(record).Offset((1+k)*valueBytes), emit.YMM(updateSpare))
		if k == 0 {
			asm.VMULPD(emit.YMM(updateSpare), emit.YMM(k), emit.YMM(product))
		} else {
			asm.VFMADD231PD(emit.YMM(updateSpare), emit.YMM(k), emit.YMM(product))
		}
	}
	subtract(emit.At(emit.Clone(emit.At(record))))
	emit.Advance(n.recordBytes(), record)
	emit.CountDown(count, 1, asm.JNZ, emit.To("%s%d", name, n.width))
}
