package main

// #include "bridge.h"
import "C"

import (
	"fmt"
	"sync"
	"unsafe"

	"github.com/mattn/go-pointer"

	"cantle/capi/named"
	"cantle/capi/session"
	"cantle/core/machine/memory"
)

// access is how a call uses a handle.
type access int

const (
	reads      access = iota // may overlap other reads
	writes                   // overlaps nothing but interrupts
	interrupts               // overlaps anything
)

// anyKind accepts a handle of every type.
const anyKind = ^named.Scope(0)

// handle is what a C token refers to.
type handle struct {
	kind    named.Scope
	mutex   sync.Mutex
	object  session.Object // nil once destroyed
	readers int
	writing bool
}

// goAwaitRuntime returns, as any export does, only once the runtime has started.
//
//export goAwaitRuntime
func goAwaitRuntime() {}

// create stores the new token as an integer, so that the write barrier never sees what *out held.
func create(out *C.uintptr_t, kind named.Scope, object session.Object) C.int {
	return createWith(out, kind, func() (session.Object, error) { return object, nil })
}

// createWith is create for an object that can be refused, which leaves a null token.
func createWith(out *C.uintptr_t, kind named.Scope, build func() (session.Object, error)) C.int {
	return guard(func() error {
		if out == nil {
			return isNull(fmt.Sprintf("the address for the new %v", kind))
		}
		*out = 0 // a bad address faults here, before there is a token to lose
		if err := memory.CheckStart(); err != nil {
			return err
		}
		object, err := build()
		if err == nil {
			*out = C.uintptr_t(uintptr(pointer.Save(&handle{kind: kind, object: object})))
		}
		return err
	})
}

// hold calls body with the handle behind token, after checking its kind and claiming it.
func hold(token unsafe.Pointer, kind named.Scope, mode access, body func(*handle, session.Object) error) error {
	h, _ := pointer.Restore(token).(*handle)
	switch {
	case token == nil:
		return session.Mark(session.ErrHandle, fmt.Errorf("the %s is null", handleName(kind)))
	case h == nil:
		return session.Mark(session.ErrHandle, fmt.Errorf("the %s was destroyed, or never created", handleName(kind)))
	case h.kind&kind == 0:
		return session.Mark(session.ErrHandle, fmt.Errorf("a %v was given where a %v is needed", h.kind, kind))
	}
	object, err := h.claim(mode)
	if err != nil {
		return err
	}
	defer h.release(mode)
	return body(h, object)
}

func handleName(kind named.Scope) string {
	if kind == anyKind {
		return "handle"
	}
	return kind.String()
}

func (h *handle) claim(mode access) (session.Object, error) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	switch {
	case h.object == nil:
		return nil, session.Mark(session.ErrHandle, fmt.Errorf("the %v was destroyed", h.kind))
	case mode == interrupts:
	case h.writing || (mode == writes && h.readers > 0):
		return nil, session.Mark(session.ErrBusy, fmt.Errorf("the %v is busy in another call", h.kind))
	case mode == writes:
		h.writing = true
	default:
		h.readers++
	}
	return h.object, nil
}

func (h *handle) release(mode access) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	switch mode {
	case writes:
		h.writing = false
	case reads:
		h.readers--
	}
}

// with is the whole of an export that works on one object, whose type T matches kind.
func with[T session.Object](token unsafe.Pointer, kind named.Scope, mode access, body func(T) error) C.int {
	return guard(func() error {
		return hold(token, kind, mode, func(_ *handle, object session.Object) error { return body(object.(T)) })
	})
}

// withAny is with for the calls that take every kind of handle.
func withAny(token unsafe.Pointer, mode access, body func(*session.Session, named.Scope) error) C.int {
	return guard(func() error {
		return hold(token, anyKind, mode, func(h *handle, object session.Object) error { return body(object.Common(), h.kind) })
	})
}

//export goDestroy
func goDestroy(token unsafe.Pointer, kind C.int) C.int {
	return guard(func() error {
		return hold(token, named.Scope(kind), writes, func(h *handle, object session.Object) error {
			h.mutex.Lock()
			h.object = nil
			h.mutex.Unlock()
			retire(token)
			object.Close()
			return nil
		})
	})
}

// retiredTokens is how many destroyed handles are still known as such. Unref frees a token, whose
// address the next handle would get at once. Each costs about 100 bytes.
const retiredTokens = 1 << 16

var retired struct {
	sync.Mutex
	tokens [retiredTokens]unsafe.Pointer
	oldest int
}

func retire(token unsafe.Pointer) {
	retired.Lock()
	defer retired.Unlock()
	pointer.Unref(retired.tokens[retired.oldest])
	retired.tokens[retired.oldest] = token
	retired.oldest = (retired.oldest + 1) % retiredTokens
}
