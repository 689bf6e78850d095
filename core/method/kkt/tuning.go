package kkt

// The choice of a form.
const (
	shortColumn = 2 // a column this short is what a minimum degree ordering would eliminate first anyway
	// A column is dense, and would fill the normal equations, if it is longer than denseRatio
	// times the mean and than denseColumn.
	denseRatio  = 10.0
	denseColumn = 40.0
	// So are columns that are lengthGap times as long as all others, make aboveGapProducts of the products, and are at most
	// aboveGapShare as many as the rows, of which there are at least leastGapRows.
	lengthGap, aboveGapProducts, aboveGapShare, leastGapRows = 1.75, 0.2, 0.1, 200
	maxGrowth                                                = 400.0 // bounds Σ length², the work and the memory of forming AΘAᵀ, per entry of the matrix
	// The normal equations are positive definite, and so safer without pivoting. The augmented
	// system has to be this many times cheaper.
	augmentedHandicap = 3
	hopelessRatio     = 100.0 // no ordering brings normal equations that cost this many times more back within the handicap
	// Normal equations with at most this many times the entries of the augmented system come from
	// columns that minimum degree would eliminate early as well.
	mildGrowth     = 1.75
	negligibleCost = 1e6  // below this cost of an iteration, a second ordering costs more than it can save
	iterations     = 30.0 // a typical number of factorizations in a solve
)

// Rates in numbers streamed from memory: dense kernels do this many operations in the time of
// one, and the factorization's bookkeeping takes this many for each entry of the factor.
const (
	flopsPerNumber    = 25
	overheadsPerEntry = 6
)

// Forming AΘAᵀ.
const (
	// The products aᵢⱼaₖⱼ within a column of at most listedLength entries are computed once and
	// listed. A longer column has a loop long enough to pay for itself.
	listedLength = 32
	// At 12 bytes each, there may be listedProducts of them, and listedGrowth more for each entry of the matrix.
	listedProducts, listedGrowth = 4 << 20, 2
	shareEntries                 = 1 << 20 // a share has at most this many entries of R, or one column, so that a place in it has 32 bits
	scatteredCost                = 12      // the number of dense multiplications that take as long as one scattered addition
	bundleWidth                  = 64      // bounds a bundle's columns, so that each row's share of the work stays short
	fewColumns                   = 3       // a row with at most fewColumns entries says nothing about which columns are alike
)
