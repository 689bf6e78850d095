package main

// #include "bridge.h"
import "C"

import (
	"fmt"
	"unsafe"

	"cantle/capi/named"
	"cantle/capi/session"
	"cantle/core/model"
)

func withProblem(token unsafe.Pointer, mode access, body func(*session.Problem) error) C.int {
	return with(token, named.ForProblem, mode, body)
}

//export goProblemCreate
func goProblemCreate(out *C.uintptr_t) C.int {
	return create(out, named.ForProblem, session.New[session.Problem]())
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
		if err := checkSense(sense); err != nil {
			return err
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
