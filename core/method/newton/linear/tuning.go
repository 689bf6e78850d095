package linear

import "cantle/core/linalg/dense"

// Costs are in units of one entry of a sparse product with A. They decide speed, never the answer.
const (
	scatterCost = 3.0   // an update of a scattered entry of the Hessian
	streamCost  = 0.3   // an entry of a dense product with a vector
	flopCost    = 0.015 // an operation of a dense product of matrices
	sendCost    = 4     // a number summed over the ranks
	vectorCost  = 8     // a row in the vector loops of a CG step
)

// The limits of each way.
const (
	largestDense = 16000 // the order beyond which a dense Hessian takes gigabytes, and is formed only on request
	// maxSteps ends a CG solve that has no factorization to turn to. Its result still ascends.
	maxSteps        = 2000
	stepsAllowed    = 3     // how many times its predicted steps CG may take before a factorization takes over
	maxMisjudged    = 2     // how often that may happen before CG is given up
	pinned          = 1e200 // the diagonal entry that takes an inactive column out of the sparse system
	factorizations  = 300   // a typical number of them, where CG does not do
	sparseEntryCost = 6     // the cost of an entry of the sparse factors beyond their operations
	// refinementSteps and refinedResidual bound the CG steps that repair a factorization's errors.
	refinementSteps = 20
	refinedResidual = 1e-4
)

// The Hessian's shape.
const (
	WidestPanel = 48 // the most rows in a block row of the Hessian, and so in a task
	// leastTurns is the fewest block rows that a rank should get from a mirrored deal. The blocks
	// on the diagonal are stored whole, and with this many they add a sixteenth or less.
	leastTurns          = 8
	longestSparseColumn = 24 // the mean length of columns beyond which AAᵀ has too much fill to be worth ordering
)

// repair replaces a pivot that is lost in rounding by one that leaves its direction nearly alone.
var repair = dense.Repair{Threshold: 1e-15, Replacement: 1e-13}
