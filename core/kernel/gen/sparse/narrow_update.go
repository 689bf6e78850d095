package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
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
	clear, table := clone(count), asm.GP64()
	limit(clear, quarterLanes, asm.CMOVQGT)
	asm.NEGQ(clear)
	asm.LEAQ(masks, table)
	asm.VMOVUPD(at(table).Idx(clear, valueBytes).Offset(quarterLanes*valueBytes), ymm(into))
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
	n := narrowUpdater{u: param("u"), masks: masks}
	byWidth(clone(n.field(updateWidth)), 1, narrowWidth, func(width int) {
		n.width = width
		n.listColumns()
		n.subtractRows()
		leave()
	})
}

func (n *narrowUpdater) field(offset int) operand.Mem { return at(n.u).Offset(offset) }

func (n *narrowUpdater) recordBytes() int { return (1 + n.width) * valueBytes }

// rowOfL addresses row i.
func (n *narrowUpdater) rowOfL(i reg.Register) columns {
	row, stride := clone(n.field(updateL)), clone(n.field(updateStride))
	asm.LEAQ(at(row).Idx(i, valueBytes), row)
	asm.SHLQ(operand.U8(3), stride)
	return columnsAt(row, stride, n.width)
}

// position replaces the number of a row of L by its position in the target.
func (n *narrowUpdater) position(i reg.GPVirtual) {
	asm.MOVL(at(clone(n.field(updateIndex))).Idx(i, indexBytes), i.As32())
	asm.MOVL(at(clone(n.field(updatePosition))).Idx(i, indexBytes), i.As32())
}

func (n *narrowUpdater) listColumns() {
	d := clone(n.field(updateD))
	asm.VMOVSD(n.field(updateScale), xmm(updateSpare))
	for k := range n.width {
		asm.VMULSD(at(d).Offset(k*valueBytes), xmm(updateSpare), xmm(k))
	}
	asm.VMOVSD(n.masks.Offset(signlessOffset), xmm(signless))
	j, left, record, magnitudes := clone(n.field(updateColumn)), clone(n.field(updateCols)), asm.GP64(), clone(n.field(updateMagnitudes))
	l := n.rowOfL(j)
	asm.LEAQ(n.field(updateScaled), record)

	label("column%d", n.width)
	place := clone(j)
	n.position(place)
	for k := range n.width {
		term := xmm([]int{product, updateSpare}[min(k, 1)])
		asm.VMULSD(l.entry(k), xmm(k), term)
		asm.VMOVSD(term, at(record).Offset((1+k)*valueBytes))
		asm.VMULSD(l.entry(k), term, term)
		if asm.VANDPD(xmm(signless), term, term); k > 0 {
			asm.VADDSD(term, xmm(product), xmm(product))
		}
	}
	asm.TESTQ(magnitudes, magnitudes)
	asm.JZ(to("summed%d", n.width))
	asm.VADDSD(at(magnitudes).Idx(place, valueBytes), xmm(product), xmm(product))
	asm.VMOVSD(xmm(product), at(magnitudes).Idx(place, valueBytes))
	label("summed%d", n.width)
	asm.IMULQ(n.field(updateTargetStride), place)
	asm.SHLQ(operand.U8(3), place)
	asm.ADDQ(n.field(updateTarget), place)
	asm.MOVQ(place, at(record))
	l.move(1)
	asm.INCQ(j)
	asm.ADDQ(constant(n.recordBytes()), record)
	asm.DECQ(left)
	asm.JNZ(to("column%d", n.width))
}

// subtractRows repeats the last row's position in lanes that lack a row, and stores those first.
func (n *narrowUpdater) subtractRows() {
	i, left := clone(n.field(updateRow)), clone(n.field(updateRows))
	label("rows%d", n.width)
	firstQuarterLanes(n.masks, left, rowMask)
	l := n.rowOfL(i)
	for k := range n.width {
		asm.VMASKMOVPD(l.entry(k), ymm(rowMask), ymm(k))
	}
	var places [quarterLanes]reg.GPVirtual
	last := asm.GP64()
	asm.LEAQ(at(i).Idx(left, 1).Offset(-1), last)
	for lane := range places {
		places[lane] = asm.GP64()
		asm.LEAQ(at(i).Offset(lane), places[lane])
		asm.CMPQ(places[lane], last)
		asm.CMOVQGT(last, places[lane])
		n.position(places[lane])
	}
	count, record, span := asm.GP64(), asm.GP64(), clone(places[3])
	asm.MOVQ(n.field(updateOverhang), count) // the columns up to the diagonal
	asm.ADDQ(i, count)
	asm.SUBQ(n.field(updateColumn), count)
	asm.CMPQ(count, n.field(updateCols))
	asm.CMOVQGT(n.field(updateCols), count)
	asm.LEAQ(n.field(updateScaled), record)
	asm.SUBQ(places[0], span)
	asm.CMPQ(left, constant(quarterLanes))
	asm.JL(to("scattered%d", n.width))
	asm.CMPQ(span, constant(quarterLanes-1))
	asm.JNE(to("scattered%d", n.width))

	n.eachColumn("contiguous", record, count, func(c operand.Mem) {
		asm.VMOVUPD(c.Idx(places[0], valueBytes), ymm(oldEntries))
		asm.VSUBPD(ymm(product), ymm(oldEntries), ymm(oldEntries))
		asm.VMOVUPD(ymm(oldEntries), c.Idx(places[0], valueBytes))
	})
	asm.JMP(to("next%d", n.width))
	n.eachColumn("scattered", record, count, func(c operand.Mem) {
		halves, sums := []reg.Register{xmm(oldEntries), xmm(rowMask)}, []reg.Register{xmm(product), xmm(updateSpare)}
		asm.VEXTRACTF128(operand.U8(1), ymm(product), sums[1])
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
	label("next%d", n.width)
	asm.ADDQ(constant(quarterLanes), i)
	asm.SUBQ(constant(quarterLanes), left)
	asm.JG(to("rows%d", n.width))
}

// eachColumn forms the product for each of count columns, and lets subtract take it from the column at c.
func (n *narrowUpdater) eachColumn(name string, record, count reg.Register, subtract func(c operand.Mem)) {
	label("%s%d", name, n.width)
	for k := range n.width {
		asm.VBROADCASTSD(at(record).Offset((1+k)*valueBytes), ymm(updateSpare))
		if k == 0 {
			asm.VMULPD(ymm(updateSpare), ymm(k), ymm(product))
		} else {
			asm.VFMADD231PD(ymm(updateSpare), ymm(k), ymm(product))
		}
	}
	subtract(at(clone(at(record))))
	asm.ADDQ(constant(n.recordBytes()), record)
	asm.DECQ(count)
	asm.JNZ(to("%s%d", name, n.width))
}
