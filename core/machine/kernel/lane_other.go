//go:build race || !amd64

package kernel

// This build has no vector path for the lane kernels.

func addTermsVector(terms []Term, x, y []Lane) bool                             { return false }
func addVaryingTermsVector(terms []VaryingTerm, values, x, y []Lane) bool       { return false }
func addScaledLanesVector(scale *Lane, x, y []Lane) bool                        { return false }
func (*Rows) sumVector(first, x, scale, y []Lane) bool                          { return false }
func forwardLanesVector(start, rows []int32, factor, x []Lane) bool             { return false }
func backwardLanesVector(start, rows []int32, factor, x []Lane, ahead int) bool { return false }

var vectorized vectorPasses

// This build has no vector path for the factorization in lanes.

func moveLanesVector([]Move, []Lane, []Lane, uint64) bool                      { return false }
func streamLanesVector([]Move, []Lane, []Lane) bool                            { return false }
func eliminateVector(Script, []Lane, []Lane, float64) (int, bool)              { return 0, false }
func (*LanePanel) solveVector([]int32, []Lane, int, int) bool                  { return false }
func (*LanePanel) addMagnitudesVector(int, []int32, []Lane) bool               { return false }
func (*LanePanel) subtractVector(*LaneTarget, int, int, []float64, *Lane) bool { return false }
