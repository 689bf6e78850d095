package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"unsafe"

	"cantle/capi/session"
	"cantle/core/model"
)

// changeList is a caller's changes as parallel arrays, of which row and column may be missing.
type changeList struct {
	array       []C.int
	row, column []int64
	value       []float64
}

func newChangeList(count C.int64_t, array *C.const_int, row, column *C.const_int64, value *C.const_double) (changeList, error) {
	n, countErr := order("count", count)
	arrays, arrayErr := required[C.int]("array", array, n)
	values, valueErr := required[float64]("value", value, n)
	return changeList{arrays, optional[int64](row, n), optional[int64](column, n), values}, cmp.Or(countErr, arrayErr, valueErr)
}

func (l changeList) at(k int) (model.ChangeInput, error) {
	c, err := l.element(k)
	c.Value = l.value[k]
	return c, err
}

// element is at without the value.
func (l changeList) element(k int) (c model.ChangeInput, err error) {
	if c.Field, err = field(l.array[k], model.Cost, model.FValue, "cantle_array"); err != nil {
		return c, err
	}
	if c.Field >= model.RowLower {
		if l.row == nil {
			return c, isNull("row")
		}
		c.Row = l.row[k]
	}
	if c.Field < model.RowLower || c.Field >= model.QValue {
		if l.column == nil {
			return c, isNull("column")
		}
		c.Column = l.column[k]
	}
	return c, nil
}

//export goProblemUpdate
func goProblemUpdate(token unsafe.Pointer, part, count C.int64_t, array *C.const_int, row, column *C.const_int64, value *C.const_double) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		list, err := newChangeList(count, array, row, column, value)
		if err != nil {
			return err
		}
		return p.Change(int(part), func(b *model.Builder) error { return b.Update(int(part), int(count), list.at) })
	})
}

//export goProblemSetValues
func goProblemSetValues(token unsafe.Pointer, part C.int64_t, array C.int, values *C.const_double, length C.int64_t) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		f, arrayErr := field(array, model.Cost, model.FValue, "cantle_array")
		n, lengthErr := order("length", length)
		given, valuesErr := required[float64]("values", values, n)
		if err := cmp.Or(arrayErr, lengthErr, valuesErr); err != nil {
			return err
		}
		return p.Change(int(part), func(b *model.Builder) error { return b.SetValues(int(part), f, given) })
	})
}

//export goProblemSetBlocks
func goProblemSetBlocks(token unsafe.Pointer, blocks *C.const_int64, length C.int64_t) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		n, err := order("length", length)
		if err != nil {
			return err
		}
		return p.SetBlocks(optional[int64](blocks, n))
	})
}

//export goProblemSetShare
func goProblemSetShare(token unsafe.Pointer, share C.int) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		if share < C.CANTLE_SHARE_ALL || share > C.CANTLE_SHARE_ROWS {
			return model.Invalid("share is %d, which is no cantle_share", share)
		}
		return p.SetShare(model.Share(share))
	})
}

//export goProblemSetNames
func goProblemSetNames(token unsafe.Pointer, part C.int64_t, kind C.int, names *C.const_text, count C.int64_t) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		n, countErr := order("count", count)
		texts, namesErr := required[*C.char]("names", names, n)
		if err := cmp.Or(checkNameKind(kind), countErr, namesErr); err != nil {
			return err
		}
		return p.SetNames(int(part), kind == C.CANTLE_ROW_NAME, n, func(k int) string { return C.GoString(texts[k]) })
	})
}

//export goProblemSetIntegers
func goProblemSetIntegers(token unsafe.Pointer, part C.int64_t, integer *C.const_uint8, length C.int64_t) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		n, lengthErr := order("length", length)
		marks, marksErr := required[byte]("integer", integer, n)
		if err := cmp.Or(lengthErr, marksErr); err != nil {
			return err
		}
		return p.Change(int(part), func(b *model.Builder) error { return b.SetIntegers(int(part), marks) })
	})
}
