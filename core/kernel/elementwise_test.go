package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var passLengths = []int{0, 1, 7, 8, 9, 16, 45}

func TestElementwise(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range passLengths {
			a, b, c, out := uniform(rng, n, -2, 1), uniform(rng, n, 1, 2), uniform(rng, n, -1, 1), make([]float64, n)
			each := func(name string, want func(k int) float64) {
				for k := range n {
					expectNear(t, name, out[k:], []float64{want(k)})
				}
			}
			Multiply(a, b, out)
			each("Multiply", func(k int) float64 { return a[k] * b[k] })
			MultiplyAdd(a, b, c, out)
			each("MultiplyAdd", func(k int) float64 { return a[k]*b[k] + c[k] })
			Affine(3, a, -1, out)
			each("Affine", func(k int) float64 { return 3*a[k] - 1 })
			Reciprocal(b, 2, out)
			each("Reciprocal", func(k int) float64 { return 1 / (b[k] + 2) })

			var want [5]float64
			for k := range n {
				below := max(c[k]-a[k], 0)
				want = [5]float64{want[0] + a[k]*b[k]*c[k], max(want[1], math.Abs(a[k])), max(want[2], math.Abs(a[k]*c[k])),
					max(want[3], below*b[k]), max(want[4], below/(b[k]+math.Abs(c[k])))}
			}
			absolute, relative := Violation(a, c, slices.Repeat([]float64{math.Inf(1)}, n), b)
			expectNear(t, "reductions", []float64{WeightedDot(a, b, c), Largest(a), LargestProduct(a, c), absolute, relative}, want[:])
			if got := Largest(append(slices.Repeat([]float64{math.NaN()}, n), -5, math.NaN(), 1, 1, 1, 1, 1, 1)); got != 5 {
				t.Errorf("Largest among NaNs is %v", got)
			}
		}
	})
}

// The bound kernels are held to the equations that they solve.
func TestBoundsFollowTheNewtonEquations(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range passLengths {
			zeros := func() []float64 { return make([]float64, n) }
			sign := float64(1 - n%2*2)
			b := &Bounds{sign, uniform(rng, n, -1, 1), uniform(rng, n, 1, 2), uniform(rng, n, 1, 2), zeros(), zeros(), zeros(), zeros(), zeros()}
			for k := 2; k < n; k += 3 {
				b.Bound[k], b.Slack[k], b.Dual[k] = math.Inf(-int(sign)), 1, 0
			}
			s, z := slices.Clone(b.Slack), slices.Clone(b.Dual)
			v, dv, dc, weight := uniform(rng, n, -3, 3), uniform(rng, n, -3, 3), uniform(rng, n, -3, 3), uniform(rng, n, 0, 1)
			theta, multiplier, force, mehrotra, gondzio := zeros(), zeros(), zeros(), zeros(), zeros()
			weights := [Weights]float64(uniform(rng, Weights, 0, 1))

			products, support, residual := b.Evaluate(v, weight, theta, multiplier, force)
			slackFall, dualFall, linear, cross := b.Predict(dv, weight)
			b.AimGondzio(0.3, 0.2, 1, 2, gondzio)
			b.AimMehrotra(0.7, mehrotra)
			slackFalls, dualFalls := b.Correct(dc, weights)
			b.Absorb(0.5, 0.25)
			b.Advance(0.1, 0.2)

			var want [9]float64
			for k := range n {
				got := []float64{theta[k], multiplier[k], force[k], mehrotra[k], gondzio[k], b.Slack[k], b.Dual[k]}
				if z[k] == 0 {
					expectNear(t, "no bound", got, []float64{0, 0, 0, 0, 0, 1, 0})
					continue
				}
				r := sign*(v[k]-b.Bound[k]) - s[k]
				ds := sign*dv[k] + r
				dz := -z[k] - z[k]*ds/s[k]
				cs := sign * dc[k]
				cz := (0.7 - ds*dz - z[k]*cs) / s[k]
				trial := (s[k] + 0.3*ds) * (z[k] + 0.2*dz)
				expectNear(t, "bound", got, []float64{z[k] / s[k], sign * z[k], -sign * z[k] * (1 + r/s[k]), sign * (0.7 - ds*dz) / s[k],
					sign * max(min(max(trial, 1), 2)-trial, -2) / s[k], s[k] + 0.1*(ds+0.5*cs), z[k] + 0.2*(dz+0.25*cz)})
				want = [9]float64{want[0] + weight[k]*s[k]*z[k], want[1] + weight[k]*sign*z[k]*b.Bound[k], max(want[2], math.Abs(r)),
					max(want[3], -ds/s[k]), max(want[4], -dz/z[k]), want[5] + weight[k]*z[k]*ds, want[6] + weight[k]*ds*dz,
					max(want[7], -(ds+weights[1]*cs)/s[k]), max(want[8], -(dz+weights[7]*cz)/z[k])}
			}
			expectNear(t, "reductions", []float64{products, support, residual, slackFall, dualFall, linear, cross, slackFalls[1], dualFalls[7]}, want[:])
		}
	})
}
