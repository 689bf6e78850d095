package batch

// Pieces. Lanes stand idle for half a solve at the end of each, and threads for half a piece at the end of all.
const wantedPieces, longestPiece = 16, 256

// When a member leaves its lane.
const (
	mostIterations       = 80 // few that need more will ever arrive without refinement
	mostGuidedIterations = 40
	mostRefusals         = 8 // points that were complementary enough, but not optimal
	// From this iteration on, a primal step below blockedStep, or products that have risen to divergence times
	// their least, are reason to look for a proof of infeasibility. It must hold for clearMargin times the tolerance.
	firstSuspicion, blockedStep, divergence, clearMargin = 4, 0.05, 10, 100
)

// yields are the multiples of the tolerance by which rows may yield to a first stage. The last is what the primal measure allows a row.
var yields = [...]float64{1, 100}
