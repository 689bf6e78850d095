package lanes

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

var rule = dense.Repair{Threshold: 1e-15, Replacement: 1e-8}

// trial is a batch with random inputs.
type trial struct {
	shape
	problem       *model.Problem
	batch         *Batch
	diagonal, rhs Vector
	border        []float64
}

// results are all that a batch computes.
type results struct {
	x, product             Vector
	forward, borderProduct []float64
	schur                  []dense.Matrix
}

func newTrial(t *testing.T, w *task.Worker, s shape, apart bool) *trial {
	arena, random := memory.NewArena(0), rand.New(rand.NewPCG(1, 2))
	t.Cleanup(arena.Release)
	c := &trial{shape: s, problem: s.problem(random)}
	class, workspace := c.problem.Classes()[0], new(Workspace)
	m, _ := kkt.NewMatrix(class.Base)
	plan, err := NewPlan(w, arena, nil, c.problem, class, m, apart)
	if err == nil {
		err = workspace.Reserve(arena, []*Plan{plan}, 1)
	}
	if err == nil {
		c.batch, err = plan.NewBatch(arena, workspace, c.problem, class.Members)
	}
	if err != nil {
		t.Fatal(err)
	}
	c.diagonal, c.rhs = c.vector(func() float64 { return 0.1 + random.Float64() }), c.vector(random.NormFloat64)
	floats.Scale(-1, c.diagonal.Rows)
	c.border = draw(c.borders()*m.Border, random.NormFloat64)
	return c
}

func (c *trial) borders() int {
	if c.batch.apart {
		return c.scenarios
	}
	return 1
}

func (c *trial) vector(value func() float64) Vector {
	padded := len(c.batch.groups) * kernel.Lanes
	return Vector{draw(padded*c.columns, value), draw(padded*c.shape.rows, value)}
}

// own returns scenario i's columns and rows of v.
func (c *trial) own(v Vector, i int) (own []float64) {
	for _, part := range c.batch.of(v, i/kernel.Lanes) {
		for _, lane := range part {
			own = append(own, lane[i%kernel.Lanes])
		}
	}
	return own
}

// run fills its outputs with NaN first, and factors twice, so that nothing stale can pass.
func (c *trial) run(t *testing.T, w *task.Worker) results {
	b, n := c.batch, c.touched+c.linking
	r := results{x: c.vector(math.NaN), product: c.vector(math.NaN), forward: draw(len(c.border), math.NaN), borderProduct: draw(len(c.border), math.NaN)}
	for range 2 {
		if perturbed, err := b.Factor(w, c.diagonal, rule); perturbed > 0 || err != nil {
			t.Fatal(perturbed, err)
		}
	}
	b.Forward(w, c.rhs, r.forward, r.x)
	b.Backward(w, c.rhs, c.border, r.x)
	b.Multiply(w, r.x, c.border, r.product, r.borderProduct)
	for k := range c.borders() {
		r.schur = append(r.schur, c.complement(k, n))
	}
	return r
}

// complement takes a border's Schur complement in two panels of a larger matrix, in which the
// first half of the border has gaps.
func (c *trial) complement(border, n int) dense.Matrix {
	place, order := make([]int32, n), n+n/2
	for j := range place {
		place[j] = int32(j + min(j, n/2))
	}
	whole, s, half := dense.New(nil, order, order), dense.New(nil, n, n), order/2
	c.batch.AddSchur(border, whole, place, 0, half)
	c.batch.AddSchur(border, whole.View(half, half, order-half, order-half), place, half, order)
	for j := range n {
		for i := range n {
			s.Col(j)[i] = whole.Col(int(place[j]))[place[i]]
		}
	}
	return s
}

// check uses that x = K⁻¹(rhs − B·border), and so that Σ pBᵀx = S·border − forward.
func (c *trial) check(t *testing.T, r results) {
	expect := func(what string, got, want []float64) {
		if !floats.EqualApprox(got, want, 1e-10) {
			t.Errorf("%s is off by %g", what, floats.Distance(got, want, 1))
		}
	}
	n, sum := c.touched+c.linking, make([]float64, len(c.border))
	for i := range c.problem.Scenarios {
		scenario, x, at := &c.problem.Scenarios[i], c.own(r.x, i), i%c.borders()*n
		var product mat.VecDense
		product.MulVec(c.denseMatrix(scenario), mat.NewVecDense(len(x)+n, slices.Concat(x, c.border[at:at+n])))
		interior := product.RawVector().Data[:len(x)]
		expect("the product", c.own(r.product, i), interior)
		floats.Mul(x, c.own(c.diagonal, i))
		floats.Add(x, interior)
		expect("the solution's image", x, c.own(c.rhs, i))
		floats.AddScaled(sum[at:at+n], scenario.Probability, product.RawVector().Data[len(x):])
	}
	expect("the border's product", r.borderProduct, sum)
	floats.Add(sum, r.forward)
	image := make([]float64, len(sum))
	for k, s := range r.schur {
		for i := range n {
			for j := range n {
				image[k*n+i] += s.Col(min(i, j))[max(i, j)] * c.border[k*n+j]
			}
		}
	}
	expect("the Schur complement", image, sum)
}

var shapes = []struct {
	name string
	shape
	denseSchur, dropsBorder bool
}{
	{"no border", shape{scenarios: 8, rows: 9, columns: 14, entries: 2}, false, false},
	{"one scenario", shape{scenarios: 1, rows: 30, columns: 50, entries: 3, touched: 1, quadratic: true}, true, false},
	{"border stored", shape{scenarios: 19, rows: 40, columns: 70, entries: 4, touched: 2, linking: 2, linkEntries: 70}, true, false},
	{"border dropped", shape{scenarios: 11, rows: 12, columns: 30, entries: 2, touched: 9, linking: 8, linkEntries: 6, quadratic: true}, false, true},
	{"only linking rows", shape{scenarios: 16, rows: 6, columns: 20, entries: 2, linking: 9, linkEntries: 20}, true, true},
	{"wide border", shape{scenarios: 9, rows: 90, columns: 120, entries: 2, touched: 150, linking: 3, linkEntries: 5}, true, true},
	{"wide supernode", shape{scenarios: 9, rows: 260, columns: 270, entries: 9, touched: 3, linking: 2, linkEntries: 200, quadratic: true}, true, false},
}

func TestBatchAgreesWithDenseMatrices(t *testing.T) {
	for _, path := range kernel.Available() {
		for _, s := range shapes {
			for _, mode := range []struct{ varying, apart bool }{{false, false}, {true, false}, {true, true}} {
				t.Run(fmt.Sprintf("%v,%s,%+v", path, s.name, mode), func(t *testing.T) {
					defer kernel.Use(path)()
					s.varying = mode.varying
					c := newTrial(t, task.Serial(), s.shape, mode.apart)
					if b := c.batch; b.denseSchur != (s.denseSchur && !mode.apart) || b.dropsBorder != s.dropsBorder {
						t.Fatalf("denseSchur is %v, and dropsBorder is %v", b.denseSchur, b.dropsBorder)
					}
					c.check(t, c.run(t, task.Serial()))
				})
			}
		}
	}
}

func TestRandomShapes(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 40 {
		s := shape{scenarios: 1 + random.IntN(10), rows: 3 + random.IntN(90), columns: 3 + random.IntN(110), entries: 1 + random.IntN(3),
			touched: random.IntN(50), linking: random.IntN(4), linkEntries: 3, quadratic: random.IntN(2) == 0, varying: random.IntN(2) == 0}
		t.Run(fmt.Sprint(s), func(t *testing.T) {
			c := newTrial(t, task.Serial(), s, random.IntN(3) == 0)
			c.check(t, c.run(t, task.Serial()))
		})
	}
}

func TestABudgetRowKeepsTheNormalEquations(t *testing.T) {
	c := newTrial(t, task.Serial(), shape{scenarios: 8, rows: 20, columns: 50, entries: 3, linking: 1, linkEntries: 50, varying: true}, false)
	if c.batch.interior() != 20 {
		t.Error(c.batch.Describe())
	}
}

func TestFewDenseScenariosLeaveTheLanes(t *testing.T) {
	for _, c := range []struct {
		scenarios int
		inLanes   bool
	}{{4, false}, {8, true}} {
		problem := shape{scenarios: c.scenarios, rows: 500, columns: 900, entries: 12}.problem(rand.New(rand.NewPCG(1, 2)))
		class := problem.Classes()[0]
		m, _ := kkt.NewMatrix(class.Base)
		if plan, err := NewPlan(task.Serial(), nil, nil, problem, class, m, false); err != nil || (plan != nil) != c.inLanes {
			t.Errorf("%d scenarios: in lanes %v, error %v", c.scenarios, plan != nil, err)
		}
	}
}

func TestAFactorBeyondTheAddressesLeavesTheLanes(t *testing.T) {
	defer func(usual int) { reach = usual }(reach)
	for _, s := range shapes {
		reach = math.MaxInt32
		c := newTrial(t, task.Serial(), s.shape, false)
		for _, reach = range []int{c.batch.WholeEntries() - 1, c.batch.space() - 1} {
			plan, err := NewPlan(task.Serial(), nil, nil, c.problem, c.problem.Classes()[0], c.batch.form.Matrix, false)
			if err != nil || plan != nil && max(plan.WholeEntries(), plan.space()) > reach {
				t.Errorf("%s, within %d: in lanes %v, error %v", s.name, reach, plan != nil, err)
			}
		}
	}
}

func TestAStopEndsTheAnalysisAndTheFactorization(t *testing.T) {
	pool := task.NewPool(2)
	defer pool.Close()
	c := newTrial(t, pool.Main(), shapes[len(shapes)-1].shape, false)
	pool.Stop(task.ErrInterrupted)
	if _, err := c.batch.Factor(pool.Main(), c.diagonal, rule); !errors.Is(err, task.ErrInterrupted) {
		t.Errorf("the factorization gave %v", err)
	}
	if _, err := NewPlan(pool.Main(), nil, nil, c.problem, c.problem.Classes()[0], c.batch.form.Matrix, false); !errors.Is(err, task.ErrInterrupted) {
		t.Errorf("the analysis gave %v", err)
	}
	pool.Resume()
	c.check(t, c.run(t, pool.Main()))
}

// A row's pivot is made wrong wherever it falls: in a script, or in any panel's diagonal block.
func TestAWrongPivotIsRepairedInAnyColumn(t *testing.T) {
	c := newTrial(t, task.Serial(), shape{scenarios: 7, rows: 70, columns: 120, entries: 3, touched: 5}, false)
	for i := range c.shape.rows {
		broken := Vector{c.diagonal.Columns, slices.Clone(c.diagonal.Rows)}
		broken.Rows[i*kernel.Lanes+i%7] = 1e9
		if perturbed, err := c.batch.Factor(task.Serial(), broken, rule); perturbed != 1 || err != nil {
			t.Errorf("row %d: %d pivots were repaired, error %v", i, perturbed, err)
		}
	}
}

func TestThreadCountChangesNoBit(t *testing.T) {
	s := shapes[len(shapes)-1].shape
	want := newTrial(t, task.Serial(), s, false).run(t, task.Serial())
	for _, threads := range []int{2, 5} {
		pool := task.NewPool(threads)
		if !reflect.DeepEqual(newTrial(t, pool.Main(), s, false).run(t, pool.Main()), want) {
			t.Errorf("%d threads give other bits", threads)
		}
		pool.Close()
	}
}

func TestABreakdownIsReportedAndForgotten(t *testing.T) {
	c := newTrial(t, task.Serial(), shapes[2].shape, false)
	broken := Vector{c.diagonal.Columns, slices.Clone(c.diagonal.Rows)}
	broken.Rows[3] = math.NaN()
	if _, err := c.batch.Factor(task.Serial(), broken, rule); !errors.Is(err, ErrBreakdown) {
		t.Errorf("got %v", err)
	}
	c.check(t, c.run(t, task.Serial()))
}

func TestWrongPivotsAreCountedInLiveLanesOnly(t *testing.T) {
	c := newTrial(t, task.Serial(), shape{scenarios: 3, rows: 4, columns: 6, entries: 2}, false)
	for l := range kernel.Lanes {
		c.diagonal.Rows[l] = 1e9
	}
	if perturbed, err := c.batch.Factor(task.Serial(), c.diagonal, rule); perturbed != 3 || err != nil {
		t.Error(perturbed, err)
	}
}

func TestStreamedFactorsGiveTheSameBits(t *testing.T) {
	c := newTrial(t, task.Serial(), shapes[len(shapes)-1].shape, false)
	want := c.run(t, task.Serial())
	for _, g := range c.batch.groups {
		clear(g.factor)
	}
	if c.batch.streams = true; !reflect.DeepEqual(c.run(t, task.Serial()), want) {
		t.Error("the results differ")
	}
}
