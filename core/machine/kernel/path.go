// Package kernel holds the SIMD micro-kernels and chooses among them at run time. It is the
// only package with assembly. Every kernel is serial, allocates nothing, and has a portable
// counterpart on gonum. Matrices are column-major.
//
// The level-3 kernels keep a tile of the result in registers while they sweep the inner
// dimension, after Goto and van de Geijn. They read operands in place or packed.
package kernel

import (
	"fmt"
	"os"
	"strings"
)

// Path is one implementation of all kernels. Paths may differ in rounding.
type Path int

// The paths.
const (
	Portable Path = iota
	AVX2
	AVX512
	NEON
	Paths // their number
)

// pathVariable is the environment variable that forces a path.
const pathVariable = "CANTLE_KERNEL"

var preferred, envError = choose(os.Getenv(pathVariable), Available())

func (p Path) String() string { return [...]string{"portable", "avx2", "avx512", "neon"}[p] }

// Preferred returns the path of the process: the fastest, or the one that the environment forces.
func Preferred() Path { return preferred }

// Available returns the paths that this build can run on this CPU, slowest first.
func Available() []Path { return append([]Path{Portable}, vectorPaths()...) }

// Use makes p, which must be available, the preferred path until restore is called. It is for
// tests: no kernel may be running, and blocks packed earlier become invalid.
func Use(p Path) (restore func()) {
	previous := preferred
	preferred = p
	return func() { preferred = previous }
}

// EnvError reports a value of CANTLE_KERNEL that could not be honoured. The fastest path is
// then preferred.
func EnvError() error { return envError }

func choose(request string, available []Path) (Path, error) {
	fastest := available[len(available)-1]
	if request == "" {
		return fastest, nil
	}
	var names []string
	for _, p := range available {
		if strings.EqualFold(request, p.String()) {
			return p, nil
		}
		names = append(names, p.String())
	}
	return fastest, fmt.Errorf("%s=%q is not a kernel that this machine can run; choose from %s",
		pathVariable, request, strings.Join(names, ", "))
}
