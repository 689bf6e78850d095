package structure

// Whether to search, and which blocks to keep.
const (
	leastSize         = 10_000  // the number of columns, rows and entries below which any method takes milliseconds
	leastParallelSize = 1 << 17 // the size below which a search is over before other threads have woken up
	// worthwhile is the predicted ratio of costs below which the Schur method is chosen. The margin
	// covers the error of the prediction.
	worthwhile = 0.85
	// A cut ends the search if it costs at most this share of the unstructured method: no cut costs much less.
	goodEnough = 1.25 * inLanes
	degreeGap  = 2.0  // the least ratio between the lengths of dense lines and those of all others
	unlikeSize = 4    // components are unlike the typical one if their sizes differ by more than this factor
	minorShare = 0.02 // the share of the problem below which unlike components are not worth a base
)

// Costs are in units of what an iteration of the unstructured method spends on one column, row or entry.
const (
	// In lanes a unit costs about half, with the shared presolve and analysis. One by one it costs a little more.
	inLanes, oneByOne = 0.5, 1.1
	perLink           = 1.0 // the extra cost of an entry in a linking row, whose column cannot be condensed
	// perScenario and perBase are fixed costs: of a scenario, and of a task for each base.
	perScenario, perBase = 2.0, 40.0
	flopsPerUnit         = 2500.0 // the number of dense operations that take the time of a unit
	separatorFactor      = 2.0    // × √size is about the largest dense front that an ordering leaves in a sparse model
)

// The search for a border.
const (
	collapsedShare = 0.6 // a sweep ends once a component has this share of the vertices: two equal blocks stay below it
	laneShare      = 0.3 // no component has more than this share where there are enough blocks for lanes
	// A border has at most this share of the nets, and of their entries. Beyond that the blocks are
	// merely what is left when the matrix is taken away.
	borderNets, borderEntries = 0.4, 0.85
	// maxPasses bounds the passes at one span. Each lowers the spans that the next one sees.
	maxPasses = 8
	// patience is the number of times that a sweep may read the matrix before it hurries, with one pass
	// for each doubling of the span. At twice that it gives up.
	patience = 2.5
	// A sweep first tries to join at once the nets up to the length that this share of them has, if that is at most longestLeap.
	leapShare, longestLeap = 0.9, 16
	unmarkedRoots          = 6 // the length up to which searching a list of roots is cheaper than marking them
)

// Chains.
const (
	leastInTime = 1 << 17 // the size below which chains and trees take about as long to find as they save
	shortestHub = 48      // a shorter line may be a minimum up-time, or the balance of a large bus
	leastChain  = 1 << 12 // the number of columns and rows below which slices would be too short to gain anything
	givenUp     = 0.25    // the search ends once this share of the vertices has proved to be in no chain or tree
	mostChains  = 64      // more chains than this fill the lanes and the threads as they are
	leastDepth  = 64      // the number of levels below which a component is no chain; a time step takes about two
	// A wave's front is skewed by the time that it takes to cross the model's network. A band has at least
	// leastReach levels, and both are taken to be at most widestSkew.
	leastReach, widestSkew = 4, 64
	mostWidened            = 3  // so many cuts in a row that are wider than the last are those of a mesh
	maxFlowSearches        = 64 // a cut that takes more is too
	// A slice costs perSlice apart from its Schur complement. Against that, what is done once for all slices, and
	// what is left over at the end, cost as much as sliceBurden times one of them.
	perSlice, sliceBurden = 500.0, 2.0
	slicing               = 0.1  // the cost of cutting and matching a unit, spread over the iterations
	mostInCuts            = 0.15 // where the fewest cuts cost this share of a chain, one slice that is unlike the rest undoes the gain
	perCliqueEntry        = 0.04 // adding an entry to a sparse Schur complement
	sparseHandicap        = 2.0  // how many times longer an operation takes there than in a dense one
)

// Trees.
const (
	perBranch   = 3000.0 // the cost of a branch's share of the trunk, which is not in lanes and is on every rank
	branchShare = 0.4    // the least share of a tree that lies beyond the level at which its branches are told apart
)

// Nearly equal blocks.
const (
	// mostPadded is the most by which a common pattern may exceed a block's own size. Lanes would pay up to
	// oneByOne/inLanes, but entries that the blocks do not share cause fill too.
	mostPadded = 1.4
	// openPatterns is the number of common patterns against which a block is tried.
	openPatterns = 8
)
