package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

const (
	// groupCols columns of a matrix share one pass over the vector; they use vector registers 0 to 7.
	groupCols = 8
	// unroll independent sums hide the latency of a multiply-add.
	unroll = 4
)

// The registers of the level-1 and level-2 kernels.
var (
	xVector, yVector = reg.RSI, reg.RDI
	cursor           = reg.R8 // on whichever vector runs along the columns
	group            = reg.R11
	rowCount         = reg.R12
	colsLeft         = reg.R13
	aEntries         = columns{first: reg.RBX, fifth: reg.RDX, stride: reg.R9, stride3: reg.R10}
)

const alphaIndex, valueIndex, spareIndex = 8, 9, 10

// eachGroup emits a level-2 kernel that takes the columns in groups. across is the vector
// with one entry for each column.
func (s isa) eachGroup(name string, across reg.Register, body func(name string, cols int)) {
	s.function(name, "func(rows, cols int, alpha float64, a *float64, stride int, x, y *float64)")
	asm.Load(asm.Param("rows"), rowCount)
	asm.Load(asm.Param("cols"), colsLeft)
	asm.Load(asm.Param("a"), group)
	asm.Load(asm.Param("stride"), aEntries.stride)
	asm.Load(asm.Param("x"), xVector)
	asm.Load(asm.Param("y"), yVector)
	s.broadcastAlpha()
	asm.SHLQ(operand.U8(3), aEntries.stride)
	s.setTail(rowCount)

	emit.Label("group")
	asm.MOVQ(group, aEntries.first)
	aEntries.start()
	asm.MOVQ(rowCount, counter)
	for cols := groupCols; cols > 0; cols-- {
		emit.If(colsLeft, asm.JL, emit.Constant(cols), emit.To("under%d", cols))
		body(fmt.Sprint("cols", cols), cols)
		if cols == groupCols {
			asm.LEAQ(emit.At(group).Idx(aEntries.stride, groupCols), group)
			emit.Advance(8*groupCols, across)
			emit.CountDown(colsLeft, groupCols, asm.JNZ, emit.To("group"))
		}
		emit.Leave()
		emit.Label("under%d", cols)
	}
	emit.Leave()
}

func (s isa) broadcastAlpha() {
	asm.VBROADCASTSD(emit.Argument("alpha"), s.vector(alphaIndex))
}

func (s isa) nextRows(cols int) {
	aEntries.advance(cols, emit.Constant(s.bytes()))
	emit.Advance(s.bytes(), cursor)
}

func (s isa) gemv() {
	s.eachGroup("gemv", xVector, func(name string, cols int) {
		for j := range cols {
			asm.VBROADCASTSD(emit.At(xVector).Offset(8*j), s.vector(j))
			asm.VMULPD(s.vector(alphaIndex), s.vector(j), s.vector(j))
		}
		asm.MOVQ(yVector, cursor)
		s.sweep(name, counter, func(m mask) {
			y := s.vector(valueIndex)
			s.load(emit.At(cursor), y, m)
			for j := range cols {
				asm.VFMADD231PD(s.operand(aEntries.entry(j), s.vector(spareIndex), m), s.vector(j), y)
			}
			s.store(y, emit.At(cursor), m)
			s.nextRows(cols)
		})
	})
}

func (s isa) gemvT() {
	s.eachGroup("gemvT", yVector, func(name string, cols int) {
		for j := range cols {
			s.zero(s.vector(j))
		}
		asm.MOVQ(xVector, cursor)
		s.sweep(name, counter, func(m mask) {
			x := s.vector(valueIndex)
			s.load(emit.At(cursor), x, m)
			for j := range cols {
				asm.VFMADD231PD(s.operand(aEntries.entry(j), s.vector(spareIndex), m), x, s.vector(j))
			}
			s.nextRows(cols)
		})
		for j := range cols {
			s.sumLanes(j, spareIndex)
			asm.VFMADD213SD(emit.At(yVector).Offset(8*j), emit.XMM(alphaIndex), emit.XMM(j))
			asm.VMOVSD(emit.XMM(j), emit.At(yVector).Offset(8*j))
		}
	})
}

// overPairs emits a pass over x and y. body handles the i-th vector from the pointers.
func (s isa) overPairs(body func(i int, m mask)) {
	asm.Load(asm.Param("n"), counter)
	asm.Load(asm.Param("x"), xVector)
	asm.Load(asm.Param("y"), yVector)
	s.setTail(counter)
	emit.Label("unrolled")
	emit.If(counter, asm.JL, emit.Constant(unroll*s.lanes), emit.To("rest"))
	for i := range unroll {
		body(i, whole)
	}
	emit.Advance(unroll*s.bytes(), xVector, yVector)
	asm.SUBQ(emit.Constant(unroll*s.lanes), counter)
	asm.JMP(emit.To("unrolled"))
	emit.Label("rest")
	s.sweep("rest", counter, func(m mask) {
		body(0, m)
		emit.Advance(s.bytes(), xVector, yVector)
	})
}

func (s isa) dot() {
	s.function("dot", "func(n int, x, y *float64) float64")
	for i := range unroll {
		s.zero(s.vector(i))
	}
	s.overPairs(func(i int, m mask) {
		x := s.vector(valueIndex)
		s.load(emit.At(xVector).Offset(i*s.bytes()), x, m)
		asm.VFMADD231PD(s.operand(emit.At(yVector).Offset(i*s.bytes()), s.vector(spareIndex), m), x, s.vector(i))
	})
	for half := unroll / 2; half > 0; half /= 2 {
		for i := range half {
			asm.VADDPD(s.vector(i+half), s.vector(i), s.vector(i))
		}
	}
	s.sumLanes(0, spareIndex)
	asm.VZEROUPPER()
	asm.Store(emit.XMM(0), asm.ReturnIndex(0))
	asm.RET()
}

func (s isa) axpy() {
	s.function("axpy", "func(n int, alpha float64, x, y *float64)")
	s.broadcastAlpha()
	s.overPairs(func(i int, m mask) {
		y := emit.At(yVector).Offset(i * s.bytes())
		s.load(y, s.vector(i), m)
		x := s.operand(emit.At(xVector).Offset(i*s.bytes()), s.vector(spareIndex), m)
		asm.VFMADD231PD(x, s.vector(alphaIndex), s.vector(i))
		s.store(s.vector(i), y, m)
	})
	emit.Leave()
}
