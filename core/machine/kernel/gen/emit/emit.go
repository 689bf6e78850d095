// Package emit holds the operands and short sequences that all generators of assembly use.
package emit

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Param loads an integer or pointer parameter into a new register.
func Param(name string) reg.Register { return asm.Load(asm.Param(name), asm.GP64()) }

// Argument returns where a parameter lies.
func Argument(name string) operand.Mem { return Address(asm.Param(name)) }

// Address returns where a parameter, a result or an element of one lies.
func Address(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

// At returns the memory that base points to.
func At(base reg.Register) operand.Mem { return operand.Mem{Base: base} }

// Spaced returns entry j < 4 of a sequence with the given stride, of which stride3 is the triple.
func Spaced(first, stride, stride3 reg.Register, j int) operand.Mem {
	base := At(first)
	return []operand.Mem{base, base.Idx(stride, 1), base.Idx(stride, 2), base.Idx(stride3, 1)}[j]
}

// Constant returns an immediate operand of 32 bits.
func Constant(n int) operand.Constant { return operand.U32(n) }

// Clone copies 64 bits into a new register.
func Clone(from operand.Op) reg.GPVirtual {
	r := asm.GP64()
	asm.MOVQ(from, r)
	return r
}

// Unsigned loads an int32 that is not negative into a new register of 64 bits.
func Unsigned(from operand.Mem) reg.GPVirtual {
	r := asm.GP64()
	asm.MOVL(from, r.As32())
	return r
}

// XMM returns the first 128 bits of vector register i.
func XMM(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), reg.S128) }

// YMM returns the first 256 bits of vector register i.
func YMM(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), reg.S256) }

// ZMM returns all of vector register i.
func ZMM(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), reg.S512) }

// Sum4 leaves the sum of the first four lanes of vector i in its first, and overwrites vector spare.
func Sum4(i, spare int) {
	asm.VEXTRACTF128(operand.U8(1), YMM(i), XMM(spare))
	asm.VADDPD(XMM(spare), XMM(i), XMM(i))
	asm.VUNPCKHPD(XMM(i), XMM(i), XMM(spare))
	asm.VADDSD(XMM(spare), XMM(i), XMM(i))
}

// Sum8 is Sum4 for all eight lanes.
func Sum8(i, spare int) {
	asm.VEXTRACTF64X4(operand.U8(1), ZMM(i), YMM(spare))
	asm.VADDPD(YMM(spare), YMM(i), YMM(i))
	Sum4(i, spare)
}

// Label places a label with a formatted name.
func Label(format string, args ...any) { asm.Label(fmt.Sprintf(format, args...)) }

// To returns the target of a jump to such a label.
func To(format string, args ...any) operand.LabelRef {
	return operand.LabelRef(fmt.Sprintf(format, args...))
}

// Leave returns from a kernel that has used vector registers.
func Leave() {
	asm.VZEROUPPER()
	asm.RET()
}

// Jump is a conditional jump, such as asm.JL.
type Jump = func(target operand.Op)

// If jumps to target if a and b compare as the jump asks.
func If(a operand.Op, jump Jump, b, target operand.Op) {
	asm.CMPQ(a, b)
	jump(target)
}

// IfSign is If with zero for b.
func IfSign(r reg.Register, jump Jump, target operand.Op) {
	asm.TESTQ(r, r)
	jump(target)
}

// CountDown ends a loop: it lowers left by step, and jumps if what remains compares with zero as the jump asks.
func CountDown(left reg.Register, step int, jump Jump, target operand.Op) {
	if step == 1 {
		asm.DECQ(left)
	} else {
		asm.SUBQ(Constant(step), left)
	}
	jump(target)
}

// Advance moves pointers on by so many bytes.
func Advance(bytes int, pointers ...reg.Register) {
	for _, p := range pointers {
		asm.ADDQ(Constant(bytes), p)
	}
}
