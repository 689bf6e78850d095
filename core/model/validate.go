package model

import (
	"errors"
	"fmt"
	"math"
	"sort"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
)

// ErrInvalid is wrapped by every error that blames the caller's data.
var ErrInvalid = errors.New("invalid input")

// Invalid returns an error that is ErrInvalid, and whose text is the formatted message alone.
func Invalid(format string, args ...any) error { return invalidError(fmt.Sprintf(format, args...)) }

type invalidError string

func (e invalidError) Error() string { return string(e) }
func (e invalidError) Unwrap() error { return ErrInvalid }

var errFirstF = Invalid("the first stage has no F: its own entries in the linking rows belong in A")

// String returns the array's name in the C interface.
func (f Field) String() string {
	return [Fields]string{"cost", "lower", "upper", "row_lower", "row_upper", "Q", "A", "T", "F"}[f]
}

// OfRows reports whether f has an element for each row.
func (f Field) OfRows() bool { return f == RowLower || f == RowUpper }

// Validate checks the sizes and the values of p. It allows crossed bounds, which make a
// problem infeasible, and does not test convexity.
func (p *Problem) Validate() error {
	if p.First == nil {
		return Invalid("the problem is empty: read or set it first")
	}
	if err := checkOffset(p.Offset); err != nil {
		return err
	}
	if p.First.F != nil {
		return errFirstF
	}
	if err := p.First.validate(new(Block)); err != nil {
		return err
	}
	valid, last := map[*Block]bool{}, (*Block)(nil)
	for i := range p.Scenarios {
		s := &p.Scenarios[i]
		err := checkProbability(s.Probability)
		if err == nil && s.Base != last && !valid[s.Base] {
			err, valid[s.Base] = s.Base.validate(p.First), true
		}
		last = s.Base
		for k := 0; err == nil && k < len(s.Changes); k++ {
			err = s.Base.validateChange(s.Changes[k])
		}
		if err != nil {
			return fmt.Errorf("scenario %d: %w", i, err)
		}
	}
	return nil
}

func checkOffset(offset float64) error {
	if !kernel.Finite(offset) {
		return Invalid("the objective's offset is %v", offset)
	}
	return nil
}

func checkProbability(probability float64) error {
	if !kernel.Finite(probability) || probability < 0 {
		return Invalid("the probability is %v; it must be finite and not negative", probability)
	}
	return nil
}

// allows reports whether value may stand in f: only a bound may be infinite, and only outwards.
func (f Field) allows(value float64) bool {
	switch f {
	case Lower, RowLower:
		return value < math.Inf(1)
	case Upper, RowUpper:
		return value > math.Inf(-1)
	}
	return kernel.Finite(value)
}

// validate takes the first stage, or an empty block where b is the first stage.
func (b *Block) validate(first *Block) error {
	if err := b.validateShape(first); err != nil {
		return err
	}
	for f := range Fields {
		for k, value := range b.Array(f) {
			if !f.allows(value) {
				return Invalid("%s is %v", b.element(f, k), value)
			}
		}
	}
	return nil
}

func (b *Block) validateShape(first *Block) error {
	n, m := b.Columns(), b.Rows()
	for f, want := range [...]int{Cost: n, Lower: n, Upper: n, RowLower: m, RowUpper: m} {
		if got := len(b.Array(Field(f))); got != want {
			return Invalid("%v has %d elements, not %d", Field(f), got, want)
		}
	}
	for k, want := range matrixShapes(n, m, first) {
		f := QValue + Field(k)
		if a := b.Matrix(f); a != nil && (a.Rows != want[0] || a.Cols != want[1]) {
			return Invalid("%v is %d × %d, but the block needs %d × %d", f, a.Rows, a.Cols, want[0], want[1])
		}
	}
	return nil
}

// matrixShapes returns the rows and columns of a block's Q, A, T and F.
func matrixShapes(columns, rows int, first *Block) [4][2]int {
	return [4][2]int{{columns, columns}, {rows, columns}, {rows, first.Columns()}, {first.Rows(), columns}}
}

func (b *Block) validateChange(c Change) error {
	if c.Field >= Fields || c.Index < 0 || int(c.Index) >= len(b.Array(c.Field)) {
		return Invalid("a change names element %d of array %d, which does not exist", c.Index, c.Field)
	}
	if !c.Field.allows(c.Value) {
		return Invalid("%s is %v", b.element(c.Field, int(c.Index)), c.Value)
	}
	return nil
}

// element names element k of f for a message.
func (b *Block) element(f Field, k int) string {
	if a := b.Matrix(f); a != nil {
		return entryName(f.String(), a, k)
	}
	text, names := fmt.Sprintf("%v[%d]", f, k), b.ColumnNames
	if f.OfRows() {
		names = b.RowNames
	}
	if k < len(names) {
		text += fmt.Sprintf(" (%q)", names[k])
	}
	return text
}

func entryName(matrix string, a *sparse.Matrix, k int) string {
	return fmt.Sprintf("%s(%d, %d)", matrix, a.Index[k], sort.SearchInts(a.Start, k+1)-1)
}
