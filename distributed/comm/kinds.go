package comm

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io/fs"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Kind is a class of errors that errors.Is or errors.As still finds after Agree.
type Kind struct {
	encode func(err error) (fields []byte, matches bool)
	decode func(fields []byte) error
}

// SentinelKind returns the kind of the errors that wrap target.
func SentinelKind(target error) Kind {
	return Kind{
		encode: func(err error) ([]byte, bool) { return nil, errors.Is(err, target) },
		decode: func([]byte) error { return target },
	}
}

// StructKind returns the kind of the errors that wrap a *T. Its exported fields travel with
// it if all are plain data, and are zero otherwise.
func StructKind[T any, P interface {
	*T
	error
}]() Kind {
	return Kind{
		encode: func(err error) ([]byte, bool) {
			cause, ok := errors.AsType[P](err)
			if !ok {
				return nil, false
			}
			return marshal(cause), true
		},
		decode: func(fields []byte) error { return P(unmarshal[T](fields)) },
	}
}

// panicKind carries an internal error with its stack. The panic's value travels as text.
func panicKind() Kind {
	return Kind{
		encode: func(err error) ([]byte, bool) {
			cause, ok := errors.AsType[*task.Panic](err)
			if !ok {
				return nil, false
			}
			return marshal(task.Panic{Value: cause.Error(), Stack: cause.Stack}), true
		},
		decode: func(fields []byte) error { return unmarshal[task.Panic](fields) },
	}
}

func standardKinds() []Kind {
	return []Kind{
		SentinelKind(model.ErrInvalid),
		SentinelKind(task.ErrTimeLimit),
		SentinelKind(task.ErrInterrupted),
		SentinelKind(fs.ErrNotExist),
		SentinelKind(fs.ErrPermission),
		SentinelKind(dense.ErrBreakdown),
		StructKind[memory.LimitError](),
		StructKind[dense.PivotError](),
		panicKind(),
	}
}

// AddKinds extends the kinds that Agree preserves, for c and its relatives. Every rank must
// add the same ones in the same order. Known from the start are model.ErrInvalid, the two
// causes of a stop, missing and forbidden files, breakdowns, *memory.LimitError, *dense.PivotError and *task.Panic.
func (c *Comm) AddKinds(kinds ...Kind) { c.family.kinds = append(c.family.kinds, kinds...) }

// errorRecord is an error in transit.
type errorRecord struct {
	Message string
	Kinds   []int
	Fields  [][]byte
}

// agreedError is an error that every rank holds.
type agreedError struct {
	message string
	causes  []error
}

func (e *agreedError) Error() string   { return e.message }
func (e *agreedError) Unwrap() []error { return e.causes }

func encodeError(err error, kinds []Kind) []byte {
	record := errorRecord{Message: err.Error()}
	for k, kind := range kinds {
		if fields, matches := kind.encode(err); matches {
			record.Kinds, record.Fields = append(record.Kinds, k), append(record.Fields, fields)
		}
	}
	return marshal(record)
}

func decodeError(data []byte, kinds []Kind) error {
	record := unmarshal[errorRecord](data)
	if record.Message == "" && record.Kinds == nil {
		return fmt.Errorf("a rank failed, and its message of %d bytes could not be read", len(data))
	}
	agreed := &agreedError{message: record.Message}
	for i, k := range record.Kinds {
		if k < len(kinds) {
			agreed.causes = append(agreed.causes, kinds[k].decode(record.Fields[i]))
		}
	}
	return agreed
}

// marshal returns nothing for a value that is not plain data.
func marshal(value any) []byte {
	var data bytes.Buffer
	if gob.NewEncoder(&data).Encode(value) != nil {
		return nil
	}
	return data.Bytes()
}

// unmarshal returns the zero value for data that cannot be read.
func unmarshal[T any](data []byte) *T {
	value := new(T)
	if gob.NewDecoder(bytes.NewReader(data)).Decode(value) != nil {
		return new(T)
	}
	return value
}
