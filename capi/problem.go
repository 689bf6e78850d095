package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"fmt"
	"unsafe"

	"cantle/capi/driver"
	"cantle/capi/session"
	"cantle/core/model"
	"cantle/core/sparse"
)

func withProblem(token unsafe.Pointer, mode access, body func(*session.Problem) error) C.int {
	return with(token, driver.ForProblem, mode, body)
}

//export goProblemCreate
func goProblemCreate(out *C.uintptr_t) C.int {
	return create(out, driver.ForProblem, session.NewProblem())
}

//export goProblemRead
func goProblemRead(token unsafe.Pointer, path *C.const_char) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		text, err := goText("path", path)
		return p.Read(err, text)
	})
}

//export goProblemWrite
func goProblemWrite(token unsafe.Pointer, path *C.const_char) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		text, err := goText("path", path)
		if err != nil {
			return err
		}
		return p.Write(text)
	})
}

//export goProblemDefine
func goProblemDefine(token unsafe.Pointer, first *C.const_block, sense C.int, offset C.double) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		if sense != C.CANTLE_MINIMIZE && sense != C.CANTLE_MAXIMIZE {
			return model.Invalid("sense is %d, not CANTLE_MINIMIZE or CANTLE_MAXIMIZE", sense)
		}
		in, err := blockInput("first_stage", (*C.cantle_block)(first))
		if err != nil {
			return err
		}
		return p.Define(in, sense == C.CANTLE_MAXIMIZE, float64(offset))
	})
}

//export goProblemAddScenario
func goProblemAddScenario(token unsafe.Pointer, probability C.double, scenario *C.const_block) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		return p.Add(func(b *model.Builder) error {
			in, err := blockInput("scenario", (*C.cantle_block)(scenario))
			if err != nil {
				return fmt.Errorf("scenario %d: %w", p.Figures.Scenarios, err)
			}
			return b.AddScenario(float64(probability), in)
		})
	})
}

//export goProblemAddVariant
func goProblemAddVariant(token unsafe.Pointer, probability C.double, like, count C.int64_t,
	array *C.const_int, row, column *C.const_int64, value *C.const_double) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		list, err := newChangeList(count, array, row, column, value)
		if err != nil {
			return err
		}
		return p.Add(func(b *model.Builder) error {
			return b.AddVariant(float64(probability), int(like), int(count), list.at)
		})
	})
}

// field checks a cantle_array, whose values are those of model.Field.
func field(array C.int, first, last model.Field, noun string) (model.Field, error) {
	if array < C.int(first) || array > C.int(last) {
		return 0, model.Invalid("array is %d, which is no %s", array, noun)
	}
	return model.Field(array), nil
}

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
			for k := range rows {
				rows[k] = int64(a.Index[k])
			}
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
