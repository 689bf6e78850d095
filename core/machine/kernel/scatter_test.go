package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// smallIntegers returns a padded block whose sums and products are exact, in any order.
func smallIntegers(rng *rand.Rand, rows, cols int) Block {
	b := Block{Rows: rows, Cols: cols, Stride: rows + rng.IntN(3)}
	for range b.Stride * cols {
		b.Data = append(b.Data, float64(rng.IntN(7)-3))
	}
	return b
}

func ascendingSample(rng *rand.Rand, n int) (sample []int32) {
	for _, i := range rng.Perm(n)[:1+rng.IntN(n)] {
		sample = append(sample, int32(i))
	}
	slices.Sort(sample)
	return sample
}

func onEachSparsePath(t *testing.T, trial func(t *testing.T, rng *rand.Rand)) {
	for _, path := range Available() {
		t.Run(path.String(), func(t *testing.T) {
			defer Use(path)()
			rng := rand.New(rand.NewPCG(1, 2))
			for range 200 {
				trial(t, rng)
			}
		})
	}
}

func TestScatterTouchesOnlyItsLowerEntries(t *testing.T) {
	var s Scatter
	onEachSparsePath(t, func(t *testing.T, rng *rand.Rand) {
		n, depth := 1+rng.IntN(80), 1+rng.IntN(5)
		position := ascendingSample(rng, n)
		rows, columns := ascendingSample(rng, len(position)), ascendingSample(rng, len(position))
		c, a, b := smallIntegers(rng, n, n), smallIntegers(rng, len(rows), depth), smallIntegers(rng, len(columns), depth)
		product, want, fused := smallIntegers(rng, a.Rows, b.Rows), slices.Clone(c.Data), slices.Clone(c.Data)
		for j, column := range columns {
			for i, row := range rows {
				sum := 0.0
				for k := range depth {
					sum += a.column(k)[i] * b.column(k)[j]
				}
				if product.column(j)[i] = sum; row >= column {
					want[int(position[row])+int(position[column])*c.Stride] -= sum
				}
			}
		}
		s.Aim(position, rows, columns)
		if s.Subtract(c.Data, c.Stride, &product); !slices.Equal(c.Data, want) {
			t.Fatalf("Subtract is wrong for rows %v and columns %v", rows, columns)
		}
		if s.Lanes() > 0 {
			if s.SubtractProduct(fused, c.Stride, &a, &b); !slices.Equal(fused, want) {
				t.Fatalf("SubtractProduct is wrong for rows %v and columns %v", rows, columns)
			}
		}
	})
}

func TestScaleColumnsSumsMagnitudes(t *testing.T) {
	onEachSparsePath(t, func(t *testing.T, rng *rand.Rand) {
		a := smallIntegers(rng, 1+rng.IntN(40), 1+rng.IntN(9))
		d, magnitude := smallIntegers(rng, a.Cols, 1).Data, smallIntegers(rng, a.Rows, 1).Data
		want, sums := slices.Clone(a.Data), slices.Clone(magnitude)
		for j := range a.Cols {
			for i, value := range a.column(j) {
				want[i+j*a.Stride] *= d[j]
				sums[i] += value * value * max(d[j], -d[j])
			}
		}
		if ScaleColumns(&a, &a, d, magnitude); !slices.Equal(a.Data, want) || !slices.Equal(magnitude, sums) {
			t.Fatalf("wrong for %d×%d", a.Rows, a.Cols)
		}
	})
}

func TestPanelSolvesRecoverPlantedVectors(t *testing.T) {
	onEachSparsePath(t, func(t *testing.T, rng *rand.Rand) {
		p := Panel{Width: 1 + rng.IntN(30), Below: rng.IntN(20)}
		if p.Below == 0 || rng.IntN(2) == 0 {
			p.Top = p.Width
		}
		l := smallIntegers(rng, p.Top+p.Below, p.Width)
		p.Stride, p.Data = l.Stride, l.Data
		x, z := smallIntegers(rng, p.Width, 1).Data[:p.Width], smallIntegers(rng, p.Below, 1).Data[:p.Below]
		forward, backward, wantRest := slices.Clone(x), slices.Clone(x), make([]float64, p.Below)
		for j := range p.Width {
			for i := j + 1; i < p.Top; i++ {
				forward[i] += l.column(j)[i] * x[j]
				backward[j] += l.column(j)[i] * x[i]
			}
			for i, value := range l.column(j)[p.Top:] {
				wantRest[i] -= value * x[j]
				backward[j] += value * z[i]
			}
		}
		rest := slices.Clone(z)
		p.Forward(forward, rest)
		p.Backward(backward, z)
		if !slices.Equal(forward, x) || !slices.Equal(rest, wantRest) || !slices.Equal(backward, x) {
			t.Fatalf("wrong for top %d, width %d and %d rows below", p.Top, p.Width, p.Below)
		}
	})
}
