package kernel

import "math"

// Bounds is the state of the lower or the upper bounds of a run of entries in an
// interior-point method. Steps are relative: a slack moves to s(1 + α·SlackStep). The
// linearized complementarity condition is then SlackStep + DualStep = t, for the wanted
// relative change t of the product sz.
//
// An entry without this bound has Slack 1, and zero for its Dual, steps and corrections.
type Bounds struct {
	Sign            float64 // σ: 1 for lower bounds, −1 for upper
	Bound           []float64
	Slack, Dual     []float64
	Residual        []float64 // σ(v − Bound) − Slack
	SlackStep       []float64
	DualStep        []float64
	SlackCorrection []float64
	DualCorrection  []float64
}

// Weights is the number of multiples of a correction that are tried at once.
const Weights = 8

// Evaluate sets Residual for the values v, and adds z/s to theta, σz to multiplier, and the
// predictor's term −σz(1 + Residual/s) to force. It returns the weighted sums of sz and of
// σz·Bound, and the largest residual.
func (b *Bounds) Evaluate(v, weight, theta, multiplier, force []float64) (products, support, largest float64) {
	k, r := vectorized.evaluateBounds.run(scalars{b.Sign}, b.Slack, b.Dual, b.Residual, b.Bound, v, weight, theta, multiplier, force)
	for products, support, largest = r[0], r[1], r[2]; k < len(b.Dual); k++ {
		s, z := b.Slack[k], b.Dual[k]
		if z == 0 {
			b.Residual[k] = 0
			continue
		}
		residual, signed, ratio := b.Sign*(v[k]-b.Bound[k])-s, b.Sign*z, z/s
		b.Residual[k] = residual
		theta[k] += ratio
		multiplier[k] += signed
		force[k] -= signed + b.Sign*ratio*residual
		products += weight[k] * s * z
		support += weight[k] * signed * b.Bound[k]
		raise(&largest, math.Abs(residual))
	}
	return products, support, largest
}

// AddMultipliers adds scale·σz to sum.
func (b *Bounds) AddMultipliers(sum []float64, scale float64) { Axpy(scale*b.Sign, b.Dual, sum) }

// Predict sets the steps of the affine-scaling direction, t = −1, from the step dv in the
// values. It returns the largest falls, −step, of a slack and of a multiplier, and the
// weighted sums of sz·SlackStep and sz·SlackStep·DualStep.
func (b *Bounds) Predict(dv, weight []float64) (slackFall, dualFall, linear, cross float64) {
	k, r := vectorized.predict.run(scalars{b.Sign}, b.Slack, b.Dual, b.Residual, b.SlackStep, b.DualStep, dv, weight)
	for slackFall, dualFall, linear, cross = r[0], r[1], r[2], r[3]; k < len(b.Dual); k++ {
		s, z := b.Slack[k], b.Dual[k]
		if z == 0 {
			continue
		}
		ds := (b.Sign*dv[k] + b.Residual[k]) / s
		dz := -1 - ds
		b.SlackStep[k], b.DualStep[k] = ds, dz
		raise(&slackFall, -ds)
		raise(&dualFall, -dz)
		linear += weight[k] * s * z * ds
		cross += weight[k] * s * z * ds * dz
	}
	return slackFall, dualFall, linear, cross
}

// AimMehrotra puts in DualCorrection the t that brings the products to target, allowing for
// the steps' second-order term, and adds σzt to force.
func (b *Bounds) AimMehrotra(target float64, force []float64) {
	k, _ := vectorized.aimMehrotra.run(scalars{b.Sign, target}, b.Slack, b.Dual, b.SlackStep, b.DualStep, b.DualCorrection, force)
	for ; k < len(b.Dual); k++ {
		if z := b.Dual[k]; z != 0 {
			b.DualCorrection[k] = target/(b.Slack[k]*z) - b.SlackStep[k]*b.DualStep[k]
			force[k] += b.Sign * z * b.DualCorrection[k]
		}
	}
}

// AimGondzio is AimMehrotra for a centrality corrector: it moves the products after the steps
// (primal, dual) into [least, most], but lowers none by more than most.
func (b *Bounds) AimGondzio(primal, dual, least, most float64, force []float64) {
	k, _ := vectorized.aimGondzio.run(scalars{b.Sign, primal, dual, least, most}, b.Slack, b.Dual, b.SlackStep, b.DualStep, b.DualCorrection, force)
	for ; k < len(b.Dual); k++ {
		if z := b.Dual[k]; z != 0 {
			product := b.Slack[k] * z
			trial := product * (1 + primal*b.SlackStep[k]) * (1 + dual*b.DualStep[k])
			b.DualCorrection[k] = max(min(max(trial, least), most)-trial, -most) / product
			force[k] += b.Sign * z * b.DualCorrection[k]
		}
	}
}

// Correct completes a correction from its step dv in the values. It returns the largest falls
// of a slack and of a multiplier along step + weights[i]·correction.
func (b *Bounds) Correct(dv []float64, weights [Weights]float64) (slackFalls, dualFalls [Weights]float64) {
	k, _ := vectorized.correct.run(scalars{b.Sign}, b.Slack, b.Dual, b.SlackCorrection, b.DualCorrection, dv)
	for ; k < len(b.Dual); k++ {
		if b.Dual[k] != 0 {
			b.SlackCorrection[k] = b.Sign * dv[k] / b.Slack[k]
			b.DualCorrection[k] -= b.SlackCorrection[k]
		}
	}
	return falls(b.SlackStep, b.SlackCorrection, weights), falls(b.DualStep, b.DualCorrection, weights)
}

func falls(step, correction []float64, weights [Weights]float64) [Weights]float64 {
	k, largest := vectorized.falls.run(weights, step, correction)
	for ; k < len(step); k++ {
		for i, weight := range weights {
			raise(&largest[i], -(step[k] + weight*correction[k]))
		}
	}
	return largest
}

// Absorb adds multiples of the corrections to the steps.
func (b *Bounds) Absorb(primal, dual float64) {
	Axpy(primal, b.SlackCorrection, b.SlackStep)
	Axpy(dual, b.DualCorrection, b.DualStep)
}

// Advance takes the steps with the given lengths.
func (b *Bounds) Advance(primal, dual float64) {
	grow(primal, b.SlackStep, b.Slack)
	grow(dual, b.DualStep, b.Dual)
}
