package solve

const (
	inaccurateTolerance = 1e-4 // what the measures of an inaccurate result reach: enough to plan with, and plainly short
	warmIterations      = 100  // a start that has not led to an optimum by then has cost more than any cold one would
	cautiousDistance    = 200  // a start too near the boundary is the commonest cause of a stall
)

// Rounded data, and refinement.
const (
	exactlyFeasible           = 1e-12   // a primal measure that rounding in doubles explains, so that the data is consistent
	nearlyFeasible            = 1e-5    // the least sum of violations may exceed the least primal measure this far
	unitsSlack                = 1000    // a conflict this many tolerances large in the equilibrated problem is one, whatever the user's units
	narrowMiss                = 10      // times the tolerance: a measure that suggests rounded data, not a problem without an optimum
	nearOptimal               = 1e-2    // measures from which a point tells the size of the solution
	recordShare, nearPatience = 0.8, 16 // a run that has been near the optimum must beat its record so, within so many iterations
	refinementGain            = 3       // by which a round of refinement must lower the measures to earn another
	recoveryIterations        = 80      // for one such run, so that a hopeless one leaves some for the next
	// The gap grows with the penalty, so that starts just above the costs. It is too low while raising it helps, or if it
	// leaves clearViolation times the violation that is known to be enough.
	// Past the last, rounding errors in the multipliers exceed the costs.
	firstPenalty, penaltyGrowth, lastPenalty, clearViolation = 3, 10, 1e7, 30
	secantSteps, secantGrowth                                = 4, 10 // for closing a gap: each costs a pass over the problem, and a flat secant must not run off
	softPatience                                             = 2     // iterations without gain, after which such a run has shown all that it has
	zoomReach                                                = 3e-3  // more leaves the pivots as they were, and less takes many rounds
	softDepth                                                = 1e3   // how far below a level complementarity must be to have no more effect
)

// softenings are in the order of their bias, and each leaves some of the tolerance to the iterates.
var softenings = []softening{{}, {tikhonov: 0.1, zooms: true}, {rows: 0.6}, {tikhonov: 0.02}, {tikhonov: 0.3}, {rows: 0.7, columns: 0.7}}

// Auxiliary problems.
const (
	proofTolerance     = 1e-5  // the accuracy from which their iterates are worth testing as proofs
	auxiliaryTolerance = 1e-14 // so that the loop does not slow down before the judge has what it needs
	proofPatience      = 6     // iterations that a conflict near the tolerance gets to become a clear one
	exhausted          = 1e-30 // a complementarity at which even the square of the least gain that counts is resolved
	attainable         = 1e-10 // an accuracy that a run on one reaches unless it breaks down
)

// Where the Newton method beats the interior-point method, by bench/newton.py.
const (
	winningRatio   = 20     // of columns to rows
	winningEntries = 100000 // below which either takes milliseconds
	winningLength  = 5      // of the mean column: shorter ones take several times more Newton systems
	// winningFill is the most entries of AAᵀ for each product that goes into it. If AAᵀ is this
	// full, no Newton system costs much more than an interior-point iteration would.
	winningFill = 10
)

// provableResidual is the dual measure from which multipliers are worth the postsolve that Request.Proves needs.
const provableResidual = 1e-4
