package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"unsafe"

	"cantle/capi/session"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/model"
)

//export goProblemGetShape
func goProblemGetShape(token unsafe.Pointer, part C.int64_t, out *C.cantle_shape) C.int {
	return withProblem(token, reads, func(p *session.Problem) error {
		if err := checkStruct("shape", out); err != nil {
			return err
		}
		s, err := p.Shape(int64(part))
		if err == nil {
			putStruct(out, &C.cantle_shape{columns: C.int64_t(s.Columns), rows: C.int64_t(s.Rows),
				Q_entries: C.int64_t(s.Q), A_entries: C.int64_t(s.A), T_entries: C.int64_t(s.T), F_entries: C.int64_t(s.F),
				probability: C.double(s.Probability)})
		}
		return err
	})
}

//export goProblemGetVector
func goProblemGetVector(token unsafe.Pointer, part C.int64_t, array C.int, values *C.double, length C.int64_t) C.int {
	return withProblem(token, reads, func(p *session.Problem) error {
		f, err := field(array, model.Cost, model.RowUpper, "vector of cantle_array")
		if err != nil {
			return err
		}
		return p.Inspect(int64(part), func(b *model.Block) error { return putVector(b.Array(f), values, length) })
	})
}

//export goProblemGetIntegers
func goProblemGetIntegers(token unsafe.Pointer, part C.int64_t, integer *C.uint8_t, length C.int64_t) C.int {
	return withProblem(token, reads, func(p *session.Problem) error {
		return p.Inspect(int64(part), func(b *model.Block) error {
			marks, err := output[bool]("integer", integer, length, b.Columns())
			clear(marks)
			copy(marks, b.Integer)
			return err
		})
	})
}

//export goProblemGetMatrix
func goProblemGetMatrix(token unsafe.Pointer, part C.int64_t, array C.int,
	start *C.int64_t, startLength C.int64_t, index *C.int64_t, value *C.double, length C.int64_t) C.int {
	return withProblem(token, reads, func(p *session.Problem) error {
		f, err := field(array, model.QValue, model.FValue, "matrix of cantle_array")
		if err != nil {
			return err
		}
		return p.Inspect(int64(part), func(b *model.Block) error {
			a := b.Matrix(f)
			if a == nil {
				a = sparse.Zero(0, b.Columns())
			}
			starts, startErr := output[int]("start", start, startLength, a.Cols+1)
			rows, indexErr := output[int64]("index", index, length, a.Entries())
			values, valueErr := output[float64]("value", value, length, a.Entries())
			if err := cmp.Or(startErr, indexErr, valueErr); err != nil {
				return err
			}
			copy(starts, a.Start)
			copy(values, a.Value)
			arrays.Convert(rows, a.Index[:len(rows)])
			return nil
		})
	})
}

//export goProblemGetName
func goProblemGetName(token unsafe.Pointer, kind C.int, index C.int64_t, buffer *C.char, capacity C.int64_t, length *C.int64_t) C.int {
	return withProblem(token, reads, func(p *session.Problem) error {
		if err := checkNameKind(kind); err != nil {
			return err
		}
		name, err := p.Name(kind == C.CANTLE_ROW_NAME, int64(index))
		if err != nil {
			return err
		}
		return putText(name, buffer, capacity, length)
	})
}
