package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestNarrowSolvesRecoverPlantedVectors(t *testing.T) {
	onEachSparsePath(t, func(t *testing.T, rng *rand.Rand) {
		const n = 60
		var panels []SparsePanel
		var values []float64
		var rows []int32
		x := smallIntegers(rng, n, 1).Data[:n]
		forward, backward := slices.Clone(x), slices.Clone(x)
		for first := int32(0); first < n-2*NarrowWidth; {
			width := 1 + rng.Int32N(NarrowWidth)
			below := ascendingSample(rng, int(n-first-width))[1:]
			l := smallIntegers(rng, int(width)+len(below), int(width))
			panels = append(panels, SparsePanel{len(values), len(rows), first, width, int32(len(below)), int32(l.Stride)})
			for i := range l.Rows {
				row := first + int32(i)
				if i >= l.Cols {
					row = first + width + below[i-l.Cols]
					rows = append(rows, row)
				}
				for j := range min(i, l.Cols) {
					forward[row] += l.column(j)[i] * x[int(first)+j]
					backward[int(first)+j] += l.column(j)[i] * x[row]
				}
			}
			values, first = append(values, l.Data...), first+width
		}
		wide := []SparsePanel{{Width: NarrowWidth + 1}}
		ahead := ForwardNarrow(slices.Concat(panels, wide), NarrowWidth, values, rows, forward)
		back := BackwardNarrow(slices.Concat(wide[:rng.IntN(2)], panels), NarrowWidth, values, rows, backward)
		if ahead != len(panels) || back != len(panels) || !slices.Equal(forward, x) || !slices.Equal(backward, x) {
			t.Fatalf("wrong for the panels %v", panels)
		}
	})
}

func TestNarrowUpdateIsExactOnTheLowerTriangle(t *testing.T) {
	u := new(NarrowUpdate)
	onEachSparsePath(t, func(t *testing.T, rng *rand.Rand) {
		n, spill := 1+rng.IntN(50), rng.IntN(2) == 0
		u.Position = ascendingSample(rng, n)
		u.Index = ascendingSample(rng, len(u.Position))
		l, c := smallIntegers(rng, len(u.Index), 1+rng.IntN(NarrowWidth)), smallIntegers(rng, n, n)
		u.L, u.Stride, u.D, u.Scale = l.Data, l.Stride, smallIntegers(rng, l.Cols, 1).Data[:l.Cols], -2
		u.Target, u.TargetStride, u.Magnitudes = c.Data, c.Stride, make([]float64, n)
		u.Column = rng.IntN(l.Rows)
		u.Cols = 1 + rng.IntN(l.Rows-u.Column)
		if u.Row = u.Column; u.Column+u.Cols < l.Rows && rng.IntN(2) == 0 {
			u.Row += u.Cols + rng.IntN(l.Rows-u.Column-u.Cols)
		}
		u.Rows = l.Rows - u.Row
		want, magnitudes := slices.Clone(c.Data), make([]float64, n)
		for j := u.Column; j < u.Column+u.Cols; j++ {
			at := int(u.Position[u.Index[j]])
			for k, d := range u.D {
				magnitudes[at] += math.Abs(u.Scale * d * l.column(k)[j] * l.column(k)[j])
				for i := max(j, u.Row); i < l.Rows; i++ {
					want[at*c.Stride+int(u.Position[u.Index[i]])] -= u.Scale * d * l.column(k)[j] * l.column(k)[i]
				}
			}
		}
		u.Subtract(spill)
		for j := 0; spill && j < n; j++ {
			copy(want[j*c.Stride:], c.column(j)[:j])
		}
		if !slices.Equal(c.Data, want) || !slices.Equal(u.Magnitudes, magnitudes) {
			t.Fatalf("wrong for %d rows from %d, %d columns from %d and width %d", u.Rows, u.Row, u.Cols, u.Column, l.Cols)
		}
	})
}

func TestDivideNarrowRecoversPlantedRows(t *testing.T) {
	onEachSparsePath(t, func(t *testing.T, rng *rand.Rand) {
		width, below := 1+rng.IntN(NarrowWidth), rng.IntN(20)
		want, scale := smallIntegers(rng, width+below, width), smallIntegers(rng, width, 1).Data[:width]
		panel := slices.Clone(want.Data)
		for j, factor := range scale {
			for i := width; i < want.Rows; i++ {
				for k := j + 1; k < width; k++ {
					panel[k*want.Stride+i] += want.column(j)[i] * want.column(j)[k]
				}
				want.column(j)[i] *= factor
			}
		}
		if DivideNarrow(panel, want.Stride, below, scale); !slices.Equal(panel, want.Data) {
			t.Fatalf("wrong for width %d and %d rows below", width, below)
		}
	})
}
