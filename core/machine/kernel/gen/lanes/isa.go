package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// isa is an instruction set, with the number of its registers that make one vector.
type isa struct {
	name      string
	bytes     int
	registers int
}

// vector is one operand for each of those registers: all registers, or all in memory.
type vector []operand.Op

const laneShift = 6 // a Lane has 1<<laneShift bytes

func (s isa) function(name, signature string) {
	asm.TEXT(name+s.name, asm.NOSPLIT, signature)
	asm.Pragma("noescape")
}

// laneOffset loads an int32 index of a Lane, as a number of bytes.
func laneOffset(from operand.Mem) reg.GPVirtual {
	r := emit.Unsigned(from)
	asm.SHLQ(operand.U8(laneShift), r)
	return r
}

// repeat runs body count times, which must be positive. It counts count down.
func repeat(label string, count reg.Register, body func()) {
	asm.Label(label)
	body()
	emit.CountDown(count, 1, asm.JNE, operand.LabelRef(label))
}

func (s isa) fresh() vector {
	v := make(vector, s.registers)
	for i := range v {
		if v[i] = asm.YMM(); s.bytes == 64 {
			v[i] = asm.ZMM()
		}
	}
	return v
}

func (s isa) memory(m operand.Mem) vector {
	v := make(vector, s.registers)
	for i := range v {
		v[i] = m.Offset(i * s.bytes)
	}
	return v
}

func (s isa) indexed(base, offset reg.Register) vector { return s.memory(emit.At(base).Idx(offset, 1)) }

// apply emits an instruction once for each register of the vectors.
func apply(instruction func(...operand.Op), vectors ...vector) {
	for i := range vectors[0] {
		operands := make([]operand.Op, len(vectors))
		for k, v := range vectors {
			operands[k] = v[i]
		}
		instruction(operands...)
	}
}

func move(from, into vector) { apply(asm.VMOVUPD, from, into) }

func (s isa) load(from vector) vector {
	v := s.fresh()
	move(from, v)
	return v
}

// broadcast fills a vector with one number, in a single register.
func (s isa) broadcast(from operand.Op) vector {
	v := s.fresh()
	asm.VBROADCASTSD(from, v[0])
	for i := range v {
		v[i] = v[0]
	}
	return v
}

func (s isa) bits(pattern uint64) vector {
	r, x := asm.GP64(), asm.XMM()
	asm.MOVQ(operand.U64(pattern), r)
	asm.VMOVQ(r, x)
	return s.broadcast(x)
}

func (s isa) constant(value float64) vector { return s.bits(math.Float64bits(value)) }

// absolute is the mask that clears a sign.
func (s isa) absolute() vector { return s.bits(math.MaxInt64) }

// binary returns a ∘ b; only b may be in memory.
func (s isa) binary(instruction func(...operand.Op), a, b vector) vector {
	v := s.fresh()
	apply(instruction, b, a, v)
	return v
}

func (s isa) add(a, b vector) vector { return s.binary(asm.VADDPD, a, b) }
func (s isa) mul(a, b vector) vector { return s.binary(asm.VMULPD, a, b) }
func (s isa) div(a, b vector) vector { return s.binary(asm.VDIVPD, a, b) }
func (s isa) and(a, b vector) vector { return s.binary(asm.VANDPD, a, b) }

// addProduct and subtractProduct set sum ± = a·b; only b may be in memory.
func addProduct(sum, a, b vector)      { apply(asm.VFMADD231PD, b, a, sum) }
func subtractProduct(sum, a, b vector) { apply(asm.VFNMADD231PD, b, a, sum) }
