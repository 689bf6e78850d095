// Package named holds the options and the figures of the C interface, and reaches them by name.
package named

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"cantle/core/model"
)

// Scope is a set of kinds of handle. The values are those of the C interface.
type Scope int

// The kinds of handle.
const (
	ForProblem Scope = 1 << iota
	ForSolver
	ForSaddle
	ForLDL
	ForComm
	forAll = ForProblem | ForSolver | ForSaddle | ForLDL
)

// String lists the C types of the handles in s.
func (s Scope) String() string {
	var names []string
	for k, name := range []string{"cantle_problem", "cantle_solver", "cantle_saddle", "cantle_ldl", "cantle_comm"} {
		if s&(1<<k) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// ValueType is the type of an entry. The values are those of the C interface.
type ValueType int

// The types.
const (
	BooleanValue ValueType = iota + 1
	IntegerValue
	RealValue
	TextValue
)

// Table reaches the fields of a T by name.
type Table[T any] struct {
	noun    string
	Entries []Entry[T]
}

// Entry describes one field of a T. Min, Max and Choices apply to those that can be set.
type Entry[T any] struct {
	Name     string
	Scope    Scope
	Min, Max float64  // of a number
	Choices  []string // of a text
	Help     string

	field func(*T) any // a *bool, *int, *float64 or *string
}

// Find returns the entry called name of a handle of kind scope, or says what may have been meant.
func (t *Table[T]) Find(name string, scope Scope) (*Entry[T], error) {
	var names []string
	for k := range t.Entries {
		e := &t.Entries[k]
		if e.Name == name && e.Scope&scope == 0 {
			return nil, model.Invalid("%s %q belongs to %v, not to %v", t.noun, name, e.Scope, scope)
		} else if e.Name == name {
			return e, nil
		}
		names = append(names, e.Name)
	}
	return nil, model.Invalid("there is no %s %q%s", t.noun, name, suggestion(name, names))
}

// Type returns the entry's type.
func (e *Entry[T]) Type() ValueType {
	switch e.field(new(T)).(type) {
	case *bool:
		return BooleanValue
	case *int:
		return IntegerValue
	case *float64:
		return RealValue
	}
	return TextValue
}

// Number returns the entry's value in t, with 0 and 1 for a boolean.
func (e *Entry[T]) Number(t *T) (float64, error) {
	switch field := e.field(t).(type) {
	case *bool:
		if *field {
			return 1, nil
		}
		return 0, nil
	case *int:
		return float64(*field), nil
	case *float64:
		return *field, nil
	}
	return 0, model.Invalid("%s is a text, not a number", e.Name)
}

// Text returns the entry's value in t. A number has the fewest digits that give its bits back.
func (e *Entry[T]) Text(t *T) string {
	switch field := e.field(t).(type) {
	case *bool:
		return strconv.FormatBool(*field)
	case *int:
		return strconv.Itoa(*field)
	case *float64:
		return formatNumber(*field)
	default:
		return *field.(*string)
	}
}

func formatNumber(value float64) string {
	if value == math.Trunc(value) && math.Abs(value) <= maxExact {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strings.ToLower(strings.TrimPrefix(strconv.FormatFloat(value, 'g', -1, 64), "+"))
}

// Allowed describes the values that can be set.
func (e *Entry[T]) Allowed() string {
	span := " from " + formatNumber(e.Min) + " to " + formatNumber(e.Max)
	return [...]string{BooleanValue: "true or false", IntegerValue: "an integer" + span, RealValue: "a number" + span,
		TextValue: "one of " + strings.Join(e.Choices, ", ")}[e.Type()]
}

// SetNumber sets the entry in t, if value is allowed.
func (e *Entry[T]) SetNumber(t *T, value float64) error {
	inRange := e.Min <= value && value <= e.Max
	switch field := e.field(t).(type) {
	case *bool:
		if value == 0 || value == 1 {
			*field = value == 1
			return nil
		}
	case *int:
		if inRange && value == math.Trunc(value) {
			*field = int(value)
			return nil
		}
	case *float64:
		if inRange {
			*field = value
			return nil
		}
	}
	return e.refuse(formatNumber(value))
}

// SetText sets the entry in t, if text spells an allowed value.
func (e *Entry[T]) SetText(t *T, text string) error {
	word := strings.ToLower(strings.TrimSpace(text))
	switch field := e.field(t).(type) {
	case *string:
		if slices.Contains(e.Choices, word) {
			*field = word
			return nil
		}
	case *bool:
		if k := slices.Index([]string{"false", "true", "0", "1", "no", "yes", "off", "on"}, word); k >= 0 {
			*field = k%2 == 1
			return nil
		}
	default:
		if value, err := strconv.ParseFloat(word, 64); err == nil || errors.Is(err, strconv.ErrRange) {
			return e.SetNumber(t, value)
		}
	}
	return e.refuse(strconv.Quote(text))
}

func (e *Entry[T]) refuse(value string) error {
	return model.Invalid("%s must be %s, not %s", e.Name, e.Allowed(), value)
}
