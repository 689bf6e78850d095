package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// These are package kernel's too.
const (
	packedRowBytes = 49 * laneBytes // PanelStride
	solveRows      = 8              // PanelRowMultiple
	tileRows       = 4
)

// A product shallower than prefetchDepth ends before its target would arrive.
const prefetchDepth = 6

// tiler writes kernels that hold a tile in registers. They work on one register's worth of each
// Lane, so AVX2 calls them once for each half.
type tiler struct {
	isa
	vectors []reg.VecPhysical
	columns int // of the widest tile
}

func newTiler(s isa) tiler {
	t, spec, count := tiler{isa: s}, reg.S256, 16
	if s.registers == 1 {
		spec, count = reg.S512, 32
	}
	for i := range count {
		t.vectors = append(t.vectors, reg.Vector.Lookup(reg.Index(i), spec).(reg.VecPhysical))
	}
	t.columns = (count - 1) / (tileRows + 1)
	return t
}

// pointer returns the address of the element of base whose int32 index is in memory.
func pointer(base reg.Register, index operand.Mem, shift int) reg.Register {
	p := emit.Unsigned(index)
	asm.SHLQ(operand.U8(shift), p)
	asm.ADDQ(base, p)
	return p
}

func (t tiler) solvePanel() {
	t.function("solvePanel", "func(tiles, width int, columns, diagonal, below, u, l *byte)")
	tiles, columns, below, u, l := emit.Param("tiles"), emit.Param("columns"), emit.Param("below"), emit.Param("u"), emit.Param("l")
	sums, factor := t.vectors[:solveRows], t.vectors[solveRows]
	repeat("tile", tiles, func() {
		k, row := asm.GP64(), emit.Param("diagonal")
		asm.XORQ(k, k)
		asm.Label("column")
		entries := pointer(below, emit.At(columns).Idx(k, 4), laneShift)
		for i, sum := range sums {
			asm.VMOVUPD(emit.At(entries).Offset(i*laneBytes), sum)
			asm.PREFETCHT1(emit.At(entries).Offset((solveRows + i) * laneBytes))
		}
		column, solved, left := emit.Clone(columns), emit.Clone(u), emit.Clone(k)
		emit.IfSign(k, asm.JEQ, emit.To("scale"))
		repeat("term", left, func() {
			asm.VMOVUPD(emit.At(row).Idx(laneOffset(emit.At(column)), 1), factor)
			for i, sum := range sums {
				asm.VFNMADD231PD(emit.At(solved).Offset(i*packedRowBytes), factor, sum)
			}
			emit.Advance(4, column)
			emit.Advance(laneBytes, solved)
		})
		asm.Label("scale")
		asm.VMOVUPD(emit.At(row).Idx(laneOffset(emit.At(column)), 1), factor)
		scaled := emit.Clone(solved)
		asm.SUBQ(u, scaled)
		asm.ADDQ(l, scaled)
		for i, sum := range sums {
			asm.VMOVUPD(sum, emit.At(solved).Offset(i*packedRowBytes))
			asm.VMULPD(factor, sum, sum)
			asm.VMOVUPD(sum, emit.At(scaled).Offset(i*packedRowBytes))
		}
		emit.Advance(laneBytes, row)
		asm.INCQ(k)
		emit.If(k, asm.JNE, emit.Argument("width"), emit.To("column"))
		emit.Advance(solveRows*laneBytes, below)
		emit.Advance(solveRows*packedRowBytes, u, l)
	})
	emit.Leave()
}

// strip is a column of tiles. Its first row has entries in the columns up to reach, and each
// further row in one more.
type strip struct {
	tiler
	width                       int
	sums                        bool // the target has a number for an entry, not a Lane
	height, reach               reg.Register
	rows, columns, u, l, target reg.Register
	ahead                       reg.Register // a later row of L, which the tile prefetches
	spill                       operand.Mem
}

func (t tiler) updateTiles(name string, sums bool) {
	t.function(name, "func(height, width, depth, reach int, rows, columns, u, l, target, weight *byte)")
	s := strip{tiler: t, sums: sums, height: emit.Param("height"), reach: emit.Param("reach"), rows: emit.Param("rows"),
		columns: emit.Param("columns"), u: emit.Param("u"), l: emit.Param("l"), target: emit.Param("target")}
	s.ahead = emit.Clone(s.l)
	emit.Advance(t.columns*packedRowBytes, s.ahead)
	if sums {
		s.spill = asm.AllocLocal(8 * tileRows * t.columns)
	}
	for s.width = t.columns; s.width > 0; s.width-- {
		emit.If(emit.Param("width"), asm.JNE, operand.U32(s.width), operand.LabelRef(s.label("narrower")))
		s.run()
		asm.Label(s.label("narrower"))
	}
	asm.Label("done")
	emit.Leave()
}

func (s strip) label(name string, indices ...int) string {
	for _, i := range indices {
		name += fmt.Sprint(i, "_")
	}
	return fmt.Sprint(name, s.width)
}

func (s strip) sum(i, j int) reg.VecPhysical { return s.vectors[j*tileRows+i] }

func (s strip) spare(k int) reg.VecPhysical { return s.vectors[s.tiler.columns*tileRows+k] }

// row returns the address of row i of the tile in the target, to which entry adds a column.
func (s strip) row(i int) reg.Register {
	if s.sums {
		return pointer(s.target, emit.At(s.rows).Offset(4*i), 3)
	}
	return pointer(s.target, emit.At(s.rows).Offset(4*i), laneShift)
}

func (s strip) entry(row reg.Register, j int) operand.Mem {
	if s.sums {
		return emit.At(row).Idx(emit.Unsigned(emit.At(s.columns).Offset(4*j)), 8)
	}
	return emit.At(row).Idx(laneOffset(emit.At(s.columns).Offset(4*j)), 1)
}

func (s strip) run() {
	asm.Label(s.label("tile"))
	depth := emit.Param("depth")
	s.prefetch(depth)
	s.multiply(depth)
	if s.sums {
		s.subtractSums()
	} else {
		s.eachEntry(func(i, j int, entry operand.Mem) {
			asm.VADDPD(entry, s.sum(i, j), s.sum(i, j))
			asm.VMOVUPD(s.sum(i, j), entry)
		})
	}
	asm.Label(s.label("next"))
	emit.Advance(tileRows*packedRowBytes, s.u)
	emit.Advance(packedRowBytes, s.ahead)
	emit.Advance(tileRows*4, s.rows)
	emit.Advance(tileRows, s.reach)
	asm.SUBQ(operand.U8(tileRows), s.height)
	asm.JGT(operand.LabelRef(s.label("tile")))
	asm.JMP(emit.To("done"))
}

func (s strip) prefetch(depth reg.Register) {
	emit.If(depth, asm.JLT, operand.U8(prefetchDepth), operand.LabelRef(s.label("near")))
	emit.If(s.height, asm.JLT, operand.U8(tileRows), operand.LabelRef(s.label("near")))
	for i := range tileRows {
		if s.sums && i < tileRows-1 {
			continue
		}
		row := s.row(i)
		for j := range s.width {
			asm.PREFETCHT0(s.entry(row, j))
		}
	}
	asm.Label(s.label("near"))
}

// multiply leaves −ULᵀ in the tile.
func (s strip) multiply(depth reg.Register) {
	for _, sum := range s.vectors[:tileRows*s.width] {
		asm.VXORPD(sum, sum, sum)
	}
	u, l, ahead, left := emit.Clone(s.u), emit.Clone(s.l), emit.Clone(s.ahead), s.spare(s.width)
	repeat(s.label("term"), depth, func() {
		for j := range s.width {
			asm.VMOVUPD(emit.At(l).Offset(j*packedRowBytes), s.spare(j))
		}
		for i := range tileRows {
			asm.VMOVUPD(emit.At(u).Offset(i*packedRowBytes), left)
			for j := range s.width {
				asm.VFNMADD231PD(s.spare(j), left, s.sum(i, j))
			}
		}
		asm.PREFETCHT1(emit.At(ahead))
		emit.Advance(laneBytes, u, l, ahead)
	})
}

// eachEntry visits the entries of the tile that the target has.
func (s strip) eachEntry(visit func(i, j int, entry operand.Mem)) {
	for i := range tileRows {
		if i > 0 {
			emit.If(s.height, asm.JEQ, operand.U8(i), operand.LabelRef(s.label("next")))
		}
		row := s.row(i)
		for j := range s.width {
			if j > i {
				emit.If(s.reach, asm.JLT, operand.U8(j-i), operand.LabelRef(s.label("row", i)))
			}
			visit(i, j, s.entry(row, j))
		}
		asm.Label(s.label("row", i))
	}
}

// subtractSums adds a whole tile with consecutive rows a column at a time, and others through memory.
func (s strip) subtractSums() {
	asm.VMOVUPD(emit.At(emit.Param("weight")), s.spare(1))
	for j := range s.width {
		s.sumLanes(j, s.spare(1))
	}
	emit.If(s.height, asm.JLT, operand.U8(tileRows), operand.LabelRef(s.label("scattered")))
	emit.If(s.reach, asm.JLT, operand.U8(s.width-1), operand.LabelRef(s.label("scattered")))
	span := emit.Unsigned(emit.At(s.rows).Offset(4 * (tileRows - 1)))
	asm.SUBL(emit.At(s.rows), span.As32())
	emit.If(span, asm.JNE, operand.U8(tileRows-1), operand.LabelRef(s.label("scattered")))
	row := s.row(0)
	for j := range s.width {
		entry, column := s.entry(row, j), s.sum(0, j).AsY()
		asm.VADDPD(entry, column, column)
		asm.VMOVUPD(column, entry)
	}
	asm.JMP(operand.LabelRef(s.label("next")))

	asm.Label(s.label("scattered"))
	for j := range s.width {
		asm.VMOVUPD(s.sum(0, j).AsY(), s.spill.Offset(8*tileRows*j))
	}
	s.eachEntry(func(i, j int, entry operand.Mem) {
		x := s.vectors[0].AsX()
		asm.VMOVSD(s.spill.Offset(8*(tileRows*j+i)), x)
		asm.VADDSD(entry, x, x)
		asm.VMOVSD(x, entry)
	})
}

// sumLanes puts the weighted sums of column j's four entries at the start of its first register.
func (s strip) sumLanes(j int, weight reg.VecPhysical) {
	a, b, c, d, spare := s.sum(0, j), s.sum(1, j), s.sum(2, j), s.sum(3, j), s.spare(0)
	for _, entry := range []reg.VecPhysical{a, b, c, d} {
		asm.VMULPD(weight, entry, entry)
	}
	fold := func(shuffle func(control uint8, x, y, into operand.Op), even, odd uint8, x, y operand.Op) {
		shuffle(even, y, x, spare)
		shuffle(odd, y, x, x)
		asm.VADDPD(spare, x, x)
	}
	numbers := func(control uint8, x, y, into operand.Op) { asm.VSHUFPD(operand.U8(control), x, y, into) }
	fold(numbers, 0x00, 0xff, a, b)
	fold(numbers, 0x00, 0xff, c, d)
	if s.registers > 1 {
		fold(func(control uint8, x, y, into operand.Op) { asm.VPERM2F128(operand.U8(control), x, y, into) }, 0x20, 0x31, a, c)
		return
	}
	pairs := func(control uint8, x, y, into operand.Op) { asm.VSHUFF64X2(operand.U8(control), x, y, into) }
	fold(pairs, 0x88, 0xdd, a, c)
	fold(pairs, 0x88, 0xdd, a, a)
}
