package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomEntries has equations, ranges and one-sided bounds in turn.
func randomEntries(rng *rand.Rand, n int) (*Entries, Terms) {
	e := &Entries{uniform(rng, n, -1, 0), uniform(rng, n, 0, 1), uniform(rng, n, 0, 1), uniform(rng, n, 1, 2)}
	for k := range n {
		switch k % 3 {
		case 0:
			e.Upper[k] = e.Lower[k]
		case 1:
			e.Lower[k] = math.Inf(-1)
		}
	}
	return e, Terms{uniform(rng, n, 1, 2), uniform(rng, n, -1, 1), uniform(rng, n, -1, 1)}
}

func (f Figures) list() []float64 {
	return []float64{f.Objective, f.Values, f.Multipliers, f.Residual, f.Violation, f.Size, f.Outside}
}

func TestSetColumns(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range passLengths {
			e, terms := randomEntries(rng, n)
			x, c, g, diagonal, rhs := uniform(rng, n, -2, 2), uniform(rng, n, -2, 2), uniform(rng, n, -2, 2), make([]float64, n), make([]float64, n)
			got, want := e.SetColumns(terms, 0.5, x, c, g, diagonal, rhs), Figures{}
			for k := range n {
				z, w, u := terms.Multiplier[k], e.Weight[k], e.Unit[k]
				r := math.Abs(c[k] + g[k] - z)
				expectNear(t, "system", []float64{diagonal[k], rhs[k]}, []float64{terms.Theta[k] + 0.5, terms.RHS[k] + z - c[k] - g[k]})
				outside := max(x[k]-e.Upper[k], 0) / (u + math.Abs(e.Upper[k]))
				if x[k] < e.Lower[k] {
					outside = (e.Lower[k] - x[k]) / (u + math.Abs(e.Lower[k]))
				}
				want = Figures{want.Objective + w*c[k]*x[k], want.Values + w*x[k]*x[k], want.Multipliers + w*z*z, max(want.Residual, r),
					max(want.Violation, r*u), max(want.Size, math.Abs(c[k]*u), math.Abs(g[k]*u)), max(want.Outside, outside)}
			}
			expectNear(t, "figures", got.list(), want.list())
		}
	})
}

func TestSetRows(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range passLengths {
			e, terms := randomEntries(rng, n)
			ax, minusY, inverse, diagonal, rhs := uniform(rng, n, -2, 2), uniform(rng, n, -2, 2), make([]float64, n), make([]float64, n), make([]float64, n)
			got, want := e.SetRows(terms, 0.5, 0.25, ax, minusY, inverse, diagonal, rhs), Figures{}
			kept := slices.Clone(ax)
			e.KeepEquations(kept)
			for k := range n {
				entry, theta := []float64{inverse[k], diagonal[k], rhs[k], kept[k]}, terms.Theta[k]+0.25
				if k%3 == 0 {
					expectNear(t, "equation", entry, []float64{0, -0.5, e.Lower[k] - ax[k], ax[k]})
					want.Objective -= e.Weight[k] * minusY[k] * e.Lower[k]
					want.Residual = max(want.Residual, math.Abs(e.Lower[k]-ax[k]))
				} else {
					expectNear(t, "inequality", entry, []float64{1 / theta, -1/theta - 0.5, terms.RHS[k] / theta, 0})
				}
				want.Values += e.Weight[k] * ax[k] * ax[k]
				want.Multipliers += e.Weight[k] * minusY[k] * minusY[k]
				want.Violation = max(want.Violation, (ax[k]-e.Upper[k])*e.Unit[k], (e.Lower[k]-ax[k])*e.Unit[k])
				want.Size = max(want.Size, math.Abs(ax[k])*e.Unit[k])
			}
			expectNear(t, "figures", got.list(), want.list())
		}
	})
}
