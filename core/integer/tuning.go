package integer

import "time"

// Tolerances.
const (
	// integrality is how far from whole a value may be and count as whole. A solution is rounded and solved again anyway.
	integrality = 1e-6
	// clearlyFractional is beyond the distance that an interior point keeps from a bound.
	clearlyFractional = 1e-4
	// largestWhole leaves a double room for the next whole number.
	largestWhole = 1e15
	// gapShare keeps the gap that is reported below the one asked for, whatever the rounding.
	gapShare = 0.999
	// leastGap, in tolerances, is what two solves of one problem may differ by.
	leastGap = 4
	// stepDoubt, in tolerances, is taken from a bound before it is rounded up.
	stepDoubt = 10
)

// Bounds from multipliers.
const (
	// roundingError is the share of a sum's terms that its roundings may add up to.
	roundingError = 1e-14
	// A column without a bound may have a residual of forgivenResidual, relative to its terms. That is charged as if the
	// column could move by reach times its size.
	forgivenResidual, reach = 1e-8, 10
	// diverged is how many times its size the dual objective must rise before multipliers are tried as a ray.
	diverged = 2
)

// Propagation.
const (
	// leastSlack is the relative violation that a row is always allowed.
	leastSlack = 1e-9
	// leastGain is the share of its range that a continuous column must lose. Smaller steps can go on for ever.
	leastGain = 0.05
	// largestImplied keeps out bounds whose terms would drown the others'.
	largestImplied = 1e9
	// One propagation reads the matrix propagationPasses times at most, and propagationWork entries more.
	propagationPasses, propagationWork = 5, 10_000
)

// The tree.
const (
	// patience is how many relaxations may fail along a path before its box is left with the bound that it has.
	patience = 4
	// plungeShare is how far from the least bound towards the cutoff a child may be, and yet be taken next.
	plungeShare = 0.25
	// downwards is the fraction below which the lower half is taken first.
	downwards = 0.3
	// reliable is how many gains make a pseudocost. A probe costs as much as two nodes, so one has to do.
	reliable = 1
	// lookahead is how many candidates in a row may fail to beat the best.
	lookahead = 4
	// probingShare is the most of the work that probes may take.
	probingShare = 0.3
	// leastBranchGain, relative to the bound, keeps a side without gain from hiding the other in a product.
	leastBranchGain = 1e-8
	// setupIterations is what a solve costs beside its iterations.
	setupIterations = 3
)

// Heuristics.
const (
	// guessingShare is the most of the work that heuristics may take, once openingTurns have run. It falls while they find nothing.
	guessingShare, openingTurns = 0.3, 3
	// A step of a dive rounds diveShare of the fractional columns, so that its solves grow with their logarithm.
	diveShare = 0.25
	// A dive ends after diveFailures steps that fail, or diveSolves in all.
	diveFailures, diveSolves = 6, 100
	// agreement is how near to a solution's value a column must be to be fixed at it.
	agreement = 0.02
	// neighbourhoodShare is the most of a node's free columns that a neighbourhood may keep.
	neighbourhoodShare = 0.7
	// A neighbourhood gets workPerColumn iterations for each free column of the node, up to neighbourhoodWork, or one of neighbourhoodParts of all so far.
	workPerColumn, neighbourhoodWork, neighbourhoodParts = 4, 600, 20
	// rememberedPoints bounds the table of points that were priced.
	rememberedPoints = 1 << 14
)

// Scenarios with trees of their own.
const (
	// briefNodes is what each gets at first. A first stage that stays open gets nodeGrowth times as many when its turn
	// comes again, up to longestNodes.
	briefNodes, nodeGrowth, longestNodes = 5, 6, 1 << 24
	// scenarioShare is how much of the gap they may use up together.
	scenarioShare = 0.5
	// scenarioOverhead is the cost of an iteration on a scenario alone, against its share of one on the whole.
	scenarioOverhead = 3
)

// Cuts.
const (
	// The root gets cutRounds at most, and none after cutPatience in a row that have each closed less than roundGain of its gap.
	cutRounds, cutPatience, roundGain = 40, 3, 0.01
	// Cuts that do not bind are dropped every purgeRounds.
	purgeRounds = 5
	// cutGain is the share of the gap that cuts must close to be kept. A wider gap than assumedGap is blamed on the solution.
	cutGain, assumedGap = 0.1, 0.05
	// Cuts give each scenario a pattern of its own, and so cost manyScenarios their lanes: five times the work for a node.
	// The tree of a first stage with fewIntegers is not that much larger without them.
	manyScenarios, fewIntegers = 16, 64
	// A round adds leastCuts, and one more for every rowsPerCut rows.
	leastCuts, rowsPerCut = 100, 4
	// longestCut keeps the factors sparse, and cutRange, the most by which coefficients may differ, keeps them accurate.
	longestCut, cutRange = 300, 1e6
	// A cut must be violated by leastEfficacy, or in proportion more if its side exceeds sideScale.
	leastEfficacy, sideScale = 1e-4, 100
	// cutSlack loosens a cut's side by more than the errors of making it.
	cutSlack = 1e-10
	// parallel is the cosine from which two cuts are as one.
	parallel = 0.98
	// bindingSlack is the relative slack beyond which a cut is dropped.
	bindingSlack = 1e-4
	// separationPasses is how many times each kind of cut may read the matrix in a round.
	separationPasses = 300
	// A sum starts from a row whose relative slack is below looseRow, and has aggregatedRows, by factors within factorDigits of 1.
	looseRow, aggregatedRows, factorDigits = 0.1, 6, 4
	// divisors is how many coefficients of a knapsack are tried as such.
	divisors = 8
	// leastFraction keeps a rounded side clear of a whole number, near which the cut is weak or ill scaled.
	leastFraction = 0.01
	// leastDeficit is the same just below one, where a small demand against a big M lies.
	leastDeficit = 1e-5
)

// Housekeeping.
const (
	logInterval = 2 * time.Second
	// Memory is checked every nodesPerCheck nodes, and a stop every fixesPerCheck columns of a rounding.
	nodesPerCheck, fixesPerCheck = 16, 16
	// bytesPerNode covers an open node and one that it descends from, or fixingsPerNode bounds from reduced costs.
	bytesPerNode, fixingsPerNode = 320, 12
	// bytesPerCopiedEntry covers an entry of a block that gets cuts, while that is made.
	bytesPerCopiedEntry = 56
	// The Go heap that Aᵀ takes for an entry, the trail and the solutions for a row or column, and the boxes and lists for an integer column.
	bytesPerEntry, bytesPerLine, bytesPerInteger = 12, 96, 512
)
