package kernel

// Bounds is the state of the lower or the upper bounds of a run of entries in an
// interior-point method. Steps are relative: a slack moves to s(1 + α·SlackStep). The
// linearized complementarity condition is then SlackStep + DualStep = t, for the wanted
// relative change t of the product sz.
//
// An entry without this bound has Slack 1 and zero in every other vector but Bound.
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
// predictor's term −σz(1 + Residual/s) to force. It returns the weighted sums of sz and σz·Bound.
func (b *Bounds) Evaluate(v, weight, theta, multiplier, force []float64) (products, support float64) {
	for k, z := range b.Dual {
		if z == 0 {
			continue
		}
		s, signed := b.Slack[k], b.Sign*z
		residual, ratio := b.Sign*(v[k]-b.Bound[k])-s, z/s
		b.Residual[k] = residual
		theta[k] += ratio
		multiplier[k] += signed
		force[k] -= signed + b.Sign*ratio*residual
		products += weight[k] * s * z
		support += weight[k] * signed * b.Bound[k]
	}
	return products, support
}

// AddMultipliers adds scale·σz to sum.
func (b *Bounds) AddMultipliers(sum []float64, scale float64) {
	Axpy(scale*b.Sign, b.Dual, sum)
}

// Predict sets the steps of the affine-scaling direction, t = −1, from the step dv in the
// values. It returns the largest falls, −step, of a slack and of a multiplier, and the
// weighted sums of sz·SlackStep and sz·SlackStep·DualStep.
func (b *Bounds) Predict(dv, weight []float64) (slackFall, dualFall, linear, cross float64) {
	for k, z := range b.Dual {
		if z == 0 {
			continue
		}
		s := b.Slack[k]
		ds := (b.Sign*dv[k] + b.Residual[k]) / s
		dz := -1 - ds
		b.SlackStep[k], b.DualStep[k] = ds, dz
		if -ds > slackFall {
			slackFall = -ds
		}
		if -dz > dualFall {
			dualFall = -dz
		}
		term := weight[k] * s * z * ds
		linear += term
		cross += term * dz
	}
	return slackFall, dualFall, linear, cross
}

// AimMehrotra puts in DualCorrection the t that brings the products to target after a full
// step, and adds σzt to force.
func (b *Bounds) AimMehrotra(target, secondOrder float64, force []float64) {
	for k, z := range b.Dual {
		if z != 0 {
			t := target/(b.Slack[k]*z) - secondOrder*b.SlackStep[k]*b.DualStep[k]
			b.DualCorrection[k] = t
			force[k] += b.Sign * z * t
		}
	}
}

// AimGondzio is AimMehrotra for a centrality corrector: it moves the products after the steps
// (primal, dual) into [least, most], but lowers none by more than most.
func (b *Bounds) AimGondzio(primal, dual, least, most float64, force []float64) {
	for k, z := range b.Dual {
		if z == 0 {
			continue
		}
		product := b.Slack[k] * z
		trial := product * (1 + primal*b.SlackStep[k]) * (1 + dual*b.DualStep[k])
		t := max(min(max(trial, least), most)-trial, -most) / product
		b.DualCorrection[k] = t
		force[k] += b.Sign * z * t
	}
}

// Correct completes a correction from its step dv in the values. It raises slackFall[i] and
// dualFall[i] to the largest falls along step + weights[i]·correction.
func (b *Bounds) Correct(dv []float64, weights, slackFall, dualFall *[Weights]float64) {
	for k, z := range b.Dual {
		if z == 0 {
			continue
		}
		ds := b.Sign * dv[k] / b.Slack[k]
		dz := b.DualCorrection[k] - ds
		b.SlackCorrection[k], b.DualCorrection[k] = ds, dz
		for i, weight := range weights {
			if fall := -(b.SlackStep[k] + weight*ds); fall > slackFall[i] {
				slackFall[i] = fall
			}
			if fall := -(b.DualStep[k] + weight*dz); fall > dualFall[i] {
				dualFall[i] = fall
			}
		}
	}
}

// Absorb adds multiples of the corrections to the steps.
func (b *Bounds) Absorb(primal, dual float64) {
	Axpy(primal, b.SlackCorrection, b.SlackStep)
	Axpy(dual, b.DualCorrection, b.DualStep)
}

// Advance takes the steps with the given lengths.
func (b *Bounds) Advance(primal, dual float64) {
	for k := range b.Dual {
		b.Slack[k] *= 1 + primal*b.SlackStep[k]
		b.Dual[k] *= 1 + dual*b.DualStep[k]
	}
}
