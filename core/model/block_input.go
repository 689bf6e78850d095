package model

import (
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
)

// BlockInput is a caller's block. A nil vector stands for its default, a nil matrix for zero.
type BlockInput struct {
	Columns, Rows int
	Vectors       [QValue][]float64 // by Field, each of its full length
	Q, A, T, F    *MatrixInput
}

var vectorDefaults = [QValue]float64{Upper: math.Inf(1), RowLower: math.Inf(-1), RowUpper: math.Inf(1)}

// Convert overwrites b with the input and validates it, against the sizes of first. It reuses b's arrays where they are long enough.
func (in *BlockInput) Convert(arena *memory.Arena, first, b *Block) error {
	for f, vector := range [QValue]*[]float64{&b.Cost, &b.Lower, &b.Upper, &b.RowLower, &b.RowUpper} {
		*vector = resize(arena, *vector, in.length(Field(f)))
		in.copyVector(Field(f), *vector)
	}
	if b.Q == nil {
		b.Q, b.A, b.T = new(sparse.Matrix), new(sparse.Matrix), new(sparse.Matrix)
	}
	shapes := matrixShapes(in.Columns, in.Rows, first)
	for k, input := range [...]*MatrixInput{in.Q, in.A, in.T} {
		f := QValue + Field(k)
		a := b.Matrix(f)
		if input == nil {
			*a = sparse.Matrix{Rows: shapes[k][0], Cols: shapes[k][1], Start: resize(arena, a.Start, shapes[k][1]+1),
				Index: a.Index[:0], Value: resize(arena, a.Value, 0)}
			clear(a.Start)
		} else if err := input.Convert(arena, f.String(), f == QValue, a); err != nil {
			return err
		}
	}
	if err := in.convertLinks(arena, b); err != nil {
		return err
	}
	return b.validate(first)
}

func (in *BlockInput) convertLinks(arena *memory.Arena, b *Block) error {
	if in.F == nil {
		b.F = nil
		return nil
	}
	if b.F == nil {
		b.F = new(sparse.Matrix)
	}
	return in.F.Convert(arena, FValue.String(), false, b.F)
}

func (in *BlockInput) length(f Field) int {
	if f.OfRows() {
		return in.Rows
	}
	return in.Columns
}

func (in *BlockInput) copyVector(f Field, vector []float64) {
	for k := range vector {
		if in.Vectors[f] == nil {
			vector[k] = vectorDefaults[f]
		} else {
			vector[k] = f.canonical(in.Vectors[f][k])
		}
	}
}

// canonical returns value as it is stored in f: a huge bound becomes infinite.
func (f Field) canonical(value float64) float64 {
	if Lower <= f && f <= RowUpper {
		return Bound(value)
	}
	return value
}

// ChangeInput is a caller's change to one element. A vector uses only Row or only Column.
type ChangeInput struct {
	Field       Field
	Row, Column int64
	Value       float64
}

// convert locates the element in b.
func (in ChangeInput) convert(b *Block) (Change, error) {
	f, position := in.Field, in.Column
	if f.OfRows() {
		position = in.Row
	}
	if f == FValue && b.F == nil {
		return Change{}, Invalid("F has no entry (%d, %d): give it an explicit zero there", in.Row, in.Column)
	}
	if a := b.Matrix(f); a != nil {
		i, j := in.Row, in.Column
		if i < 0 || i >= int64(a.Rows) || j < 0 || j >= int64(a.Cols) {
			return Change{}, Invalid("(%d, %d) is outside %v, which is %d × %d", i, j, f, a.Rows, a.Cols)
		}
		if f == QValue {
			i, j = max(i, j), min(i, j)
		}
		if position = int64(a.Find(int(i), int(j))); position < 0 {
			return Change{}, Invalid("%v has no entry (%d, %d): give it an explicit zero there", f, in.Row, in.Column)
		}
	} else if n := len(b.Array(f)); position < 0 || position >= int64(n) {
		return Change{}, Invalid("%v[%d] is outside its %d elements", f, position, n)
	}
	if err := checkPosition(f, position); err != nil {
		return Change{}, err
	}
	change := Change{Field: f, Index: int32(position), Value: f.canonical(in.Value)}
	return change, b.validateChange(change)
}

// checkPosition refuses an element that a Change cannot name. Only a first-stage matrix can have one.
func checkPosition(f Field, position int64) error {
	if position > math.MaxInt32 {
		return Invalid("only the first %d entries of %v can be changed: define the problem again", int64(math.MaxInt32)+1, f)
	}
	return nil
}
