package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// isa hides the differences between AVX2 and AVX-512, which are mostly in masking.
type isa struct {
	name    string
	lanes   int
	windows operand.Mem // AVX2 only: see maskWindows
}

// mask says which lanes a load or store touches.
type mask int

const (
	whole    mask = iota
	tail          // the leading lanes, as chosen by setTail
	diagonal      // as chosen by setDiagonal
)

// AVX2 has no mask registers. It reloads the tail mask from where tailWindow points, and
// borrows two vector registers outside the inner loops.
var (
	tailWindow     = reg.R14
	storeMask      = reg.Y15
	diagonalVector = reg.Y14
)

// maskWindows declares four lanes on, four off and four on. Each AVX2 mask is a window on them.
func maskWindows() operand.Mem {
	table := asm.GLOBL("maskWindows", asm.RODATA|asm.NOPTR)
	for lane := range 12 {
		asm.DATA(8*lane, operand.I64(lane/4%2-1))
	}
	return table
}

func (s isa) wide() bool { return s.lanes == 8 }

func (s isa) bytes() int { return 8 * s.lanes }

func (s isa) vector(i int) reg.Register {
	if s.wide() {
		return emit.ZMM(i)
	}
	return emit.YMM(i)
}

func (s isa) zero(v reg.Register) {
	if s.wide() {
		asm.VPXORQ(v, v, v)
	} else {
		asm.VXORPD(v, v, v)
	}
}

// setTail makes the tail mask cover the last vector of count > 0 entries. It overwrites RAX.
func (s isa) setTail(count reg.Register) {
	asm.MOVQ(count, reg.RAX)
	asm.NEGQ(reg.RAX)
	asm.ANDQ(emit.Constant(s.lanes-1), reg.RAX) // the lanes left over
	if s.wide() {
		asm.MOVQ(emit.Constant(0xff), tailWindow)
		asm.SHRXQ(reg.RAX, tailWindow, reg.RAX)
		asm.KMOVW(reg.EAX, reg.K1)
	} else {
		asm.LEAQ(s.windows, tailWindow)
		asm.LEAQ(emit.At(tailWindow).Idx(reg.RAX, 8), tailWindow)
	}
}

// setDiagonal makes the diagonal mask cover the lanes of within from lane j on.
func (s isa) setDiagonal(j int, within mask) {
	if s.wide() {
		asm.KXNORW(reg.K2, reg.K2, reg.K2)
		asm.KSHIFTLW(operand.U8(j), reg.K2, reg.K2)
		if within == tail {
			asm.KANDW(reg.K1, reg.K2, reg.K2)
		}
		return
	}
	asm.VMOVUPD(s.windows.Offset(8*(8-j)), diagonalVector)
	if within == tail {
		asm.VANDPD(emit.At(tailWindow), diagonalVector, diagonalVector)
	}
}

func opmask(m mask) reg.Register { return map[mask]reg.Register{tail: reg.K1, diagonal: reg.K2}[m] }

// load zeroes the lanes outside the mask.
func (s isa) load(from operand.Mem, v reg.Register, m mask) {
	switch {
	case m == whole:
		asm.VMOVUPD(from, v)
	case s.wide():
		asm.VMOVUPD_Z(from, opmask(m), v)
	case m == tail:
		asm.VMOVUPD(emit.At(tailWindow), v)
		asm.VMASKMOVPD(from, v, v)
	default:
		asm.VMASKMOVPD(from, diagonalVector, v)
	}
}

func (s isa) store(v reg.Register, into operand.Mem, m mask) {
	switch {
	case m == whole:
		asm.VMOVUPD(v, into)
	case s.wide():
		asm.VMOVUPD(v, opmask(m), into)
	case m == tail:
		asm.VMOVUPD(emit.At(tailWindow), storeMask)
		asm.VMASKMOVPD(v, storeMask, into)
	default:
		asm.VMASKMOVPD(v, diagonalVector, into)
	}
}

// operand returns a source operand for the vector at from, by way of spare if it is masked.
func (s isa) operand(from operand.Mem, spare reg.Register, m mask) operand.Op {
	if m == whole {
		return from
	}
	s.load(from, spare, m)
	return spare
}

// sumLanes leaves the sum of vector i in its first lane, and overwrites vector spare.
func (s isa) sumLanes(i, spare int) {
	if s.wide() {
		emit.Sum8(i, spare)
	} else {
		emit.Sum4(i, spare)
	}
}

// sweep emits a loop over left entries, a vector at a time with a masked last one. The tail
// mask must be set; body moves its own pointers on.
func (s isa) sweep(name string, left reg.Register, body func(m mask)) {
	emit.CountDown(left, s.lanes, asm.JL, emit.To("%s_tail", name))
	emit.Label("%s_loop", name)
	body(whole)
	emit.CountDown(left, s.lanes, asm.JGE, emit.To("%s_loop", name))
	emit.Label("%s_tail", name)
	emit.Advance(s.lanes, left)
	asm.JZ(emit.To("%s_done", name))
	body(tail)
	emit.Label("%s_done", name)
}
