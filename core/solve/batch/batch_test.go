package batch_test

import (
	"errors"
	"math"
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
	"cantle/core/solve/batch"
)

type kept struct {
	model.Status
	objective     float64
	solution, ray *model.Solution
	inLanes       bool
}

func options(maximize bool) batch.Options {
	return batch.Options{Tolerance: 1e-8, MaxIterations: 300, Presolve: true, Maximize: maximize, Noun: "member"}
}

func try(pool *task.Pool, limit int64, o batch.Options, members []model.Scenario, x []float64) ([]kept, error) {
	defer pool.Close()
	arena := memory.NewArena(limit)
	defer arena.Release()
	b, err := batch.New(arena, o).Prepare(pool.Main(), members)
	if err != nil {
		return nil, err
	}
	all := make([]kept, len(members))
	return all, b.Solve(pool.Main(), x, func(o *batch.Outcome) {
		k := &all[o.Member]
		if k.Status, k.inLanes = o.Status, o.InLanes; o.Solution != nil {
			k.objective, k.solution = o.Measures.Objective, o.Solution.Clone()
		}
		if o.Ray != nil {
			k.ray = o.Ray.Clone()
		}
	})
}

func run(t *testing.T, threads int, maximize bool, members []model.Scenario, x []float64) []kept {
	t.Helper()
	all, err := try(task.NewPool(threads), 0, options(maximize), members, x)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// alone states a scenario at a first stage as a problem, apart from the package.
func alone(p *model.Problem, i int, x []float64) *model.Problem {
	b := *new(model.View).Of(&p.Scenarios[i])
	tx := make([]float64, b.Rows())
	b.T.AddProduct(x, tx)
	b.RowLower, b.RowUpper, b.T = slices.Clone(b.RowLower), slices.Clone(b.RowUpper), sparse.Zero(b.Rows(), 0)
	for k := range tx {
		b.RowLower[k], b.RowUpper[k] = b.RowLower[k]-tx[k], b.RowUpper[k]-tx[k]
	}
	return &model.Problem{Maximize: p.Maximize, First: &b}
}

func instance(seed uint64, features planted.Feature) (*model.Problem, []float64) {
	in := planted.New(planted.Spec{Seed: seed, Features: features, Rows: 9, Columns: 14, Scenarios: 21, Bases: 2, FirstRows: 2, FirstColumns: 4})
	return in.Problem, in.Solution.X[:in.Problem.First.Columns()]
}

func TestMembersAreOptimalAndMostStayInLanes(t *testing.T) {
	inLanes, members := 0, 0
	for seed, features := range []planted.Feature{planted.RandomRHS, planted.Random, planted.Random | planted.Quadratic,
		planted.Random | planted.Awkward, planted.Random | planted.Awkward | planted.Quadratic | planted.Maximize, planted.RandomCosts | planted.Scaled} {
		p, x := instance(uint64(seed), features)
		for i, k := range run(t, 2, p.Maximize, p.Scenarios, x) {
			if k.Status != model.Optimal {
				t.Fatalf("seed %d, member %d: %v", seed, i, k.Status)
			} else if err := planted.CheckOptimal(alone(p, i, x), k.solution, 1e-6); err != nil {
				t.Errorf("seed %d, member %d: %v", seed, i, err)
			}
			if members++; k.inLanes {
				inLanes++
			}
		}
	}
	if inLanes < members*9/10 {
		t.Errorf("the lanes settled %d of %d members", inLanes, members)
	}
}

func TestBitsDependOnNoNeighbourAndNoThread(t *testing.T) {
	p, x := instance(7, planted.Random|planted.Awkward|planted.Quadratic)
	members := slices.Clone(p.Scenarios)
	for i := 0; i < len(members); i += 4 { // neighbours with other kinds of bound, and ones that overflow
		members[i].Changes = append(slices.Clone(members[i].Changes), model.Change{Field: model.Upper, Index: int32(i % 14), Value: 1e3},
			model.Change{Field: model.AValue, Value: math.Pow(1e40, float64(i/4))})
	}
	want := run(t, 1, false, members, x)
	order := rand.New(rand.NewPCG(1, 1)).Perm(len(members))[:13]
	var some []model.Scenario
	for _, i := range order {
		some = append(some, members[i])
	}
	for k, got := range run(t, 3, false, some, x) {
		if !reflect.DeepEqual(got, want[order[k]]) && got.Status == model.Optimal || got.Status != want[order[k]].Status {
			t.Errorf("member %d has %v, and among others %v", order[k], want[order[k]], got)
		}
	}
}

func TestEachMemberHasItsOwnStatusAndRay(t *testing.T) {
	var members []model.Scenario
	var problems []*model.Problem
	for seed := range 9 {
		p := planted.New(planted.Spec{Seed: uint64(seed), Features: []planted.Feature{0, planted.Infeasible, planted.Unbounded}[seed%3], Rows: 8, Columns: 12}).Problem
		members, problems = append(members, model.Scenario{Base: p.First}), append(problems, p)
	}
	for i, k := range run(t, 2, false, members, nil) {
		var err error
		switch want := []model.Status{model.Optimal, model.Infeasible, model.Unbounded}[i%3]; {
		case k.Status != want:
			t.Errorf("member %d is %v, want %v", i, k.Status, want)
		case want == model.Infeasible:
			err = planted.CheckFarkas(problems[i], k.ray.Y, 1e-6)
		case want == model.Unbounded:
			err = planted.CheckDirection(problems[i], k.ray.X, 1e-6)
		}
		if err != nil {
			t.Errorf("member %d: %v", i, err)
		}
	}
}

func TestFailuresAreErrors(t *testing.T) {
	p, x := instance(3, planted.RandomRHS|planted.Quadratic)
	stopped := task.NewPool(2)
	stopped.Stop(task.ErrInterrupted)
	if _, err := try(stopped, 0, options(false), p.Scenarios, x); !errors.Is(err, task.ErrInterrupted) {
		t.Errorf("a stop gives %v", err)
	}
	if _, err := try(task.NewPool(2), 20_000, options(false), p.Scenarios, x); !errors.As(err, new(*memory.LimitError)) {
		t.Errorf("too little memory gives %v", err)
	}
	p.Scenarios[5].Changes = []model.Change{{Field: model.QValue, Value: -3}}
	if _, err := try(task.NewPool(2), 0, options(false), p.Scenarios, x); !errors.Is(err, model.ErrInvalid) || !strings.HasPrefix(err.Error(), "member 5: the objective is not convex") {
		t.Errorf("a concave member gives %v", err)
	}
}
