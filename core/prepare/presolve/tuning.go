package presolve

const (
	// rounding is the relative size below which the result of a cancellation is taken for
	// zero: some dozens of units in the last place.
	rounding = 1e-14
	// clearMargin is the relative size from which a result is clearly not rounding error.
	clearMargin = 1e-9

	// maxGrowth bounds the factor by which undoing a rule may enlarge the solver's error.
	maxGrowth = 10
	// minPivot is the smallest pivot, relative to its row, through which a column is recovered.
	minPivot = 1e-4
	// minSpreadingPivot is the same for a row that is added to others, whose entries it enlarges.
	minSpreadingPivot = 1e-2
	// minRemainder is the least part of a matrix entry that may survive a cancellation,
	// unless none does. Less would leave an entry with few correct digits.
	minRemainder = 1e-4

	// Free columns are sought in short rows, and must be short: longer ones nearly always fill.
	maxPivotRow    = 32
	maxPivotColumn = 4
	// maxOverlap is the most entries of the fill that one may hope to find in the matrix already.
	maxOverlap = 8

	// maxRounds and searchesPerEntry keep the time linear in the size of the matrix.
	maxRounds        = 24
	searchesPerEntry = 32
	// minProgress is the fraction of the rows and columns that a round must remove to earn another.
	minProgress = 5e-3

	// From longRow entries on, reading a row costs scatteredCost times as much as reading them in storage order.
	longRow, scatteredCost = 16, 4

	// pollInterval is the number of rows or columns visited between two looks at Worker.Err.
	pollInterval = 1024
	// taskEntries is about the number of entries in one task's rows or columns.
	taskEntries = 1 << 14
	// pieceSize is about the number of rows and columns in one task's scenarios.
	pieceSize = 1 << 15
	// smallBlock is the size up to which a block's arrays come from the Go heap, which
	// spares a mapping for each of very many classes.
	smallBlock = 1 << 12
)
