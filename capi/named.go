package main

// #include "bridge.h"
import "C"

import (
	"strings"
	"sync"
	"unsafe"

	"cantle/capi/named"
	"cantle/capi/session"
	"cantle/core/model"
)

func withOption(token unsafe.Pointer, mode access, name *C.const_char, body func(*named.Entry[named.Options], *named.Options) error) C.int {
	return withAny(token, mode, func(s *session.Session, kind named.Scope) error {
		return visit(&named.OptionTable, name, kind, &s.Options, body)
	})
}

func withFigure(token unsafe.Pointer, name *C.const_char, body func(*named.Entry[named.Figures], *named.Figures) error) C.int {
	return withAny(token, reads, func(s *session.Session, kind named.Scope) error {
		return visit(&named.FigureTable, name, kind, &s.Figures, body)
	})
}

func visit[T any](table *named.Table[T], name *C.const_char, kind named.Scope, values *T, body func(*named.Entry[T], *T) error) error {
	text, err := goText("name", name)
	if err != nil {
		return err
	}
	entry, err := table.Find(text, kind)
	if err != nil {
		return err
	}
	return body(entry, values)
}

func getNumber[T any](value *C.double) func(*named.Entry[T], *T) error {
	return func(entry *named.Entry[T], values *T) error {
		if value == nil {
			return isNull("value")
		}
		number, err := entry.Number(values)
		if err == nil {
			*value = C.double(number)
		}
		return err
	}
}

func getText[T any](buffer *C.char, capacity C.int64_t, length *C.int64_t) func(*named.Entry[T], *T) error {
	return func(entry *named.Entry[T], values *T) error {
		return putText(entry.Text(values), buffer, capacity, length)
	}
}

//export goSetOption
func goSetOption(token unsafe.Pointer, name *C.const_char, value C.double) C.int {
	return withOption(token, writes, name, func(option *named.Entry[named.Options], o *named.Options) error {
		return option.SetNumber(o, float64(value))
	})
}

//export goSetOptionText
func goSetOptionText(token unsafe.Pointer, name, value *C.const_char) C.int {
	return withOption(token, writes, name, func(option *named.Entry[named.Options], o *named.Options) error {
		text, err := goText("value", value)
		if err != nil {
			return err
		}
		return option.SetText(o, text)
	})
}

//export goGetOption
func goGetOption(token unsafe.Pointer, name *C.const_char, value *C.double) C.int {
	return withOption(token, reads, name, getNumber[named.Options](value))
}

//export goGetOptionText
func goGetOptionText(token unsafe.Pointer, name *C.const_char, buffer *C.char, capacity C.int64_t, length *C.int64_t) C.int {
	return withOption(token, reads, name, getText[named.Options](buffer, capacity, length))
}

//export goGetFigure
func goGetFigure(token unsafe.Pointer, name *C.const_char, value *C.double) C.int {
	return withFigure(token, name, getNumber[named.Figures](value))
}

//export goGetFigureText
func goGetFigureText(token unsafe.Pointer, name *C.const_char, buffer *C.char, capacity C.int64_t, length *C.int64_t) C.int {
	return withFigure(token, name, getText[named.Figures](buffer, capacity, length))
}

// The descriptions are made once, and their C texts are never freed.
var (
	optionDescriptions = sync.OnceValue(func() []C.cantle_description {
		return descriptions(&named.OptionTable, named.DefaultOptions())
	})
	figureDescriptions = sync.OnceValue(func() []C.cantle_description {
		return descriptions(&named.FigureTable, named.NoFigures())
	})
)

func descriptions[T any](table *named.Table[T], defaults T) (list []C.cantle_description) {
	for _, e := range table.Entries {
		list = append(list, C.cantle_description{
			name: C.CString(e.Name), help: C.CString(e.Help), _type: C.int(e.Type()), scope: C.int(e.Scope),
			default_value: C.CString(e.Text(&defaults)), choices: C.CString(strings.Join(e.Choices, "|")),
			minimum: C.double(e.Min), maximum: C.double(e.Max)})
	}
	return list
}

func describe(list []C.cantle_description, index C.int64_t, out *C.cantle_description) error {
	if err := checkStruct("description", out); err != nil {
		return err
	}
	if index < 0 {
		return model.Invalid("index is %d", index)
	}
	var entry C.cantle_description
	if int(index) < len(list) {
		entry = list[index]
	}
	putStruct(out, &entry)
	return nil
}

//export goDescribeOption
func goDescribeOption(index C.int64_t, out *C.cantle_description) C.int {
	return guard(func() error { return describe(optionDescriptions(), index, out) })
}

//export goDescribeFigure
func goDescribeFigure(index C.int64_t, out *C.cantle_description) C.int {
	return guard(func() error { return describe(figureDescriptions(), index, out) })
}
