package newton

// The paper's own course: one long step from x̂, and one more for the dual.
const (
	wide = 2 // the ratio of columns to rows from which it is tried
	// boldBeta is β in its natural unit. It is above the threshold unless some reduced costs are tiny.
	boldBeta   = 1e7
	boldGrowth = 10 // raises a β that has proved too small
	// boldDelta only keeps the Hessian regular, and boldEase lets a slack move almost freely.
	boldDelta    = 1e-13
	boldEase     = 1e4
	boldAccuracy = 1e-10 // enough for Ax = s, since y's error is smaller by the factor β
	// boldSteps and boldSystems bound the effort that is lost where the course does not suit.
	boldSteps   = 6
	boldSystems = 40
)

// β is in its natural unit, and δ relative to a row's squared length.
const (
	// A careful start takes steps so short that Newton's method needs few systems for each.
	carefulBeta, carefulDelta, carefulEase = 10, 1e-3, 1
	// A start at an optimal solution has no far way to go.
	warmBeta, warmDelta = 1e3, 1e-8
	// Beyond these, rounding errors in c move x, and those in the Hessian hide δ.
	mostBeta, leastDelta = 1e11, 1e-16
	// growth lengthens both proximal steps after an iteration: its square after one of up to
	// trivialSystems, and its root after one of more than hardSystems.
	growth, trivialSystems, hardSystems = 4, 6, 40
	retreat                             = 30  // raises a δ that was too small for the linear solver
	imbalance                           = 1e3 // how far the dual residual may fall below the primal before β waits
	patience                            = 40  // how many iterations may pass without halving the error
	sharpSteps                          = 30  // the most iterations that go into making y exact once a solution is optimal
	// y counts as exact at a dual residual in this range, as near as can be to sharpShare of the tolerance.
	leastNoise, mostNoise, sharpShare = 4e-15, 1e-13, 1e-3
)

// A maximisation, and its line search.
const (
	// inexactness bounds the gradient at which a maximisation ends, relative to the proximal step
	// that it has made. Anything below 1 keeps the outer loop convergent.
	inexactness = 0.3
	maxSystems  = 200 // the most Newton systems in one iteration
	// An iterative solver is asked for little while the active set moves, and much once it rests.
	loosestSolve, tightestSolve = 1e-2, 1e-10
	epsilon                     = 0x1p-52
	flatSlope                   = 1e-4 // the share of its first value at which the slope counts as zero
	blindGrowth                 = 10   // lengthens a step along which no curvature has shown yet
	maxTrials                   = 50   // ends a search that rounding keeps from finding a flat slope
)

// The metric, the columns that passes skip, and rays.
const (
	// balancingPasses is the number of times that rows and then columns are brought to unit length.
	// Many more let the scales of loosely joined blocks drift apart.
	balancingPasses = 4
	skippingRatio   = 8 // with fewer than skippingRatio columns a row, too many are active for any to be worth skipping
	nearShare       = 8 // at most one in nearShare columns may be near: scattered ones cost several times more each
	// reach is the radius in units of the present Newton step. Later steps are mostly far shorter.
	reach        = 2
	sampleStride = 61   // picks the columns that tell whether a selection is worth its pass
	nearRay      = 1e-6 // how small a candidate's defect must be, beside its length, to be shown to the judge
)

// Reduced costs are those of the equilibrated problem, relative to its largest cost.
const (
	// A reduced cost is real if it is clearOfNoise times the errors of y, and above leastReduced.
	clearOfNoise, leastReduced = 30, 1e-12
	mostBlur                   = 1e-12 // the error of y beyond which it could hide real reduced costs, and nothing is confirmed
	// δ and the slacks' ease start at these, or at guessDelta near the answer, and change by
	// faceGrowth in each iteration, up to the limits that rounding sets.
	faceDelta, guessDelta, leastFaceDelta = 1e-4, 1e-8, 1e-15
	faceEase, mostEase, faceGrowth        = 1e2, 1e6, 10
	faceSteps                             = 30   // the most iterations of a projection
	faceAccuracy                          = 1e-5 // the share of the tolerance to which a maximisation meets the rows
	// stationary bounds how far stray multipliers may move x, relative to its length, and
	// shortening how much the rows' residuals may have taken off the distance.
	stationary, shortening = 1e-10, 1e-9
)
