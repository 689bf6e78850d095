package ipm

import "cantle/core/linalg/dense"

// The cold start.
const (
	startRegularization = 1e-8 // only has to make the least-squares problems well posed
	vanishing           = 1e-6 // a least-squares point this small beside the data says nothing of the solution's size
	farBound            = 1e3  // a slack this many times the values' size is a mere formality, and must not set the scale
	shiftShare          = 0.5  // a start too far out costs a few iterations, and one too near may never arrive
)

// The warm start.
const (
	// The first μ, relative to the sizes of the point, is its relative error times this. A smaller
	// one leaves no room to absorb the error; a larger one forgets the point.
	warmCentering = 0.1
	leastWarmMu   = 1e-8 // keeps the first systems sound when the point is still optimal
	coldError     = 0.5  // a point with a larger relative error is no better than the cold start
)

// Restarts.
const (
	crossedGap, crawlingStep = 1e-3, 0.3 // with the dual objective this far above the primal, so short a step is a crawl
	outgrown, shortStep      = 100, 0.5  // as is this step, once the iterates are so many times the start's shifts
	// With a measure above farOff, it is sign enough that both steps stay below stuckStep for stuckIterations.
	farOff, stuckStep, stuckIterations = 0.1, 0.1, 2
	// A gap that has once been this small is given up only for a step that is next to nothing.
	earnedGap, blockedStep   = 1e-2, 0.05
	shiftGrowth, maxRestarts = 10, 2 // more would only delay the diagnosis of a problem without a solution
)

// Correctors.
const (
	leastCorrectors, mostCorrectors = 2, 6      // two pay even beside a cheap factorization, and a seventh gains little
	centralWidth                    = 10        // a centrality corrector aims the products into [μ/centralWidth, μ·centralWidth]
	ambition, reach                 = 1.5, 0.45 // it is computed for the step ambition·α + reach (Colombo and Gondzio 2008)
	// Where k correctors are allowed, one costs about 1/k of an iteration. They go on while the
	// last has lengthened a step by worthwhileGain/k, and a step falls short of 1 by more than shortfall/k.
	worthwhileGain, shortfall = 0.4, 0.6
	leastWeight               = 0.5  // of Mehrotra's corrector, since it carries the centering
	leastCentering            = 1e-4 // keeps one lucky prediction from driving the iterate to the boundary
	// Once μ is this far below what the tolerance asks of the gap, it falls only by polishCentering
	// an iteration. Slacks would otherwise sink below rounding before the residuals are done.
	gapMargin, polishCentering = 0.03, 0.2
)

// Step lengths.
const (
	leastFraction, mostFraction = 0.9, 0.9999 // of the way to the boundary: the less, the more the step is blocked
	// Among many bounds it is a few that block a step, so a short step α is enlarged past them, to
	// min(enlargement·α + extension, longestEnlarged). Those few stop short, at a floor, and what
	// they lack joins the residuals. Going further crushes the same entries again and again.
	enlargement, extension, longestEnlarged = 1.5, 0.2, 0.9
	// A step that is next to nothing has a direction that is wrong, not one that a few bounds block.
	mostEnlargement = 20
	// The floor is leastFloor + floorShare·(1 − α) of an entry's value: no entry falls much faster than μ.
	leastFloor, floorShare = 0.04, 0.8
	// An iterate that nears the boundary long before it is feasible gets stuck there. So steps are not enlarged
	// once a residual has fallen mostLag times less than μ, nor after so many iterations without progress.
	mostLag, enlargingPatience = 300, 2
)

// Regularization, relative to the sizes of the iterates.
const (
	// The least is lost in rounding, and the most leaves a proximal step rather than Newton's.
	leastRegularization, usualRegularization, mostRegularization = 1e-16, 1e-12, 1e-4
	// ρ is also at least this share of the barrier's own curvature at a basic variable. A free
	// column would otherwise swamp the rest of its rows in AΘAᵀ.
	barrierShare = 1e-4
	// A term rises by failureRise when a factorization is of no use. After one that needed
	// BiCGStab it rises by up to krylovRise, or by up to failureRise while its bias stays negligible.
	failureRise, krylovRise, negligibleBias = 100, 10, 1e-3
	// It falls by biasFall when its bias is not acceptable, and by idleFall towards the usual when it is
	// not needed and its bias is not negligible.
	biasFall, idleFall = 10, 3
	// rigid stands for infinity on the diagonal: it pins a fixed column, and frees a row without bounds.
	rigid = 1e40
)

// pivotRule repairs a pivot that is all rounding error, with one large enough to damp the errors in its column.
var pivotRule = dense.Repair{Threshold: 1e-15, Replacement: 1e-8, Damping: 1e4}

// The accuracy of solves.
const (
	// An error in a solve is added to the next iterate's residuals. It is acceptable
	// at this share of the present ones, or at the size of an active bound's slack, μ/z.
	errorShare     = 0.1
	ruinousError   = 5     // so many times the acceptable error would undo the step's progress
	maxKrylovSteps = 12    // a new factorization is cheaper than more
	noise          = 1e-14 // the share of the iterates' size below which a residual is rounding error
	safeError      = 0.1   // a factorization whose first solve is this far inside what is acceptable is not checked again
	// Later ones are not checked at all while their error, predicted on the safe side, is below
	// negligibleError: it grows by errorDrift with each, and with the cube of the fall in μ.
	negligibleError, errorDrift = 1e-3, 100
	leastError                  = 1e-12 // keeps one exact solve from vouching for many factorizations
)

// Stagnation.
const (
	progressShare = 0.9 // a figure makes progress when it falls below this share of its record
	// Within the tolerance it must halve. Where a solution is not strictly complementary, the error
	// ends up falling as 1/k, which would pass for progress over hundreds of iterations.
	lateProgressShare = 0.5
	// A figure no longer counts once its measure is at the level of rounding, or this far ahead of the worst measure.
	settled, laggard = 1e-15, 1e-8
	patience         = 15 // iterations without progress, after which the loop gives up
)
