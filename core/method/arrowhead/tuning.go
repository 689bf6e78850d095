package arrowhead

// The scenarios.
const (
	// A class is cut into at most maxBatches tasks, each of at least leastBatchEntries entries. Each
	// keeps a Schur complement of its own, and all of those together at most maxSchurEntries, or as
	// much as the factors.
	maxBatches        = 64
	leastBatchEntries = 8192
	maxSchurEntries   = 1 << 23
	smallClique       = 1024 // the size up to which a contribution's memory does not matter
)

// The root.
const (
	smallRoot      = 256 // the order up to which all of the first stage is dense, because that costs next to nothing
	sparseHandicap = 2   // a sparse factorization runs this many times slower than a dense one of the same cost
	// The ready contributions are added in up to maxStrips strips of columns, of at least this many
	// entries on average. Each entry gets its terms in the order of the leaves in any case.
	maxStrips         = 32
	leastStripEntries = 1 << 15
	fullestSparse     = 0.4  // a C with more than this share of its entries fills up, and is not worth ordering
	bytesPerEntry     = 32   // bounds the heap that an entry of C takes while its pattern is built
	ownBorderRatio    = 4    // a rank's own front may leave a border this many times as long as any scenario's
	searchedRatio     = 8    // a column this many times as long as the list of entries wanted from it is searched, and not read
	productGrain      = 4096 // the number of the first stage's indices in one task of a product
)
