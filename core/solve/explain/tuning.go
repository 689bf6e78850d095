package explain

// What counts as a ray.
const (
	residualTolerance = 1e-9  // of an equation, as a share of its own terms: what elimination reaches with ease
	leastGain         = 1e-11 // the share of its terms that a gain needs, to be more than the rounding of the data
	gainOverResidual  = 10    // the factor by which that share must exceed the equations' error
	clearMargin       = 1e-6  // ten times the violation that simplex solvers forgive by default
)

// The search.
const (
	sparsestTolerance  = 1e-9   // small weights show only late, and elimination does the rest
	sparsestIterations = 200    // several times the usual; the best point by then is still worth purifying
	mostRounds         = 24     // of costs for one LP; later ones seldom find a smaller set
	exploredEntries    = 400000 // of all rounds together, which is a second or two
	scatter            = 1e3    // the range of the factors on costs: enough to reach other edges, and no burden on the LP
	avoidance          = 10     // the factor on the costs of the best ray's members, when another is sought
	harmlessSpread     = 1e3    // the ratio of weights that units commonly explain
	spreadBurden       = 1.25   // the factor in size that is worth each further decade of it
	thinnedEntries     = 100000 // of all the LPs that try to do without a line; most are infeasible, which is slow to prove
	patience           = 16     // such LPs in a row that fail; later lines weigh more, and are likelier to be needed
	mostUndecided      = 8      // LPs of the filter that show nothing; one already rules out a verdict, and each is slow
	jitterShare        = 0.1    // enough for an interior point to tell equal rays apart
	hiddenCost         = 1e-2   // of a slack that is not shown, beside a column that is
	balancingPasses    = 4      // each halves the logarithm of the imbalance
	smallConflict      = 3      // members, fewer than which are not worth another solve

	scenarioGrowth = 8      // so the searches that fail cost a fraction of the one that succeeds
	largeProblem   = 200000 // entries, from which an LP on all of them takes seconds
	candidateLevel = 1e-7   // the share of the largest weight below which a solve's ray is mostly noise
)

// noiseLevels are the shares of the largest weight below which an interior point's are tried as zeros.
var noiseLevels = [...]float64{1e-5, 1e-7, 1e-9, 1e-11, 1e-14}

// Elimination and purification.
const (
	pivotThreshold = 0.1     // of an equation's largest entry: the usual balance of fill and growth
	cancelled      = 1e-11   // the share of its terms below which a sum is rounding error
	vanished       = 1e-9    // the factor below which a weight has been taken to zero
	purifyPasses   = 12      // each drops terms, and two or three are usual
	pushWork       = 2e9     // multiplications, about a second's worth, beyond which another LP is cheaper
	pushEntries    = 1 << 24 // of the moves: 128 MiB
)

// Bytes on the Go heap, for checks against the memory limit.
const (
	bytesPerEntry   = 48  // of a matrix, as a triplet, and in two compressed copies
	bytesPerElement = 128 // in the rays and lists that are alive at once
	bytesPerFill    = 96  // an entry of the elimination in its map, its lists and the queue
)

// The text.
const (
	shownMembers   = 2000    // of each kind; nobody reads more, and the lists have them all
	shownTerms     = 200     // of one row
	shownScenarios = 20      // a line or two of names
	lineWidth      = 110     // a wide terminal's
	wideRange      = 1e6     // the ratio of magnitudes from which rounding begins to cost a solve its accuracy
	notableRange   = 1e3     // that from which a single row or column is worth a look
	promptEntries  = 1 << 22 // what a pass over the data sees in some hundredths of a second
	shownWidest    = 3       // rows, and columns
)
