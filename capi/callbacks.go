package main

// #include "bridge.h"
import "C"

import (
	"unsafe"

	"cantle/capi/named"
	"cantle/capi/session"
	"cantle/core/solve"
)

//export goSetLog
func goSetLog(token unsafe.Pointer, callback C.cantle_log_callback, context C.uintptr_t) C.int {
	return withAny(token, writes, func(s *session.Session, _ named.Scope) error {
		s.Log = nil
		if callback != nil {
			s.Log = func(line string) { C.call_log(callback, context, cText(line)) }
		}
		return nil
	})
}

//export goSetProgress
func goSetProgress(token unsafe.Pointer, callback C.cantle_progress_callback, context C.uintptr_t) C.int {
	return withAny(token, writes, func(s *session.Session, _ named.Scope) error {
		s.Progress = nil
		if callback != nil {
			s.Progress = func(latest solve.Iteration) bool {
				iteration := cIteration(latest)
				return C.call_progress(callback, context, &iteration) != 0
			}
		}
		return nil
	})
}

func cIteration(i solve.Iteration) C.cantle_iteration {
	return C.cantle_iteration{size: C.sizeof_cantle_iteration, number: C.int64_t(i.Number),
		objective: C.double(i.Objective), dual_objective: C.double(i.DualObjective),
		primal_residual: C.double(i.Primal), dual_residual: C.double(i.Dual), gap: C.double(i.Gap)}
}
