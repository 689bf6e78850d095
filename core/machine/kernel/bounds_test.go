package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The bound kernels are held to the equations that they solve.
func TestBoundsFollowTheNewtonEquations(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range passLengths {
			zeros := func() []float64 { return make([]float64, n) }
			sign := float64(1 - n%2*2)
			b := &Bounds{sign, uniform(rng, n, -1, 1), uniform(rng, n, 1, 2), uniform(rng, n, 1, 2), zeros(), zeros()}
			for k := 2; k < n; k += 3 {
				b.Bound[k], b.Slack[k], b.Dual[k] = math.Inf(-int(sign)), 1, 0
			}
			s, z := slices.Clone(b.Slack), slices.Clone(b.Dual)
			v, dv, dc, weight := uniform(rng, n, -3, 3), uniform(rng, n, -3, 3), uniform(rng, n, -3, 3), uniform(rng, n, 0, 1)
			theta, multiplier, rhs, mehrotra, gondzio := zeros(), zeros(), zeros(), zeros(), zeros()
			weights := [Weights]float64(uniform(rng, Weights, 0, 1))

			products, support, residual := b.Evaluate(v, weight, theta, multiplier, rhs)
			slackRatio, dualRatio, linear, cross := b.Predict(dv, weight)
			b.AddRHS(Target{0.3, 0.2, 1, 2, 2}, gondzio)
			aim := Target{1, 1, 0.7, 0.7, math.Inf(1)}
			b.AddRHS(aim, mehrotra)
			slackRatios, dualRatios, sum := b.Ratios(aim, dc, weights, make([]float64, 2*n))
			if n%4 == 0 {
				b.Absorb(aim, dc, 0.5, 0.25)
				b.Advance(Target{}, zeros(), 0, 0, StepLength{0.1, 0.95}, StepLength{0.2, 0.8})
			} else {
				b.Advance(aim, dc, 0.5, 0.25, StepLength{0.1, 0.95}, StepLength{0.2, 0.8})
			}

			var want [10]float64
			for k := range n {
				got := []float64{theta[k], multiplier[k], rhs[k], mehrotra[k], gondzio[k], b.Slack[k], b.Dual[k]}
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
					sign * max(min(max(trial, 1), 2)-trial, -2) / s[k], max(s[k]+0.1*(ds+0.5*cs), 0.95*s[k]), max(z[k]+0.2*(dz+0.25*cz), 0.8*z[k])})
				want = [10]float64{want[0] + weight[k]*s[k]*z[k], want[1] + weight[k]*sign*z[k]*b.Bound[k], max(want[2], math.Abs(r)),
					max(want[3], -ds/s[k]), max(want[4], -dz/z[k]), want[5] + weight[k]*z[k]*ds, want[6] + weight[k]*ds*dz,
					max(want[7], -(ds+weights[1]*cs)/s[k]), max(want[8], -(dz+weights[7]*cz)/z[k]), want[9] + cs/s[k]}
			}
			expectNear(t, "reductions", []float64{products, support, residual, slackRatio, dualRatio, linear, cross, slackRatios[1], dualRatios[7], sum}, want[:])
		}
	})
}

func TestFoldedResidualsHoldTheForce(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range passLengths {
			zeros := func() []float64 { return make([]float64, n) }
			v, theta, y, rhs, inverse := uniform(rng, n, -3, 3), zeros(), zeros(), zeros(), zeros()
			var sides [2]*Bounds
			var residuals [2][]float64
			for i, sign := range []float64{1, -1} {
				sides[i] = &Bounds{sign, uniform(rng, n, -1, 1), uniform(rng, n, 1, 2), uniform(rng, n, 1, 2), zeros(), zeros()}
				sides[i].Evaluate(v, v, theta, y, rhs)
				residuals[i] = slices.Clone(sides[i].SlackStep)
			}
			Reciprocal(theta, 0, inverse)
			FoldResiduals(sides[0], sides[1], y, inverse)
			for k := range n {
				expectNear(t, "folded", []float64{sides[0].SlackStep[k], sides[1].SlackStep[k]},
					[]float64{residuals[0][k] + rhs[k]/theta[k], residuals[1][k] - rhs[k]/theta[k]})
			}
		}
	})
}
