package solve_test

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"

	"cantle/core/files/mps"
	"cantle/core/files/smps"
	"cantle/core/machine/publicdata"
	"cantle/core/model"
)

const (
	// Larger files and problems would make the test slow.
	publicBytes   = 12 << 10
	publicColumns = 5000
)

// The small problems of the public collections have their published status and value.
func TestPublicProblems(t *testing.T) {
	for _, collection := range []string{"netlib", "infeasible", "maros_meszaros", "smps", "smps_multistage"} {
		t.Run(collection, func(t *testing.T) {
			solved := 0
			for _, row := range readIndex(t, publicdata.Path(t, collection+"/index.tsv")) {
				name, path, status := row[0], publicdata.Path(t, collection+"/"+row[1]), row[2]
				info, err := os.Stat(path)
				if err != nil {
					t.Fatal(err)
				}
				if info.Size() > publicBytes || status == "" || status == "refused" {
					continue
				}
				run := newRun(t, 1)
				p := readPublic(t, run, path)
				if columns, _ := p.Size(); columns > publicColumns {
					continue
				}
				r := mustSolve(t, run, p)
				want, _ := strconv.ParseFloat(row[3], 64)
				if r.Status.String() != status || (r.Status == model.Optimal && math.Abs(r.Measures.Objective-want) > 1e-6*(1+math.Abs(want))) {
					t.Errorf("%s: %v at %v, want %s at %v", name, r.Status, r.Measures.Objective, status, want)
				}
				solved++
			}
			if solved < 3 {
				t.Errorf("only %d problems were small enough", solved)
			}
		})
	}
}

func readIndex(t *testing.T, path string) [][]string {
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comma, reader.LazyQuotes, reader.FieldsPerRecord = '\t', true, -1
	rows, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

func readPublic(t *testing.T, run *trial, path string) (p *model.Problem) {
	var err error
	if options := (mps.Options{RelaxIntegers: true}); smps.Is(path) {
		p, err = smps.Read(run.Worker, run.Arena, path, smps.Options{Options: options, MaxScenarios: 100_000})
	} else {
		p, err = mps.Read(run.Worker, run.Arena, path, options)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}
