package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"unsafe"

	"cantle/capi/named"
	"cantle/capi/session"
	"cantle/core/machine/kernel"
	"cantle/core/model"
)

//export goLDLCreate
func goLDLCreate(out *C.uintptr_t) C.int {
	return create(out, named.ForLDL, session.New[session.LDL]())
}

// withSystem views K and B for body. If patterns are allowed, either may lack its values.
func withSystem(token unsafe.Pointer, ck, cb *C.const_matrix, patterns bool, body func(l *session.LDL, k, b *model.MatrixInput) error) C.int {
	return with(token, named.ForLDL, writes, func(l *session.LDL) error {
		l.Forget()
		if ck == nil {
			return isNull("K")
		}
		k, kErr := matrixInput("K", (*C.cantle_matrix)(ck), patterns)
		b, bErr := matrixInput("B", (*C.cantle_matrix)(cb), patterns)
		if err := cmp.Or(kErr, bErr); err != nil {
			return err
		}
		return body(l, k, b)
	})
}

//export goLDLAnalyze
func goLDLAnalyze(token unsafe.Pointer, ck, cb *C.const_matrix, permutation *C.const_int64) C.int {
	return withSystem(token, ck, cb, true, func(l *session.LDL, k, b *model.MatrixInput) error {
		return l.Analyze(k, b, optional[int64](permutation, k.Cols))
	})
}

//export goLDLFactor
func goLDLFactor(token unsafe.Pointer, ck, cb *C.const_matrix, signs *C.const_int) C.int {
	return withSystem(token, ck, cb, false, func(l *session.LDL, k, b *model.MatrixInput) error {
		return l.Factor(k, b, optional[int32](signs, k.Cols))
	})
}

//export goLDLAddSchur
func goLDLAddSchur(token unsafe.Pointer, scale C.double, first, count C.int64_t, cc *C.double, ldc C.int64_t) C.int {
	return with(token, named.ForLDL, writes, func(l *session.LDL) error {
		border, err := l.Border()
		switch {
		case err != nil:
			return err
		case !kernel.Finite(float64(scale)):
			return model.Invalid("scale is %v", scale)
		case first < 0 || count < 0 || int(count) > border-int(first):
			return model.Invalid("first is %d and count is %d, but B has %d columns", first, count, border)
		}
		c, err := denseMatrix("C", cc, border, int(count), ldc)
		if err != nil {
			return err
		}
		return l.AddSchur(float64(scale), int(first), c)
	})
}
