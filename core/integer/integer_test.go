package integer

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"cantle/core/files/mps"
	"cantle/core/integer/integertest"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/publicdata"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/solve"
)

func seeds(usual int) uint64 {
	if n, err := strconv.Atoi(os.Getenv("CANTLE_TEST_SEEDS")); err == nil {
		return uint64(n)
	} else if testing.Short() {
		return uint64(usual / 2)
	}
	return uint64(usual)
}

func newSolver(t *testing.T) Solver {
	v := Solver{Run: integertest.Quiet(task.Serial()), Options: integertest.Options, Goal: Goal{AbsoluteGap: 1e-6}}
	t.Cleanup(v.Arena.Release)
	return v
}

func mustSolve(t *testing.T, v Solver, p *model.Problem, start *model.Solution) (*solve.Result, Proof) {
	t.Helper()
	r, proof, err := v.Solve(p, solve.Request{Start: start, MaxIterations: 300})
	if err != nil {
		t.Fatal(err)
	}
	return r, proof
}

// flaw says why x is no solution of p, or returns its objective.
func flaw(p *model.Problem, x []float64) (string, float64) {
	flat, _ := p.Flatten(task.Serial(), nil)
	b := flat.First
	ax, size, qx := make([]float64, b.Rows()), make([]float64, b.Rows()), make([]float64, len(x))
	b.A.AddProductAndMagnitude(x, ax, size)
	b.Q.AddSymmetricProduct(x, qx)
	for j, v := range x {
		if b.IsInteger(j) && v != math.Round(v) || !(max(b.Lower[j]-v, v-b.Upper[j]) <= 1e-7) {
			return "column " + strconv.Itoa(j), 0
		}
	}
	for i, v := range ax {
		if max(b.RowLower[i]-v, v-b.RowUpper[i]) > 1e-6*(1+size[i]) {
			return "row " + strconv.Itoa(i), 0
		}
	}
	return "", p.Offset + arrays.Dot(b.Cost, x) + arrays.Dot(qx, x)/2
}

func TestAgreesWithEnumeration(t *testing.T) {
	seen := map[model.Status]int{}
	for seed := range seeds(150) {
		p := integertest.Draw(seed)
		status, objective, err := integertest.Enumerate(p)
		if err != nil {
			t.Logf("seed %d: %v", seed, err)
			continue
		}
		v := newSolver(t)
		v.Presolve = seed%5 > 0
		r, proof := mustSolve(t, v, p, nil)
		if seen[status]++; r.Status != status {
			t.Errorf("seed %d: %v (%s), want %v", seed, r.Status, r.Reason, status)
			continue
		} else if status == model.Infeasible {
			continue
		}
		fault, found := flaw(p, r.Solution.X)
		slack := 1e-5 * (1 + math.Abs(objective))
		switch {
		case fault != "":
			t.Errorf("seed %d: the solution breaks %s", seed, fault)
		case status == model.Unbounded && r.Ray == nil:
			t.Errorf("seed %d: no ray", seed)
		case status == model.Optimal && !(max(math.Abs(found-objective), math.Abs(r.Measures.Objective-objective), math.Abs(proof.Bound-objective)) <= slack):
			t.Errorf("seed %d: objective %v, reported as %v with the bound %v, want %v", seed, found, r.Measures.Objective, proof.Bound, objective)
		}
	}
	if t.Log(seen); len(seen) != 3 {
		t.Errorf("the problems had only the statuses %v", seen)
	}
}

// knapsack returns a problem of n binaries and three rows that needs a tree.
func knapsack(n int) *model.Problem {
	r, b := rand.New(rand.NewPCG(1, 2)), &model.Block{RowLower: arrays.Fill(make([]float64, 3), math.Inf(-1)), RowUpper: make([]float64, 3)}
	var a sparse.Triplets
	for j := range n {
		value := float64(r.IntN(9))
		for i := range b.RowUpper {
			weight := float64(20 + r.IntN(80))
			a.Add(i, j, weight)
			b.RowUpper[i], value = b.RowUpper[i]+weight/2, value+weight
		}
		b.Cost, b.Lower, b.Upper, b.Integer = append(b.Cost, value), append(b.Lower, 0), append(b.Upper, 1), append(b.Integer, true)
	}
	b.A, b.Q, b.T = a.Matrix(3, n), sparse.Zero(n, n), sparse.Zero(3, 0)
	return &model.Problem{Maximize: true, First: b}
}

// bestPacking tries every subset.
func bestPacking(p *model.Problem) (best float64, at []float64) {
	for set := range 1 << p.First.Columns() {
		x := make([]float64, p.First.Columns())
		for j := range x {
			x[j] = float64(set >> j & 1)
		}
		if fault, value := flaw(p, x); fault == "" && value > best {
			best, at = value, x
		}
	}
	return best, at
}

func TestLimitsKeepTheSolutionAndTheBound(t *testing.T) {
	p := knapsack(13)
	best, _ := bestPacking(p)
	check := func(name string, v Solver, want model.Status) Proof {
		r, proof := mustSolve(t, v, p, nil)
		if r.Status != want || r.Solution == nil {
			t.Fatalf("%s: %v, with the solution %v", name, r.Status, r.Solution)
		}
		fault, found := flaw(p, r.Solution.X)
		if fault != "" || found > best || !(proof.Bound >= best) || math.Abs(proof.RelativeGap-(proof.Bound-found)/found) > 1e-12 {
			t.Errorf("%s: %s objective %v and %+v, for the optimum %v", name, fault, found, proof, best)
		}
		return proof
	}
	v := newSolver(t)
	if proof := check("no limit", v, model.Optimal); proof.Bound != best {
		t.Errorf("the bound is %v, want %v", proof.Bound, best)
	}
	if v.MaxNodes = 2; check("max_nodes", v, model.IterationLimit).Nodes != 2 {
		t.Error("the nodes are not those of the limit")
	}
	if v.MaxNodes, v.Gap = 0, 0.5; check("a wide gap", v, model.Optimal).Nodes != 1 {
		t.Error("the root does not close a gap of a half")
	}
	pool := task.NewPool(1)
	defer pool.Close()
	v.Gap, v.Worker, v.Progress = 0, pool.Main(), func(i solve.Iteration) {
		if i.Number == 2 {
			pool.Stop(task.ErrInterrupted)
		}
	}
	check("an interrupt", v, model.Interrupted)
}

func TestRelaxationsThatFailProveNothing(t *testing.T) {
	p := knapsack(13)
	best, _ := bestPacking(p)
	for iterations := range 8 {
		r, proof, err := newSolver(t).Solve(p, solve.Request{MaxIterations: iterations})
		if err != nil || r.Status == model.Infeasible || !(proof.Bound >= best) || r.Status == model.Optimal && r.Measures.Objective != best {
			t.Errorf("%d iterations: %v, %+v, %+v, for the optimum %v", iterations, err, r, proof, best)
		}
	}
}

func TestStartIsCheckedAndUsed(t *testing.T) {
	p := knapsack(13)
	best, x := bestPacking(p)
	for _, start := range [][]float64{x, slices.Repeat([]float64{1}, 13), slices.Repeat([]float64{0.25}, 13), slices.Repeat([]float64{-1}, 13)} {
		v, log := newSolver(t), ""
		v.Log = func(line string) { log += line }
		r, _ := mustSolve(t, v, p, &model.Solution{X: start})
		if good := &start[0] == &x[0]; r.Measures.Objective != best || strings.Contains(log, "from the start") != good || strings.Contains(log, "not used") == good {
			t.Errorf("from %v: objective %v, want %v\n%s", start, r.Measures.Objective, best, log)
		}
	}
}

func TestBitsDoNotDependOnThreads(t *testing.T) {
	pool := task.NewPool(3)
	defer pool.Close()
	for seed := range uint64(10) {
		p, v := integertest.Draw(seed), newSolver(t)
		one, oneProof := mustSolve(t, v, p, nil)
		v.Worker = pool.Main()
		if three, proof := mustSolve(t, v, p, nil); proof != oneProof || one.Solution != nil && !slices.Equal(one.Solution.X, three.Solution.X) {
			t.Errorf("seed %d: %+v and %+v", seed, oneProof, proof)
		}
	}
}

func TestRefusals(t *testing.T) {
	newton, nearest, cramped := newSolver(t), newSolver(t), newSolver(t)
	newton.Method, nearest.Nearest, cramped.Arena = solve.Newton, make([]float64, 5), memory.NewArena(100)
	for _, v := range []Solver{newton, nearest} {
		if _, _, err := v.Solve(knapsack(5), solve.Request{}); !errors.Is(err, model.ErrInvalid) || !strings.Contains(err.Error(), "integer columns") {
			t.Errorf("got %v", err)
		}
	}
	if _, _, err := cramped.Solve(knapsack(5), solve.Request{}); !errors.As(err, new(*memory.LimitError)) {
		t.Errorf("got %v without memory", err)
	}
}

// Its integer columns have no upper bound, and reduced costs that are negative by rounding.
func TestReducedCostsFixNothingAtInfinity(t *testing.T) {
	if testing.Short() {
		t.Skip("its one problem takes seconds")
	}
	v := newSolver(t)
	p, err := mps.Read(v.Worker, v.Arena, publicdata.Path(t, "integer_flat/nu25-pr12.mps.gz"), mps.Options{})
	if err != nil {
		t.Fatal(err)
	}
	const optimum = 53905 // MIPLIB 2017
	v.MaxNodes = 2
	if r, proof := mustSolve(t, v, p, nil); !(proof.Bound <= optimum && optimum <= r.Measures.Objective) {
		t.Errorf("objective %v, bound %v", r.Measures.Objective, proof.Bound)
	}
}

func TestCutsKeepEverySolution(t *testing.T) {
	const n = 6
	r, made := rand.New(rand.NewPCG(3, 4)), 0
	for range seeds(200) {
		// Columns 0 to 3 are integer. The last two are continuous, and are tried in quarters.
		b := &model.Block{Cost: make([]float64, n), Lower: []float64{0, 0, 0, -1, 0, -1}, Upper: []float64{1, 1, 1, 2, 2, 1},
			Integer: []bool{true, true, true, true, false, false}, Q: sparse.Zero(n, n), T: sparse.Zero(4, 0)}
		var a sparse.Triplets
		for i := range 3 {
			for j := range n {
				a.Add(i, j, float64(r.IntN(2)*(r.IntN(15)-7)*[]int{1, 1, 1, 20}[r.IntN(4)]))
			}
			side := float64(r.IntN(20)) / 2
			b.RowLower, b.RowUpper = append(b.RowLower, side-[]float64{0, 6, math.Inf(1), math.Inf(1)}[r.IntN(4)]), append(b.RowUpper, side)
		}
		a.Add(3, 4, 1)
		a.Add(3, 0, -float64(1+r.IntN(4)))
		b.A, b.RowLower, b.RowUpper = a.Matrix(4, n), append(b.RowLower, math.Inf(-1)), append(b.RowUpper, 0)
		for j := range b.Cost {
			b.Cost[j] = r.NormFloat64()
		}
		s := &search{Solver: newSolver(t), problem: &model.Problem{First: b}, request: solve.Request{MaxIterations: 300}, main: newTree(), incumbent: newIncumbent()}
		s.columns, _ = newColumns(s.Solver, s.problem)
		relaxed, _ := s.solveAfresh(s.problem, solve.Request{})
		if s.closePlans(); relaxed.Status != model.Optimal || !s.start() {
			continue
		}
		cuts, err := s.separate(relaxed.Solution.X)
		if made += len(cuts); err != nil {
			t.Fatal(err)
		}
		for code := 0; code < 2*2*2*4*9*9 && len(cuts) > 0; code++ {
			x := []float64{float64(code & 1), float64(code >> 1 & 1), float64(code >> 2 & 1), float64(code>>3&3 - 1), float64(code>>5%9) / 4, float64(code>>5/9)/4 - 1}
			if fault, _ := flaw(s.problem, x); fault != "" {
				continue
			}
			for _, c := range cuts {
				if arrays.Dot(c.values, arrays.Gather(make([]float64, len(c.columns)), x, c.columns)) > c.side+1e-9 {
					t.Fatalf("%+v cuts off %v", c, x)
				}
			}
		}
	}
	if made < 50 {
		t.Errorf("only %d cuts were made", made)
	}
}
