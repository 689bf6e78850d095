package main

// #include "bridge.h"
import "C"

import (
	"strings"
	"unsafe"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/sparse"
	"cantle/core/model"
)

// maxElements is more than any address space holds of 8-byte elements, and keeps byte counts from overflowing.
const maxElements = 1 << 45

func isNull(name string) error { return model.Invalid("%s is null", name) }

// order checks a number of rows or columns.
func order(name string, n C.int64_t) (int, error) {
	if n < 0 || n > sparse.MaxOrder {
		return 0, model.Invalid("%s is %d; it must be from 0 to %d", name, n, sparse.MaxOrder)
	}
	return int(n), nil
}

// optional views the n elements at p, or returns nil if p is null. E has the layout of P.
func optional[E, P any](p *P, n int) []E {
	if p == nil {
		return nil
	}
	return unsafe.Slice((*E)(unsafe.Pointer(p)), n)
}

// required is optional for an array that may be null only if it is empty.
func required[E, P any](name string, p *P, n int) ([]E, error) {
	if n < 0 || n > maxElements {
		return nil, model.Invalid("%s cannot have %d elements", name, n)
	}
	if p == nil && n > 0 {
		return nil, isNull(name)
	}
	return optional[E](p, n), nil
}

// output views the first n elements of a caller's buffer of the given length.
func output[E, P any](name string, p *P, length C.int64_t, n int) ([]E, error) {
	if int64(length) < int64(n) {
		return nil, model.Invalid("%s has room for %d elements, and %d are needed", name, length, n)
	}
	return required[E](name, p, n)
}

func putVector(vector []float64, values *C.double, length C.int64_t) error {
	out, err := output[float64]("values", values, length, len(vector))
	copy(out, vector)
	return err
}

func putText(text string, buffer *C.char, capacity C.int64_t, length *C.int64_t) error {
	text = strings.ToValidUTF8(text, "\uFFFD")
	if length != nil {
		*length = C.int64_t(len(text))
	}
	if buffer == nil {
		return nil
	}
	out, err := output[byte]("buffer", buffer, capacity, len(text)+1)
	copy(out, text+"\x00")
	return err
}

func goText(name string, text *C.const_char) (string, error) {
	if text == nil {
		return "", isNull(name)
	}
	return C.GoString((*C.char)(text)), nil
}

// checkStruct checks a public struct, which starts with its size. None has grown yet, so there is
// one right size. A struct from a newer header would carry fields that this library ignores.
func checkStruct[S any](name string, s *S) error {
	if s == nil {
		return isNull(name)
	}
	if size, want := *(*int64)(unsafe.Pointer(s)), unsafe.Sizeof(*s); size != int64(want) {
		return model.Invalid("%s.size is %d, not %d: set it to the struct's sizeof, with a header no newer than this library", name, size, want)
	}
	return nil
}

// putStruct fills as much of a checked struct as its size says there is. The caller's struct may
// be uninitialised: copying bytes keeps its stale pointers from the write barrier.
func putStruct[S any](out, value *S) {
	const sizeField = 8
	size := int(*(*int64)(unsafe.Pointer(out)))
	copy(optional[byte](out, size)[sizeField:], optional[byte](value, size)[sizeField:])
}

// field checks a cantle_array, whose values are those of model.Field.
func field(array C.int, first, last model.Field, noun string) (model.Field, error) {
	if array < C.int(first) || array > C.int(last) {
		return 0, model.Invalid("array is %d, which is no %s", array, noun)
	}
	return model.Field(array), nil
}

func checkSense(sense C.int) error {
	if sense != C.CANTLE_MINIMIZE && sense != C.CANTLE_MAXIMIZE {
		return model.Invalid("sense is %d, not CANTLE_MINIMIZE or CANTLE_MAXIMIZE", sense)
	}
	return nil
}

func checkNameKind(kind C.int) error {
	if kind != C.CANTLE_COLUMN_NAME && kind != C.CANTLE_ROW_NAME {
		return model.Invalid("kind is %d, which is no cantle_name", kind)
	}
	return nil
}

// denseMatrix views a caller's column-major matrix, whose leading dimension is called "ld" + name.
func denseMatrix[P any](name string, p *P, rows, cols int, stride C.int64_t) (a dense.Matrix, err error) {
	a = dense.Matrix{Rows: rows, Cols: cols, Stride: rows}
	if rows == 0 || cols == 0 {
		return a, nil
	}
	if int(stride) < rows || int(stride) > maxElements/cols {
		return a, model.Invalid("ld%s is %d, for a matrix of %d rows and %d columns", name, stride, rows, cols)
	}
	a.Stride = int(stride)
	a.Data, err = required[float64](name, p, a.Stride*(cols-1)+rows)
	return a, err
}

// matrixInput views a caller's matrix, or returns nil if there is none. A pattern may lack values.
func matrixInput(name string, a *C.cantle_matrix, pattern bool) (*model.MatrixInput, error) {
	if a == nil {
		return nil, nil
	}
	in, err := new(model.MatrixInput), checkStruct(name, a)
	if err != nil {
		return nil, err
	}
	if in.Rows, err = order(name+".rows", a.rows); err != nil {
		return nil, err
	}
	if in.Cols, err = order(name+".columns", a.columns); err != nil {
		return nil, err
	}
	if in.Start, err = required[int64](name+".start", a.start, in.Cols+1); err != nil {
		return nil, err
	}
	entries, err := model.CountEntries(name, in.Start)
	if err != nil {
		return nil, err
	}
	if in.Index, err = required[int64](name+".index", a.index, entries); err != nil || (pattern && a.value == nil) {
		return in, err
	}
	in.Value, err = required[float64](name+".value", a.value, entries)
	return in, err
}

func blockInput(name string, b *C.cantle_block) (*model.BlockInput, error) {
	in, err := new(model.BlockInput), checkStruct(name, b)
	if err != nil {
		return nil, err
	}
	if in.Columns, err = order(name+".columns", b.columns); err != nil {
		return nil, err
	}
	if in.Rows, err = order(name+".rows", b.rows); err != nil {
		return nil, err
	}
	n, m := in.Columns, in.Rows
	in.Vectors = [...][]float64{optional[float64](b.cost, n), optional[float64](b.lower, n), optional[float64](b.upper, n),
		optional[float64](b.row_lower, m), optional[float64](b.row_upper, m)}
	if in.Q, err = matrixInput("Q", b.Q, false); err != nil {
		return nil, err
	}
	if in.A, err = matrixInput("A", b.A, false); err != nil {
		return nil, err
	}
	if in.T, err = matrixInput("T", b.T, false); err == nil {
		in.F, err = matrixInput("F", b.F, false)
	}
	return in, err
}
