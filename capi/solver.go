package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"unsafe"

	"cantle/capi/named"
	"cantle/capi/session"
	"cantle/core/model"
)

func withSolver(token unsafe.Pointer, mode access, body func(*session.Solver) error) C.int {
	return with(token, named.ForSolver, mode, body)
}

//export goSolverCreate
func goSolverCreate(out *C.uintptr_t) C.int {
	return create(out, named.ForSolver, session.New[session.Solver]())
}

// solveWith holds a solver and a problem for solve. A problem that cannot be held reaches solve as
// its refusal, since the other ranks must hear of it.
func solveWith(token, problem unsafe.Pointer, status *C.int, solve func(*session.Solver, error, *session.Problem) (model.Status, error)) C.int {
	return withSolver(token, writes, func(s *session.Solver) error {
		outcome, held := model.Unsolved, false
		err := hold(problem, named.ForProblem, reads, func(_ *handle, p session.Object) (err error) {
			held = true
			outcome, err = solve(s, nil, p.(*session.Problem))
			return err
		})
		if !held {
			outcome, err = solve(s, err, nil)
		}
		if status != nil {
			*status = C.int(outcome)
		}
		return err
	})
}

//export goSolverSolve
func goSolverSolve(token, problem unsafe.Pointer, status *C.int) C.int {
	return solveWith(token, problem, status, (*session.Solver).Solve)
}

//export goSolverProject
func goSolverProject(token, problem unsafe.Pointer, point *C.const_double, length C.int64_t, status *C.int) C.int {
	return solveWith(token, problem, status, func(s *session.Solver, refusal error, p *session.Problem) (model.Status, error) {
		n, err := order("length", length)
		return s.Project(cmp.Or(refusal, err), p, optional[float64](point, n))
	})
}

//export goSolverExplain
func goSolverExplain(token, problem unsafe.Pointer, status *C.int) C.int {
	return solveWith(token, problem, status, (*session.Solver).Explain)
}

//export goSolverGetMembers
func goSolverGetMembers(token unsafe.Pointer, list C.int, indices *C.int64_t, capacity C.int64_t, length *C.int64_t) C.int {
	return withSolver(token, reads, func(s *session.Solver) error {
		if list < C.CANTLE_MEMBER_ROWS || list > C.CANTLE_MEMBER_SCENARIOS {
			return model.Invalid("list is %d, which is no cantle_members", list)
		}
		members, err := s.Members(session.List(list - C.CANTLE_MEMBER_ROWS))
		if err != nil {
			return err
		}
		if length != nil {
			*length = C.int64_t(len(members))
		}
		if indices == nil {
			return nil
		}
		out, err := output[int64]("indices", indices, capacity, len(members))
		for k := range out {
			out[k] = int64(members[k])
		}
		return err
	})
}

//export goSolverSetStart
func goSolverSetStart(token unsafe.Pointer, x, y, z *C.const_double, columns, rows C.int64_t) C.int {
	return withSolver(token, writes, func(s *session.Solver) error {
		n, nErr := order("columns", columns)
		m, mErr := order("rows", rows)
		if err := cmp.Or(nErr, mErr); err != nil {
			return err
		}
		return s.SetStart(optional[float64](x, n), optional[float64](y, m), optional[float64](z, n))
	})
}

//export goSolverInterrupt
func goSolverInterrupt(token unsafe.Pointer) C.int {
	return withSolver(token, interrupts, func(s *session.Solver) error {
		s.Interrupt()
		return nil
	})
}

// component checks a cantle_result.
func component(result C.int) (ray bool, c session.Component, err error) {
	if result < C.CANTLE_X || result > C.CANTLE_RAY_Z {
		return false, 0, model.Invalid("result is %d, which is no cantle_result", result)
	}
	return result >= C.CANTLE_RAY_X, session.Component(result-C.CANTLE_X) % session.Components, nil
}

//export goSolverGetVector
func goSolverGetVector(token unsafe.Pointer, part C.int64_t, result C.int, values *C.double, length C.int64_t) C.int {
	return withSolver(token, reads, func(s *session.Solver) error {
		ray, c, err := component(result)
		if err != nil {
			return err
		}
		vector, err := s.Vector(int64(part), ray, c)
		if err != nil {
			return err
		}
		return putVector(vector, values, length)
	})
}

//export goSolverGather
func goSolverGather(token unsafe.Pointer, result, root C.int, values *C.double, length C.int64_t) C.int {
	return withSolver(token, writes, func(s *session.Solver) error {
		ray, c, err := component(result)
		return s.Gather(err, ray, c, int(root), func(n int) ([]float64, error) { return output[float64]("values", values, length, n) })
	})
}

//export goSolverGetBlocks
func goSolverGetBlocks(token unsafe.Pointer, blocks *C.int64_t, length C.int64_t) C.int {
	return withSolver(token, reads, func(s *session.Solver) error {
		return s.Blocks(func(n int) ([]int64, error) { return output[int64]("blocks", blocks, length, n) })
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
	return withSolver(token, writes, func(s *session.Solver) error {
		text, err := goText("path", path)
		return s.Write(err, text)
	})
}
