package solve_test

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

// drawEdits changes some costs and bounds of p, mostly by little, and some to or from infinity.
func drawEdits(rng *rand.Rand, p *model.Problem, count int) (edits []model.Edit) {
	for range count {
		e, b := model.Edit{Part: rng.IntN(len(p.Scenarios)+1) - 1}, p.First
		if e.Part != model.FirstStage {
			b = new(model.View).Of(&p.Scenarios[e.Part])
		}
		if e.Field = model.Field(rng.IntN(int(model.QValue))); len(b.Array(e.Field)) > 0 {
			e.Index = int32(rng.IntN(len(b.Array(e.Field))))
			e.Value = b.Array(e.Field)[e.Index]
			edits = append(edits, e)
		}
	}
	return edits
}

func moved(rng *rand.Rand, edits []model.Edit) []model.Edit {
	edits = slices.Clone(edits)
	for k := range edits {
		e := &edits[k]
		outwards := []float64{0, -1, 1, -1, 1}[e.Field]
		switch {
		case math.IsInf(e.Value, 0):
			e.Value = outwards * float64(rng.IntN(40))
		case outwards != 0 && rng.IntN(6) == 0:
			e.Value = math.Inf(int(outwards))
		default:
			e.Value += float64(rng.IntN(3)-1)/4 + outwards/8
		}
	}
	return edits
}

func sameAnswer(p *model.Problem, got, want *solve.Result) error {
	if want.Status != model.Optimal && want.Status != model.Infeasible && want.Status != model.Unbounded {
		return nil
	}
	if got.Status == model.Infeasible && got.Ray == nil && want.Ray == nil && got.Status == want.Status {
		return nil // crossed bounds
	}
	return checkAnswer(&planted.Instance{Problem: p, Status: want.Status, Objective: want.Measures.Objective}, got)
}

func hasPhase(r *solve.Result, name string) bool {
	return slices.ContainsFunc(r.Phases, func(p solve.Phase) bool { return p.Name == name })
}

func TestAnUpdatedPlanAnswersAsANewOneDoes(t *testing.T) {
	optima, atOnce := 0, 0
	for seed := range 3 * seeds() {
		rng := rand.New(rand.NewPCG(seed, 4))
		instance := planted.New(randomSpec(seed, 0, planted.Awkward|planted.Reducible|planted.Quadratic|planted.Maximize, seed%4 > 0))
		run := newRun(t, 1)
		if seed%4 == 2 {
			instance = flattened(t, instance, seed)
		} else if seed%4 == 3 {
			run.Method = solve.IPM
		}
		p, plan := instance.Problem, new(solve.Plan)
		run.Presolve, run.Mutable = seed%7 > 0, drawEdits(rng, p, 4)
		if err := plan.Prepare(run.run(), p, run.Options); err != nil {
			t.Fatal(err)
		}
		for round := range 5 {
			edits := moved(rng, run.Mutable)
			if round == 3 {
				edits = moved(rng, drawEdits(rng, p, 2))
			} else if round == 4 && p.First.A.Entries() > 0 {
				edits = []model.Edit{{Part: model.FirstStage, Change: model.Change{Field: model.AValue, Value: 1.5}}}
			}
			err := plan.Update(edits)
			got, solveErr := plan.Solve(run.Request)
			if err != nil || solveErr != nil {
				t.Fatal(err, solveErr)
			}
			p = p.Edited(edits)
			if err := sameAnswer(p, got, mustSolve(t, newRun(t, 1), p)); err != nil {
				t.Errorf("seed %d, round %d: %v", seed, round, err)
			}
			if (round == 1 || round == 2) && got.Status == model.Optimal {
				if optima++; !hasPhase(got, "presolve") && !hasPhase(got, "analysis") {
					atOnce++
				}
			}
		}
		plan.Close()
	}
	if optima < int(seeds()) || atOnce < optima*9/10 {
		t.Errorf("%d of %d optimal solves after foreseen edits began at once", atOnce, optima)
	}
}

func TestAPlanKeepsTheReductionsThatEditsCannotReach(t *testing.T) {
	inf := math.Inf(1)
	// The first two rows fix x₀ and x₁, and only the second's right-hand side changes.
	p := smallLP([]float64{1, 1, 1, 2}, [][]float64{{1, 0, 0, 0}, {0, 1, 0, 0}, {1, 1, 1, 1}, {0, 1, 1, 3}}, []float64{1, 2, 9, 5}, []float64{1, 2, inf, inf})
	run, log, plan := newRun(t, 1), "", new(solve.Plan)
	defer plan.Close()
	both := func(value float64) []model.Edit {
		return []model.Edit{{Part: model.FirstStage, Change: model.Change{Field: model.RowLower, Index: 1, Value: value}},
			{Part: model.FirstStage, Change: model.Change{Field: model.RowUpper, Index: 1, Value: value}}}
	}
	run.Log, run.Mutable = func(line string) { log += line + "\n" }, both(0)
	if err := plan.Prepare(run.run(), p, run.Options); err != nil || !strings.Contains(log, "rows 4 -> 2, columns 4 -> 2") {
		t.Fatalf("%v\n%s", err, log)
	}
	for _, c := range [][2]float64{{3, 9}, {-1, math.NaN()}, {20, 21}} {
		err := plan.Update(both(c[0]))
		r, _ := plan.Solve(run.Request)
		if math.IsNaN(c[1]) != (r.Status == model.Infeasible) || math.Abs(r.Measures.Objective-c[1]) > 1e-6 || err != nil || hasPhase(r, "presolve") != (c[0] == 3) {
			t.Errorf("with x₁ = %v: %+v, %v", c[0], r, err)
		}
	}
	if err := plan.Update(both(math.NaN())); !errors.Is(err, model.ErrInvalid) {
		t.Errorf("a NaN gives %v", err)
	}
}

func TestASecondSolveOfAPlanHasTheBitsOfTheFirst(t *testing.T) {
	for name, instance := range mediumProblems() {
		run, plan := newRun(t, 2), new(solve.Plan)
		want := mustSolve(t, run, instance.Problem)
		if err := plan.Prepare(run.run(), instance.Problem, run.Options); err != nil {
			t.Fatal(err)
		}
		for range 2 {
			if got, err := plan.Solve(run.Request); err != nil || !reflect.DeepEqual(got.Solution, want.Solution) {
				t.Errorf("%s: %v after %d iterations, not %d", name, err, got.Iterations, want.Iterations)
			}
		}
		plan.Close()
	}
}

func TestPlansAreUpdatedOverRanks(t *testing.T) {
	for seed := range seeds() / 4 {
		rng := rand.New(rand.NewPCG(seed, 6))
		p := flattened(t, planted.New(randomSpec(seed, planted.Reducible, planted.Quadratic|planted.Maximize, true)), seed).Problem
		mutable := drawEdits(rng, p, 5)
		edits := moved(rng, mutable)
		want := mustSolve(t, newRun(t, 1), p.Edited(edits))
		if err := inprocess.Run(inprocess.Config{Ranks: 3}, func(c *comm.Comm) error {
			run, own, edits, plan := newTrial(task.NewPool(1), c), *p, edits, new(solve.Plan)
			defer run.Arena.Release()
			defer plan.Close()
			if run.Mutable = mutable; seed%2 == 0 {
				if scatterFromRoot(p)(c.Rank(), run, nil, &own); !c.Leads() {
					run.Mutable, edits = nil, nil
				}
			}
			if err := cmp.Or(plan.Prepare(run.run(), &own, run.Options), plan.Update(edits)); err != nil {
				return err
			}
			got, err := plan.Solve(run.Request)
			if err != nil || !c.Leads() {
				return err
			}
			return sameAnswer(p.Edited(edits), got, want)
		}).Err(); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestACutoffEndsASolveWithAValidBound(t *testing.T) {
	saved := 0
	for seed := range seeds() {
		instance := planted.New(randomSpec(seed, 0, planted.Maximize|planted.Ranged|planted.Quadratic, seed%2 == 0))
		run, sign := newRun(t, 1), instance.Problem.Sign()
		whole, margin := mustSolve(t, run, instance.Problem), sign*0.1*(1+math.Abs(instance.Objective))
		run.Cutoff = new(instance.Objective + margin)
		if err := checkAnswer(instance, mustSolve(t, run, instance.Problem)); err != nil {
			t.Errorf("seed %d, with a cutoff that the optimum beats: %v", seed, err)
		}
		run.Cutoff = new(instance.Objective - margin)
		r := mustSolve(t, run, instance.Problem)
		if bound := r.Measures.DualObjective; r.Status != model.CutOff && r.Status != model.Optimal ||
			sign*(bound-*run.Cutoff) < 0 || sign*(bound-instance.Objective) > 1e-5*math.Abs(margin) {
			t.Errorf("seed %d: %v with the bound %v, for the cutoff %v and the optimum %v", seed, r.Status, bound, *run.Cutoff, instance.Objective)
		}
		saved += whole.Iterations - r.Iterations
	}
	if saved < int(seeds())/4 {
		t.Errorf("the cutoffs save %d iterations in all", saved)
	}
}

// live returns the bytes of the Go heap that are in use.
func live() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestWhatAPlanKeepsCountsAgainstTheLimit(t *testing.T) {
	const limit = 1 << 30
	p := planted.New(planted.Spec{Seed: 2, Features: planted.Reducible, Rows: 300, Columns: 3000}).Problem
	counted := func(arena *memory.Arena) int64 {
		refusal, _ := errors.AsType[*memory.LimitError](arena.Check(limit + 1))
		return limit - refusal.Available
	}
	run, plan := newRun(t, 1), new(solve.Plan)
	mustSolve(t, run, p) // the worker's own scratch space is made here
	run.Arena = memory.NewArena(limit)
	before := live()
	if err := plan.Prepare(run.run(), p, run.Options); err != nil {
		t.Fatal(err)
	}
	heap, withHeap := live()-before, counted(run.Arena)
	plan.ReleaseHeld()
	mapped := counted(run.Arena) // which is on the heap too under the race detector
	if held := withHeap - mapped; held <= 0 || held < heap*8/10 && withHeap < heap*8/10 || held > 2*heap {
		t.Errorf("the plan keeps %d bytes on the heap, and counts %d", heap, held)
	}
	if plan.Close(); counted(run.Arena) != 0 {
		t.Errorf("a closed plan holds %d bytes", counted(run.Arena))
	}
}

func TestOldAnalysesGiveWayToANewProblem(t *testing.T) {
	small := routeProblem(planted.Reducible, 0)
	run := newRun(t, 1)
	mustSolve(t, run, small)
	limit := run.Arena.Peak() * 5 / 4
	run.plan = new(solve.Plan)
	defer run.plan.Close()
	mustSolve(t, run, planted.New(planted.Spec{Seed: 2, Rows: 500, Columns: 1500}).Problem)
	log := ""
	run.Arena, run.Log = memory.NewArena(limit), func(line string) { log += line }
	if r := mustSolve(t, run, small); r.Status != model.Optimal || !strings.Contains(log, "starting again without them") {
		t.Errorf("%v: %s", r.Status, log)
	}
}
