package main

// #cgo werror CFLAGS: -Wall -Wextra -Werror -Wno-unused-parameter
// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"unsafe"

	"cantle/capi/session"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// guard runs the body of an export, and turns its error or panic into a code and a message.
func guard(body func() error) (code C.int) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if value := recover(); value != nil {
			code = report(panicError(value))
		}
	}()
	if err := body(); err != nil {
		return report(err)
	}
	return C.CANTLE_OK
}

// panicError keeps a refused allocation as it is. Anything else is a bug, whose report needs the stack.
func panicError(value any) error {
	var limit *memory.LimitError
	if err, ok := value.(error); ok && errors.As(err, &limit) {
		return limit
	}
	stack := debug.Stack()
	if inTask, ok := value.(*task.Panic); ok {
		stack = inTask.Stack
	}
	return fmt.Errorf("%v\n%s", value, stack)
}

func report(err error) C.int {
	code, message := errorCode(err), err.Error()
	if code == C.CANTLE_ERROR_INTERNAL {
		message = "internal error: " + message
	}
	C.set_last_error(cText(message))
	return code
}

func errorCode(err error) C.int {
	switch {
	case errors.Is(err, reduce.ErrTransport):
		return C.CANTLE_ERROR_COMM
	case errors.As(err, new(*memory.LimitError)):
		return C.CANTLE_ERROR_MEMORY
	case errors.Is(err, task.ErrInterrupted):
		return C.CANTLE_ERROR_INTERRUPTED
	case errors.Is(err, session.ErrHandle):
		return C.CANTLE_ERROR_HANDLE
	case errors.Is(err, session.ErrBusy):
		return C.CANTLE_ERROR_BUSY
	case errors.Is(err, session.ErrState):
		return C.CANTLE_ERROR_STATE
	case errors.Is(err, session.ErrFile):
		return C.CANTLE_ERROR_FILE
	case errors.Is(err, session.ErrNumerical):
		return C.CANTLE_ERROR_NUMERICAL
	case errors.Is(err, model.ErrInvalid):
		return C.CANTLE_ERROR_INVALID
	}
	return C.CANTLE_ERROR_INTERNAL
}

// cText returns text as valid UTF-8 with a final NUL, in Go's memory, for the length of one C call.
func cText(text string) *C.char {
	return (*C.char)(unsafe.Pointer(unsafe.StringData(strings.ToValidUTF8(text, "\uFFFD") + "\x00")))
}
