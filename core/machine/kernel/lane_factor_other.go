//go:build race || !amd64

package kernel

// This build has no vector path for the factorization in lanes.

func moveLanesVector([]Move, []Lane, []Lane, uint64) bool                      { return false }
func streamLanesVector([]Move, []Lane, []Lane) bool                            { return false }
func eliminateVector(Script, []Lane, []Lane, float64) (int, bool)              { return 0, false }
func (*LanePanel) solveVector([]int32, []Lane, int, int) bool                  { return false }
func (*LanePanel) addMagnitudesVector(int, []int32, []Lane) bool               { return false }
func (*LanePanel) subtractVector(*LaneTarget, int, int, []float64, *Lane) bool { return false }
