package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"unsafe"

	"cantle/capi/named"
	"cantle/capi/session"
	"cantle/core/linalg/dense"
	"cantle/core/model"
)

// linearSolver is a *session.Saddle or a *session.LDL.
type linearSolver interface {
	session.Object
	Order() (int, error)
	Solve(refusal error, b, x dense.Matrix) error
}

//export goLinearSolve
func goLinearSolve(token unsafe.Pointer, kind C.int, count C.int64_t, b *C.const_double, ldb C.int64_t, x *C.double, ldx C.int64_t) C.int {
	return with(token, named.Scope(kind), writes, func(s linearSolver) error {
		rows, stateErr := s.Order()
		cols, countErr := order("count", count)
		in, inErr := denseMatrix("b", b, rows, cols, ldb)
		out, outErr := denseMatrix("x", x, rows, cols, ldx)
		err := cmp.Or(stateErr, countErr, inErr, outErr)
		if err == nil && unsafe.Pointer(b) == unsafe.Pointer(x) && in.Stride != out.Stride && cols > 1 {
			err = model.Invalid("b and x are one array, but ldb is %d and ldx is %d", ldb, ldx)
		}
		return s.Solve(err, in, out)
	})
}

//export goSaddleCreate
func goSaddleCreate(out *C.uintptr_t) C.int {
	return create(out, named.ForSaddle, session.New[session.Saddle]())
}

func saddleOrders(n, m C.int64_t) (int, int, error) {
	columns, nErr := order("n", n)
	rows, mErr := order("m", m)
	_, sumErr := order("n + m", n+m)
	return columns, rows, cmp.Or(nErr, mErr, sumErr)
}

//export goSaddleFactor
func goSaddleFactor(token unsafe.Pointer, cn, cm C.int64_t, cq *C.const_double, ldq C.int64_t,
	ca *C.const_double, lda C.int64_t, cs *C.const_double, lds C.int64_t) C.int {
	return with(token, named.ForSaddle, writes, func(saddle *session.Saddle) error {
		n, m, sizeErr := saddleOrders(cn, cm)
		q, qErr := denseMatrix("Q", cq, n, n, ldq)
		a, aErr := denseMatrix("A", ca, m, n, lda)
		if cs == nil {
			m = 0
		}
		s, sErr := denseMatrix("S", cs, m, m, lds)
		return saddle.Factor(cmp.Or(sizeErr, qErr, aErr, sErr), q, a, s)
	})
}

//export goSaddleFactorInPlace
func goSaddleFactorInPlace(token unsafe.Pointer, cn, cm C.int64_t, ck *C.double, ldk C.int64_t) C.int {
	return with(token, named.ForSaddle, writes, func(saddle *session.Saddle) error {
		n, m, sizeErr := saddleOrders(cn, cm)
		rows, cols, layoutErr := saddle.LocalSize(n + m)
		k, kErr := denseMatrix("K", ck, rows, cols, ldk)
		return saddle.FactorInPlace(cmp.Or(sizeErr, layoutErr, kErr), k, n)
	})
}
