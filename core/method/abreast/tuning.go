package abreast

import "cantle/core/linalg/dense"

// The start.
const (
	overshoot  = 1.1  // the shift, as a multiple of the most negative slack or multiplier
	leastShift = 1e-2 // of the typical size, for a least-squares point that is inside already
	farBound   = 1e3  // a slack this many times the typical value is a mere formality, and must not set the scale
)

// The start from a guide.
const (
	scoutedGap, mostScoutedIterations = 1e-4, 30
	mostScoutedWork                   = 1e6 // of an iteration: the guide then takes milliseconds
	mostDisparity                     = 10  // between the sizes of a problem's data and of the guide's
	// Of those sizes. Less leaves no room for the change, and more forgets the point. A QP's solution makes no jumps.
	linearLift, quadraticLift = 0.2, 0.05
)

// Steps.
const (
	leastFraction, mostFraction = 0.95, 0.9999 // of the way to the boundary: the less, the more the step is blocked
	leastCentering              = 1e-4         // keeps one lucky prediction from driving the iterate to the boundary
	// Once the products are this far below what the tolerance asks of the gap, they fall only by polishCentering.
	gapMargin, polishCentering = 0.03, 0.2
	// The second-order term is that of the whole predictor. It counts less where the product of that one's
	// two lengths is below this.
	trustedSteps = 0.1
)

// Regularization, relative to the sizes of the start.
const (
	// ρ bounds the terms of AΘ⁻¹Aᵀ, whose rounding errors hide small pivots. It is at least barrierShare·μ,
	// and rises with each point that was complementary enough and yet not taken.
	usualProximal, proximalRise, mostProximal, barrierShare = 1e-8, 1e3, 1e-3, 1e-4
	// δ is small, since a fixed first stage leaves right-hand sides of the size of the tolerance.
	dualProximal = 1e-13
	// rigid stands for infinity on the diagonal: it pins a fixed column or an equation, and its reciprocal frees a row.
	rigid = 1e40
)

// pivotRule repairs a pivot that is all rounding error.
var pivotRule = dense.Repair{Threshold: 1e-15, Replacement: 1e-12, Damping: 100}
