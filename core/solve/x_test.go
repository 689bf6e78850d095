package solve_test

import (
	"os"
	"strconv"
	"testing"

	"cantle/core/machine/publicdata"
)

func TestX(t *testing.T) {
	seed, _ := strconv.ParseUint(os.Getenv("SEED"), 10, 64)
	for _, c := range []string{"netlib", "smps"} {
		for _, row := range readIndex(t, publicdata.Path(t, c+"/index.tsv")) {
			if row[2] == "optimal" {
				t.Run(c+"/"+row[0], func(t *testing.T) {
					solveAgainFixed(t, readPublic(t, newRun(t, 1), publicdata.Path(t, c+"/"+row[1])), seed, 0.1, 0.5, 0.9)
				})
			}
		}
	}
}
