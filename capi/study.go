package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"unsafe"

	"cantle/capi/session"
	"cantle/core/model"
	"cantle/core/stochastic"
)

// newTable views a caller's count rows of values for the same elements.
func newTable(count, elements C.int64_t, array *C.const_int, row, column *C.const_int64, values *C.const_double) (*model.Table, error) {
	n, countErr := order("count", count)
	width, elementsErr := order("elements", elements)
	arrays, arrayErr := required[C.int]("array", array, width)
	given, valuesErr := required[float64]("values", values, n*width)
	list := changeList{array: arrays, row: optional[int64](row, width), column: optional[int64](column, width)}
	return &model.Table{Count: n, Width: width, Element: list.element, Values: given}, cmp.Or(countErr, elementsErr, arrayErr, valuesErr)
}

//export goProblemAddVariants
func goProblemAddVariants(token unsafe.Pointer, probabilities *C.const_double, like, count, elements C.int64_t,
	array *C.const_int, row, column *C.const_int64, values *C.const_double) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		table, err := newTable(count, elements, array, row, column, values)
		if err != nil {
			return err
		}
		weights, err := required[float64]("probabilities", probabilities, table.Count)
		if err != nil {
			return err
		}
		return p.Add(func(b *model.Builder) error { return b.AddVariants(weights, int(like), table) })
	})
}

//export goProblemReduce
func goProblemReduce(token unsafe.Pointer, count C.int64_t) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		n, err := order("count", count)
		return p.Reduce(err, n)
	})
}

//export goProblemReadFirstStage
func goProblemReadFirstStage(token unsafe.Pointer, path *C.const_char, x *C.double, length C.int64_t) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		text, err := goText("path", path)
		if err != nil {
			return err
		}
		return p.ReadFirstStage(text, func(n int) ([]float64, error) { return output[float64]("x", x, length, n) })
	})
}

//export goSolverSolveBatch
func goSolverSolveBatch(token, problem unsafe.Pointer, count, elements C.int64_t,
	array *C.const_int, row, column *C.const_int64, values *C.const_double, status *C.int) C.int {
	return solveWith(token, problem, status, func(s *session.Solver, refusal error, p *session.Problem) (model.Status, error) {
		table, err := newTable(count, elements, array, row, column, values)
		return s.SolveBatch(cmp.Or(refusal, err), p, table)
	})
}

//export goSolverEvaluate
func goSolverEvaluate(token, problem unsafe.Pointer, x *C.const_double, length C.int64_t, status *C.int) C.int {
	return solveWith(token, problem, status, func(s *session.Solver, refusal error, p *session.Problem) (model.Status, error) {
		n, lengthErr := order("length", length)
		given, err := required[float64]("x", x, n)
		return s.Evaluate(cmp.Or(refusal, lengthErr, err), p, given)
	})
}

//export goSolverMetrics
func goSolverMetrics(token, problem unsafe.Pointer, status *C.int) C.int {
	return solveWith(token, problem, status, (*session.Solver).Metrics)
}

//export goSolverConfidence
func goSolverConfidence(token, problem unsafe.Pointer, status *C.int) C.int {
	return solveWith(token, problem, status, (*session.Solver).Confidence)
}

//export goSolverGetSeries
func goSolverGetSeries(token unsafe.Pointer, series C.int, values *C.double, capacity C.int64_t, length *C.int64_t) C.int {
	return withSolver(token, reads, func(s *session.Solver) error {
		if series < C.CANTLE_OBJECTIVES || series > C.CANTLE_OPTIMA {
			return model.Invalid("series is %d, which is no cantle_series", series)
		}
		list, err := s.Series(stochastic.Series(series - C.CANTLE_OBJECTIVES))
		if err != nil {
			return err
		}
		if length != nil {
			*length = C.int64_t(len(list))
		}
		if values == nil {
			return nil
		}
		return putVector(list, values, capacity)
	})
}
