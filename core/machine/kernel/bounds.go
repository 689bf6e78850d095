package kernel

import "math"

// Bounds is the state of the lower or the upper bounds of a run of entries in an
// interior-point method. Steps are relative: a slack moves to s(1 + α·SlackStep). The
// linearized complementarity condition is then SlackStep + DualStep = t, for the wanted
// relative change t of the product sz.
//
// These passes are bound by memory, so a correction is never stored: each pass that needs it
// works it out again from its Target and its step dv in the values.
//
// An entry without this bound has Slack 1, and zero for its Dual and steps.
type Bounds struct {
	Sign        float64 // σ: 1 for lower bounds, −1 for upper
	Bound       []float64
	Slack, Dual []float64
	// Between Evaluate and Predict, SlackStep holds the residual r = σ(v − Bound) − Slack.
	SlackStep, DualStep []float64
}

// Weights is the number of multiples of a correction that are tried at once.
const Weights = 8

// Target is what a correction is for: to move the products sz that steps of lengths Primal and Dual
// would give into [Least, Most], while lowering none by more than Limit. With full steps, one
// target and no limit, that is Mehrotra's corrector.
type Target struct{ Primal, Dual, Least, Most, Limit float64 }

// Evaluate sets the residual for the values v, and adds z/s to theta, σz to multiplier, and the
// predictor's term −σz(1 + r/s) to rhs. It returns the weighted sums of sz and of
// σz·Bound, and the largest residual.
func (b *Bounds) Evaluate(v, weight, theta, multiplier, rhs []float64) (products, support, largest float64) {
	k, r := vectorized.evaluateBounds.run(scalars{b.Sign}, b.Slack, b.Dual, b.SlackStep, b.Bound, v, weight, theta, multiplier, rhs)
	for products, support, largest = r[0], r[1], r[2]; k < len(b.Dual); k++ {
		s, z := b.Slack[k], b.Dual[k]
		if z == 0 {
			b.SlackStep[k] = 0
			continue
		}
		residual, signed, ratio := b.Sign*(v[k]-b.Bound[k])-s, b.Sign*z, z/s
		b.SlackStep[k] = residual
		theta[k] += ratio
		multiplier[k] += signed
		rhs[k] -= signed + b.Sign*ratio*residual
		products += weight[k] * s * z
		support += weight[k] * signed * b.Bound[k]
		raise(&largest, math.Abs(residual))
	}
	return products, support, largest
}

// FoldResiduals replaces the residuals r of both sides of some rows by r + σ·rhs/θ, given the net
// multipliers y, so that the predictor's slack step is r − σ·dy/θ. It sums the terms that do not
// cancel: near the end r is rounding error that dwarfs s, and the plain sum would lose dy.
func FoldResiduals(lower, upper *Bounds, y, inverseTheta []float64) {
	k, _ := vectorized.foldResiduals.run(scalars{}, y, inverseTheta,
		lower.Slack, lower.Dual, lower.SlackStep, upper.Slack, upper.Dual, upper.SlackStep)
	for ; k < len(y); k++ {
		both := lower.SlackStep[k] + upper.SlackStep[k]
		lower.SlackStep[k] = (upper.Dual[k]/upper.Slack[k]*both - y[k]) * inverseTheta[k]
		upper.SlackStep[k] = (lower.Dual[k]/lower.Slack[k]*both + y[k]) * inverseTheta[k]
	}
}

// AddMultipliers adds scale·σz to sum.
func (b *Bounds) AddMultipliers(sum []float64, scale float64) {
	Combine(scale*b.Sign, b.Dual, 1, sum, sum)
}

// Predict sets the steps of the affine-scaling direction, t = −1, from the step dv in the
// values. It returns the ratios of the ratio test, the largest −step, of a slack and of a multiplier, and the
// weighted sums of sz·SlackStep and sz·SlackStep·DualStep.
func (b *Bounds) Predict(dv, weight []float64) (slackRatio, dualRatio, linear, cross float64) {
	k, r := vectorized.predict.run(scalars{b.Sign}, b.Slack, b.Dual, b.SlackStep, b.DualStep, dv, weight)
	for slackRatio, dualRatio, linear, cross = r[0], r[1], r[2], r[3]; k < len(b.Dual); k++ {
		s, z := b.Slack[k], b.Dual[k]
		if z == 0 {
			b.SlackStep[k] = 0
			continue
		}
		ds := (b.Sign*dv[k] + b.SlackStep[k]) / s
		dz := -1 - ds
		b.SlackStep[k], b.DualStep[k] = ds, dz
		raise(&slackRatio, -ds)
		raise(&dualRatio, -dz)
		linear += weight[k] * s * z * ds
		cross += weight[k] * s * z * ds * dz
	}
	return slackRatio, dualRatio, linear, cross
}

// change returns t·sz, what the target asks of the product of entry k.
func (b *Bounds) change(a Target, k int) float64 {
	trial := b.Slack[k] * b.Dual[k] * (1 + a.Primal*b.SlackStep[k]) * (1 + a.Dual*b.DualStep[k])
	return max(min(max(trial, a.Least), a.Most)-trial, -a.Limit)
}

// correction returns the relative corrections of the slack and the multiplier of entry k.
func (b *Bounds) correction(a Target, dv []float64, k int) (slack, dual float64) {
	if b.Dual[k] == 0 {
		return 0, 0
	}
	inverse := 1 / (b.Slack[k] * b.Dual[k])
	slack = b.Sign * dv[k] * (b.Dual[k] * inverse)
	return slack, b.change(a, k)*inverse - slack
}

func (b *Bounds) scalars(a Target, more ...float64) scalars {
	s := scalars{b.Sign, a.Primal, a.Dual, a.Least, a.Most, -a.Limit}
	copy(s[6:], more)
	return s
}

// AddRHS adds the target's term σzt of the Newton system to rhs.
func (b *Bounds) AddRHS(a Target, rhs []float64) {
	k, _ := vectorized.aim.run(b.scalars(a), b.Slack, b.Dual, b.SlackStep, b.DualStep, rhs)
	for ; k < len(b.Dual); k++ {
		if b.Dual[k] != 0 {
			rhs[k] += b.Sign * b.change(a, k) / b.Slack[k]
		}
	}
}

// Ratios returns the ratios of a slack and of a multiplier along step + weights[i]·correction,
// and the sum of the slacks' corrections, which shows a NaN. space has twice the length of dv.
func (b *Bounds) Ratios(a Target, dv []float64, weights [Weights]float64, space []float64) (slackRatios, dualRatios [Weights]float64, sum float64) {
	slack, dual := space[:len(dv)], space[len(dv):2*len(dv)]
	k, r := vectorized.correct.run(b.scalars(a), b.Slack, b.Dual, b.SlackStep, b.DualStep, dv, slack, dual)
	for sum = r[0]; k < len(dv); k++ {
		slack[k], dual[k] = b.correction(a, dv, k)
		sum += slack[k]
	}
	return ratios(b.SlackStep, slack, weights), ratios(b.DualStep, dual, weights), sum
}

func ratios(step, correction []float64, weights [Weights]float64) [Weights]float64 {
	var s scalars
	copy(s[:], weights[:])
	k, largest := vectorized.falls.run(s, step, correction)
	for ; k < len(step); k++ {
		for i, weight := range weights {
			raise(&largest[i], -(step[k] + weight*correction[k]))
		}
	}
	return largest
}

// Absorb adds multiples of a correction to the steps.
func (b *Bounds) Absorb(a Target, dv []float64, primal, dual float64) {
	k, _ := vectorized.absorb.run(b.scalars(a, primal, dual), b.Slack, b.Dual, b.SlackStep, b.DualStep, dv)
	for ; k < len(dv); k++ {
		ds, dz := b.correction(a, dv, k)
		b.SlackStep[k] += primal * ds
		b.DualStep[k] += dual * dz
	}
}

// StepLength is a step length, and the least share of its value that an entry keeps.
type StepLength struct{ Length, Floor float64 }

// Advance moves the slacks and the multipliers by the steps that Absorb would set.
func (b *Bounds) Advance(a Target, dv []float64, primal, dual float64, slacks, duals StepLength) {
	k, _ := vectorized.advance.run(b.scalars(a, primal, dual, slacks.Length, duals.Length, slacks.Floor, duals.Floor), b.Slack, b.Dual, b.SlackStep, b.DualStep, dv)
	for ; k < len(dv); k++ {
		ds, dz := b.correction(a, dv, k)
		b.Slack[k] *= max(1+slacks.Length*(b.SlackStep[k]+primal*ds), slacks.Floor)
		b.Dual[k] *= max(1+duals.Length*(b.DualStep[k]+dual*dz), duals.Floor)
	}
}
