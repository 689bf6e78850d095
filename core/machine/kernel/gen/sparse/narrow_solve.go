package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// The layout of kernel.SparsePanel.
const (
	panelValues, panelRows, panelFirst, panelWidth = 0, 8, 16, 20
	panelBelow, panelStride, panelBytes            = 24, 28, 32
)

const (
	// narrowWidth columns use the vector registers from 0, and these follow.
	narrowWidth              = 8
	gathered, narrowSpare    = 8, 9
	quarterLanes, cacheBytes = 4, 64
	// narrowAhead is the distance in bytes from a panel to the entries that it prefetches.
	narrowAhead = 4096
)

// columns addresses one row of up to eight columns.
type columns struct {
	base            [2]reg.Register
	stride, stride3 reg.Register
	count           int
}

// columnsAt takes over row, the address of the first column's entry. stride is in bytes.
func columnsAt(row, stride reg.Register, count int) columns {
	c := columns{base: [2]reg.Register{row, asm.GP64()}, stride: stride, stride3: asm.GP64(), count: count}
	if count > 3 {
		asm.LEAQ(emit.At(stride).Idx(stride, 2), c.stride3)
	}
	if count > 4 {
		asm.LEAQ(emit.At(row).Idx(stride, 4), c.base[1])
	}
	return c
}

func (c columns) entry(j int) operand.Mem {
	return emit.Spaced(c.base[j/4], c.stride, c.stride3, j%4)
}

// move goes down by so many rows, or up.
func (c columns) move(rows int) {
	for half := range (c.count + 3) / 4 {
		asm.ADDQ(operand.I32(rows*valueBytes), c.base[half])
	}
}

// byWidth emits body for each width, and a search that leads to the right one. body must end in a jump.
func byWidth(width reg.Register, lo, hi int, body func(width int)) {
	if lo == hi {
		body(lo)
		return
	}
	middle := (2*lo + hi) / 3 // the narrowest are the most common
	emit.If(width, asm.JG, emit.Constant(middle), emit.To("wider%d", middle))
	byWidth(width, lo, middle, body)
	emit.Label("wider%d", middle)
	byWidth(width, middle+1, hi, body)
}

// narrowSolver emits a triangular solve with a run of narrow panels, whose unknowns stay in registers.
type narrowSolver struct {
	direction  int // 1 forward, −1 backward
	panel, y   reg.Register
	l          columns
	rows, left reg.Register // the next row number, and how many remain
	own, ahead reg.Register
}

func narrowSolve(name string, direction int) {
	asm.TEXT(name, asm.NOSPLIT, "func(panels *byte, count, width int, values *float64, rows *int32, y *float64) int")
	s := narrowSolver{direction: direction, panel: emit.Param("panels"), y: emit.Param("y")}
	done := emit.Clone(emit.Constant(0))
	emit.Label("panel")
	width := emit.Unsigned(emit.At(s.panel).Offset(panelWidth))
	emit.If(width, asm.JG, emit.Argument("width"), emit.To("end"))
	byWidth(width, 1, narrowWidth, func(width int) {
		if s.open(width); direction > 0 {
			s.forward(width)
		} else {
			s.backward(width)
		}
		asm.ADDQ(operand.I32(direction*panelBytes), s.panel)
		asm.INCQ(done)
		emit.If(done, asm.JL, emit.Argument("count"), emit.To("panel"))
		asm.JMP(emit.To("end"))
	})
	emit.Label("end")
	asm.Store(done, asm.ReturnIndex(0))
	emit.Leave()
}

// open points at the panel's first row.
func (s *narrowSolver) open(width int) {
	top, stride := emit.Clone(emit.At(s.panel).Offset(panelValues)), emit.Unsigned(emit.At(s.panel).Offset(panelStride))
	asm.SHLQ(operand.U8(3), top)
	asm.ADDQ(emit.Argument("values"), top)
	asm.SHLQ(operand.U8(3), stride)
	s.ahead = asm.GP64()
	asm.LEAQ(emit.At(top).Offset(s.direction*narrowAhead), s.ahead)
	s.prefetch(width * (width + quarterLanes))
	s.l = columnsAt(top, stride, width)
	s.rows, s.left, s.own = emit.Clone(emit.At(s.panel).Offset(panelRows)), emit.Unsigned(emit.At(s.panel).Offset(panelBelow)), emit.Unsigned(emit.At(s.panel).Offset(panelFirst))
	asm.SHLQ(operand.U8(2), s.rows)
	asm.ADDQ(emit.Argument("rows"), s.rows)
	asm.PREFETCHT0(emit.At(s.rows).Offset(s.direction * narrowAhead / 4))
	asm.LEAQ(emit.At(s.y).Idx(s.own, valueBytes), s.own)
}

// prefetch asks for so many more values.
func (s *narrowSolver) prefetch(values int) {
	for offset := 0; offset < values*valueBytes; offset += cacheBytes {
		asm.PREFETCHT0(emit.At(s.ahead).Offset(offset))
	}
	emit.Advance(values*valueBytes, s.ahead)
}

// eachRows runs body for the rows below the triangle, step at a time, while so many are left.
func (s *narrowSolver) eachRows(width, step int, body func()) {
	emit.If(s.left, asm.JL, emit.Constant(step), emit.To("rows%dx%dEnd", width, step))
	emit.Label("rows%dx%d", width, step)
	if body(); step > 1 {
		s.prefetch(width * step)
	}
	s.l.move(step)
	emit.Advance(step*indexBytes, s.rows)
	asm.SUBQ(emit.Constant(step), s.left)
	emit.If(s.left, asm.JGE, emit.Constant(step), emit.To("rows%dx%d", width, step))
	emit.Label("rows%dx%dEnd", width, step)
}

func (s *narrowSolver) forward(width int) {
	for j := range width {
		asm.VMOVSD(emit.At(s.own).Offset(j*valueBytes), emit.XMM(j))
	}
	for j := range width {
		for i := j + 1; i < width; i++ {
			asm.VFNMADD231SD(s.l.entry(j).Offset(i*valueBytes), emit.XMM(j), emit.XMM(i))
		}
		if j > 0 {
			asm.VMOVSD(emit.XMM(j), emit.At(s.own).Offset(j*valueBytes))
		}
		asm.VBROADCASTSD(emit.XMM(j), emit.YMM(j))
	}
	s.l.move(width)
	s.eachRows(width, quarterLanes, func() {
		gather4(s.y, emit.At(s.rows), gathered, narrowSpare)
		for j := range width {
			asm.VFNMADD231PD(s.l.entry(j), emit.YMM(j), emit.YMM(gathered))
		}
		scatter4(s.y, emit.At(s.rows), gathered, narrowSpare)
	})
	s.eachRows(width, 1, func() {
		unknown := indexed(s.y, emit.At(s.rows))
		asm.VMOVSD(unknown, emit.XMM(gathered))
		for j := range width {
			asm.VFNMADD231SD(s.l.entry(j), emit.XMM(j), emit.XMM(gathered))
		}
		asm.VMOVSD(emit.XMM(gathered), unknown)
	})
}

func (s *narrowSolver) backward(width int) {
	top := emit.Clone(s.l.base[0])
	s.l.move(width)
	for j := range width {
		asm.VMOVSD(emit.At(s.own).Offset(j*valueBytes), emit.XMM(j))
	}
	emit.If(s.left, asm.JL, emit.Constant(quarterLanes), emit.To("few%d", width))
	s.eachRows(width, quarterLanes, func() {
		gather4(s.y, emit.At(s.rows), gathered, narrowSpare)
		for j := range width {
			asm.VFNMADD231PD(s.l.entry(j), emit.YMM(gathered), emit.YMM(j))
		}
	})
	for j := range width {
		emit.Sum4(j, narrowSpare)
	}
	emit.Label("few%d", width)
	s.eachRows(width, 1, func() {
		asm.VMOVSD(indexed(s.y, emit.At(s.rows)), emit.XMM(gathered))
		for j := range width {
			asm.VFNMADD231SD(s.l.entry(j), emit.XMM(gathered), emit.XMM(j))
		}
	})
	triangle := columnsAt(top, s.l.stride, width)
	for i := width - 1; i >= 0; i-- {
		asm.VMOVSD(emit.XMM(i), emit.At(s.own).Offset(i*valueBytes))
		for j := i - 1; j >= 0; j-- {
			asm.VFNMADD231SD(triangle.entry(j).Offset(i*valueBytes), emit.XMM(i), emit.XMM(j))
		}
	}
}
