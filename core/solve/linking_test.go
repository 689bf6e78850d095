package solve_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
	"cantle/distributed/comm/inprocess"
)

var complementKinds = []string{"replicated", "distributed", "sparse"}

// solveLinked returns the joined result of the Schur method, and rank 0's log.
func solveLinked(t *testing.T, p *model.Problem, ranks int, layout string, presolve bool) (*solve.Result, string) {
	t.Helper()
	var log strings.Builder
	results, errs := solveOnRanks(t, inprocess.Config{Ranks: ranks}, p, func(rank int, run *trial, _ *task.Pool, _ *model.Problem) {
		run.Method, run.SchurLayout, run.Presolve = "schur", layout, presolve
		if rank == 0 {
			run.Log = func(line string) { fmt.Fprintln(&log, line) }
		}
	})
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
	if testing.Verbose() {
		t.Log("\n" + log.String())
	}
	return joined(p, results), log.String()
}

// checkLinked holds a result against the planted answer and the unstructured method's.
func checkLinked(t *testing.T, instance *planted.Instance, got, flat *solve.Result) {
	t.Helper()
	if err := checkAnswer(instance, got); err != nil {
		t.Error(err)
	}
	want := flat.Measures.Objective
	if got.Status != flat.Status || got.Status == model.Optimal && !(math.Abs(got.Measures.Objective-want) <= 1e-6*(1+math.Abs(want))) {
		t.Errorf("%v at %v, but the unstructured method ends %v at %v", got.Status, got.Measures.Objective, flat.Status, want)
	}
}

func solveUnstructured(t *testing.T, p *model.Problem) *solve.Result {
	run := newRun(t, 1)
	run.Method = "ipm"
	return mustSolve(t, run, p)
}

func TestLinkingRows(t *testing.T) {
	const variety = planted.Awkward | planted.Quadratic | planted.Maximize
	for _, family := range []struct {
		name              string
		always, sometimes planted.Feature
	}{
		{"awkward", 0, variety},
		{"reducible", 0, variety | planted.Reducible | planted.Scaled},
		{"infeasible", planted.Infeasible, variety},
		{"unbounded", planted.Unbounded, variety},
	} {
		for seed := range seeds() / 4 {
			spec := randomSpec(seed, family.always|planted.Linking, family.sometimes, true)
			if spec.LinkingRows = 1 + int(seed%7); seed%5 == 0 {
				spec.FirstColumns, spec.FirstRows = 0, 0
			}
			instance := planted.New(spec)
			for i := 0; seed%3 == 1 && i < spec.Scenarios; i++ { // as detected blocks are, each with its own base
				s := &instance.Problem.Scenarios[i]
				s.Base, s.Changes = new(model.View).Of(s), nil
			}
			var flat *solve.Result
			for k, layout := range complementKinds {
				for _, ranks := range []int{1, 3} {
					presolve := (int(seed)+k+ranks/3)%2 == 0
					t.Run(fmt.Sprintf("%s,seed=%d,%s,ranks=%d,presolve=%v", family.name, seed, layout, ranks, presolve), func(t *testing.T) {
						if flat == nil {
							flat = solveUnstructured(t, instance.Problem)
						}
						got, _ := solveLinked(t, instance.Problem, ranks, layout, presolve)
						checkLinked(t, instance, got, flat)
					})
				}
			}
		}
	}
}

func TestAChainOfBlocksKeepsItsRootSparse(t *testing.T) {
	for seed, firstColumns := range []int{0, 200} {
		instance := planted.New(planted.Spec{Seed: uint64(seed), Features: planted.Linking | planted.Ranged, Rows: 4, Columns: 14,
			Scenarios: 150, Bases: 150, LinkingRows: 450, FirstColumns: firstColumns, FirstRows: firstColumns / 4})
		flat := solveUnstructured(t, instance.Problem)
		for ranks, want := range map[int]string{1: ", sparse\n", 3: " on their own\n"} {
			got, log := solveLinked(t, instance.Problem, ranks, "auto", true)
			if checkLinked(t, instance, got, flat); !strings.Contains(log, want) {
				t.Errorf("%d first-stage columns on %d ranks:\n%s", firstColumns, ranks, log)
			}
		}
	}
}
