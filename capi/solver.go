package main

// #include "bridge.h"
import "C"

import (
	"unsafe"

	"cantle/capi/driver"
	"cantle/capi/session"
	"cantle/core/model"
)

func withSolver(token unsafe.Pointer, mode access, body func(*session.Solver) error) C.int {
	return with(token, driver.ForSolver, mode, body)
}

//export goSolverCreate
func goSolverCreate(out *C.uintptr_t) C.int {
	return create(out, driver.ForSolver, session.NewSolver())
}

//export goSolverSolve
func goSolverSolve(token, problem unsafe.Pointer, status *C.int) C.int {
	return withSolver(token, writes, func(s *session.Solver) error {
		return hold(problem, driver.ForProblem, reads, func(_ *handle, p session.Object) error {
			outcome, err := s.Solve(p.(*session.Problem))
			if status != nil {
				*status = C.int(outcome)
			}
			return err
		})
	})
}

//export goSolverInterrupt
func goSolverInterrupt(token unsafe.Pointer) C.int {
	return withSolver(token, interrupts, func(s *session.Solver) error {
		s.Interrupt()
		return nil
	})
}

//export goSolverGetVector
func goSolverGetVector(token unsafe.Pointer, part C.int64_t, result C.int, values *C.double, length C.int64_t) C.int {
	return withSolver(token, reads, func(s *session.Solver) error {
		if result < C.CANTLE_X || result > C.CANTLE_RAY_Z {
			return model.Invalid("result is %d, which is no cantle_result", result)
		}
		vector, err := s.Vector(int64(part), result >= C.CANTLE_RAY_X, session.Component(result-C.CANTLE_X)%session.Components)
		if err != nil {
			return err
		}
		return putVector(vector, values, length)
	})
}

//export goSolverGetIteration
func goSolverGetIteration(token unsafe.Pointer, index C.int64_t, out *C.cantle_iteration) C.int {
	return withSolver(token, reads, func(s *session.Solver) error {
		if err := checkStruct("iteration", out); err != nil {
			return err
		}
		iteration, err := s.Iteration(int64(index))
		if err == nil {
			*out = cIteration(iteration)
		}
		return err
	})
}

//export goSolverWrite
func goSolverWrite(token unsafe.Pointer, path *C.const_char) C.int {
	return withSolver(token, writes, func(s *session.Solver) error { return withPath(path, s.Write) })
}
