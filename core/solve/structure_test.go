package solve_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/distributed/comm/inprocess"
)

// flattened returns an instance as its deterministic equivalent in a random order, with block numbers.
func flattened(t *testing.T, instance *planted.Instance, seed uint64) *planted.Instance {
	flat, err := instance.Problem.Flatten(task.Serial(), nil)
	if err != nil {
		t.Fatal(err)
	}
	flat.Blocks = make([]int32, flat.First.Columns())
	for part := range instance.Problem.Parts {
		for j := range part.Columns() {
			flat.Blocks[part.Column+j] = int32(part.Scenario + 1)
		}
	}
	flat, _, _ = planted.Shuffle(flat, rand.New(rand.NewPCG(seed, 5)))
	return &planted.Instance{Problem: flat, Status: instance.Status, Objective: instance.Objective}
}

// blockInstance is optimal, infeasible or unbounded, by turns.
func blockInstance(seed uint64) *planted.Instance {
	kind := []planted.Feature{0, 0, 0, planted.Infeasible, planted.Unbounded}[seed%5]
	return planted.New(randomSpec(seed, kind, planted.Awkward|planted.Quadratic|planted.Maximize|planted.Linking, true))
}

// scatterFromRoot leaves p on rank 0, and an empty problem on the others.
func scatterFromRoot(p *model.Problem) func(int, *trial, *task.Pool, *model.Problem) {
	return func(rank int, run *trial, _ *task.Pool, own *model.Problem) {
		if run.Scatter, *own = true, *p; rank > 0 {
			*own = model.Problem{First: &model.Block{Q: sparse.Zero(0, 0), A: sparse.Zero(0, 0), T: sparse.Zero(0, 0)}}
		}
	}
}

func TestFlatProblemsAreSolvedByBlocks(t *testing.T) {
	for seed := range seeds() {
		instance := flattened(t, blockInstance(seed), seed)
		run := newRun(t, 1)
		result := mustSolve(t, run, instance.Problem)
		if err := checkAnswer(instance, result); err != nil || result.Method != "schur" || len(result.Blocks) != len(instance.Problem.Blocks) {
			t.Errorf("seed %d, given blocks, method %s: %v", seed, result.Method, err)
		}
		instance.Problem.Blocks, run.Method = nil, "schur"
		if err := checkAnswer(instance, mustSolve(t, run, instance.Problem)); err != nil {
			t.Errorf("seed %d, detected blocks: %v", seed, err)
		}
	}
}

func TestAutoDetectsAndIPMDoesNot(t *testing.T) {
	instance := flattened(t, planted.New(planted.Spec{Seed: 1, Features: planted.RandomRHS, Rows: 10, Columns: 20,
		Scenarios: 150, FirstRows: 1, FirstColumns: 4}), 1)
	instance.Problem.Blocks = nil
	for method, want := range map[string]string{"auto": "schur", "ipm": "ipm"} {
		run, log := newRun(t, 2), ""
		run.Method, run.Log = method, func(line string) { log += line + "\n" }
		result := mustSolve(t, run, instance.Problem)
		detected := strings.Contains(log, "structure: detected 150 blocks in 1 pattern")
		if err := checkAnswer(instance, result); err != nil || result.Method != want || detected != (want == "schur") || detected != (result.Blocks != nil) {
			t.Errorf("method %s ran as %s: %v\n%s", method, result.Method, err, log)
		}
	}
}

func TestEveryRankGetsTheSolutionOfAFlatProblem(t *testing.T) {
	for seed := range seeds() / 2 {
		instance := flattened(t, blockInstance(seed), seed)
		results, errs := solveOnRanks(t, inprocess.Config{Ranks: 3, AllreduceOnly: seed%2 == 0}, instance.Problem, func(int, *trial, *task.Pool, *model.Problem) {})
		if err := errors.Join(errs...); err != nil {
			t.Fatal(err)
		}
		if err := checkAnswer(instance, results[0]); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		for rank, r := range results {
			if !reflect.DeepEqual(r.Solution, results[0].Solution) || !reflect.DeepEqual(r.Ray, results[0].Ray) {
				t.Errorf("seed %d: rank %d has another answer", seed, rank)
			}
		}
	}
}

func TestScatterFromRankZero(t *testing.T) {
	for seed := range seeds() / 4 {
		staged := blockInstance(seed)
		unstructured := flattened(t, staged, seed)
		unstructured.Problem.Blocks = nil
		for name, instance := range map[string]*planted.Instance{"scenarios": staged, "blocks": flattened(t, staged, seed), "unstructured": unstructured} {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				results, errs := solveOnRanks(t, inprocess.Config{Ranks: 3, AllreduceOnly: seed%2 == 0}, instance.Problem, scatterFromRoot(instance.Problem))
				if err := errors.Join(errs...); err != nil {
					t.Fatal(err)
				}
				if err := checkAnswer(instance, results[0]); err != nil {
					t.Error(err)
				}
				if r := results[2]; r.Status != instance.Status || r.Solution != nil || r.Ray != nil {
					t.Errorf("rank 2 has %+v", r)
				}
			})
		}
	}
}

func TestAStartFollowsTheBlocks(t *testing.T) {
	p := flattened(t, planted.New(planted.Spec{Seed: 2, Features: planted.RandomRHS, Rows: 10, Columns: 20, Scenarios: 12, FirstColumns: 4}), 1).Problem
	cold := mustSolve(t, newRun(t, 1), p)
	results, errs := solveOnRanks(t, inprocess.Config{Ranks: 3}, p, func(rank int, run *trial, pool *task.Pool, own *model.Problem) {
		if scatterFromRoot(p)(rank, run, pool, own); rank == 0 {
			run.Start = cold.Solution
		}
	})
	if err := errors.Join(errs...); err != nil || results[0].Status != model.Optimal || results[0].Iterations >= cold.Iterations {
		t.Errorf("after %d iterations from cold, a start at the optimum gives %+v, %v", cold.Iterations, results[0], err)
	}
}

func TestFaultsInTheBlocksEndAllRanks(t *testing.T) {
	p := flattened(t, planted.New(planted.Spec{Seed: 2, Rows: 3, Columns: 5, Scenarios: 6, FirstColumns: 2}), 1).Problem
	for name, c := range map[string]struct {
		spoil func(run *trial, own *model.Problem)
		holds func(error) bool
	}{
		"a negative number": {func(_ *trial, own *model.Problem) { own.Blocks = slices.Repeat([]int32{-1}, len(p.Blocks)) },
			func(err error) bool { return errors.Is(err, model.ErrInvalid) }},
		"other numbers": {func(_ *trial, own *model.Problem) { own.Blocks = make([]int32, len(p.Blocks)) },
			func(err error) bool { return errors.Is(err, model.ErrInvalid) }},
		"no memory": {func(run *trial, _ *model.Problem) { run.Arena = memory.NewArena(1) },
			func(err error) bool { return errors.As(err, new(*memory.LimitError)) }},
	} {
		_, errs := solveOnRanks(t, inprocess.Config{Ranks: 3}, p, func(rank int, run *trial, _ *task.Pool, own *model.Problem) {
			if rank == 1 {
				c.spoil(run, own)
			}
		})
		for rank, err := range errs {
			if !c.holds(err) {
				t.Errorf("%s on rank 1: rank %d has %v", name, rank, err)
			}
		}
	}
}
