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
