package rays

import (
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/reduce"
)

const (
	// tolerance bounds a ray's violation, relative to its gain and to ‖A‖max‖ray‖∞ alike. The
	// first makes the proof hold for all points up to 1/tolerance in size; the second makes it
	// exact for a matrix that is nearly A.
	tolerance = 1e-8
	// ownTolerance bounds each violation relative to the sum of its own terms' magnitudes, so that
	// the proof is exact for entries that are each nearly A's. Without it, a model whose values
	// grow past 1/tolerance from period to period would pass for infeasible.
	ownTolerance = 100 * tolerance
	// rounding is the share of its terms up to which a sum is as near zero as doubles can make it.
	rounding = 4 * 0x1p-52
	// roughTolerance takes the place of tolerance for a ray that proves nothing yet, but is worth improving.
	roughTolerance = 1e-4
	// leastGain is the share of the sum of its terms' magnitudes that a gain must have, to be
	// more than the rounding of the data.
	leastGain = 1e-11
)

// noiseLevels are the shares of its largest entry below which a ray's entries are tried as zeros.
// An interior point has no exact zeros, and a sum of nothing but noise need not cancel.
var noiseLevels = [...]float64{1e-14, 1e-11, 1e-8, 1e-5}

// evidence is what a ray shows.
type evidence struct {
	gain, terms             float64 // the ray's objective, and the sum of the magnitudes of its terms
	violation, size, matrix float64 // largest magnitudes: of a violation, in the ray, in A and Q
	own                     float64 // the largest violation relative to its own terms
}

func (e *evidence) violate(amount, magnitude float64) {
	if !(math.Abs(amount) <= rounding*magnitude) {
		e.violation, e.own = max(e.violation, math.Abs(amount)), max(e.own, math.Abs(amount)/magnitude)
	}
}

func (e *evidence) add(term float64) {
	e.gain += term
	e.terms += math.Abs(term)
}

func (e *evidence) see(matrices ...*sparse.Matrix) {
	for _, a := range matrices {
		if a == nil {
			continue
		}
		for _, value := range a.Value {
			e.matrix = max(e.matrix, math.Abs(value))
		}
	}
}

// share combines the evidence of all ranks. Call it before adding the first stage's.
func (e *evidence) share(r reduce.Reducer) {
	sums, maxima := []float64{e.gain, e.terms}, []float64{e.violation, e.size, e.matrix, e.own}
	if math.IsNaN(e.violation + e.size + e.own) {
		sums[0], maxima[0], maxima[1], maxima[3] = math.NaN(), 0, 0, 0
	}
	r.Sum(sums)
	r.Max(maxima)
	*e = evidence{sums[0], sums[1], maxima[0], maxima[1], maxima[2], maxima[3]}
}

// ofLeader returns one rank's evidence on all, since each has added the first stage's for itself.
func (e evidence) ofLeader(r reduce.Reducer) evidence {
	v := []float64{e.gain, e.terms, e.violation, e.size, e.matrix, e.own}
	reduce.Lead(r, v)
	return evidence{v[0], v[1], v[2], v[3], v[4], v[5]}
}

func (e evidence) within(share float64) bool {
	return e.gain > leastGain*e.terms && e.violation <= share*min(e.gain, e.matrix*e.size)
}

func (e evidence) holds() bool { return e.within(tolerance) && e.own <= ownTolerance }

// proves rids a promising ray of noise, scales it to a gain of 1, and reports whether it passes as it then stands.
func proves(ray []float64, examine func() evidence) bool {
	e := examine()
	if !e.within(tolerance) {
		return false
	}
	for level := 0; level < len(noiseLevels) && !e.holds(); level++ {
		for k, value := range ray {
			if math.Abs(value) < noiseLevels[level]*e.size {
				ray[k] = 0
			}
		}
		e = examine()
	}
	if !e.holds() {
		return false
	}
	for k := range ray {
		ray[k] /= e.gain
	}
	return examine().holds()
}

// multiplier returns a multiplier after counting it, or zero if it would press on a bound that is not there.
func (e *evidence) multiplier(value, lower, upper float64) float64 {
	bound := upper
	if value > 0 {
		bound = lower
	}
	if math.IsInf(bound, 0) {
		return 0
	}
	e.add(value * bound)
	return value
}
