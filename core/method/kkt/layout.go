package kkt

// Layout says where the blocks of a problem lie in a flat vector. The first stage comes last among
// the places, the columns and the rows, and only its columns may be followed by a gap.
type Layout struct {
	Columns, Size int // columns lie in [0, Columns), and rows in [Columns, Size)
	Places        []Place
	// SolvesPerFactor is the predicted cost of Factor in calls of Solve, the same on every rank.
	SolvesPerFactor float64
}

// FirstStage is the Scenario of the first stage's Place.
const FirstStage = -1

// Place puts column j of a block at Column + j·Stride, and row i at Row + i·Stride.
type Place struct {
	Scenario    int32
	Stride      int16
	Copy        bool // the block counts in sums at another place, perhaps on another rank
	Column, Row int
}
