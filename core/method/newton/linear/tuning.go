package linear

const (
	// WidestPanel is the most rows in a block row of the Hessian, and so in a task.
	WidestPanel = 48
	// leastTurns is the fewest block rows that a rank should get from a mirrored deal. The blocks
	// on the diagonal are stored whole, and with this many they add a sixteenth or less.
	leastTurns = 8
	// longestSparseColumn is the mean length of columns beyond which AAᵀ has too much fill to be worth ordering.
	longestSparseColumn = 24
)
