package solve

const (
	inaccurateTolerance = 1e-4 // what the measures of an inaccurate result reach: enough to plan with, and plainly short
	warmIterations      = 100  // a start that has not led to an optimum by then has cost more than any cold one would
	cautiousDistance    = 200  // a start too near the boundary is the commonest cause of a stall
)

// Rounded data.
const (
	exactlyFeasible      = 1e-14
	repairMargin         = 0.1
	unitsSlack           = 1000
	nearOptimal          = 1e-2
	refinementIterations = 60
	gapIterations        = 10
	gapLevel             = 2e-6
	refinementGain       = 3
)

var tikhonovShares = []float64{0, 0.01, 0.1, 0.4}
var widenings = []float64{0, 0.05, 0.9}

// Auxiliary problems.
const (
	proofTolerance     = 1e-5 // the accuracy from which their iterates are worth testing as proofs
	auxiliaryTolerance = 1e-14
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
