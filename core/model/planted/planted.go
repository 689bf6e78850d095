// Package planted makes seeded LPs and QPs whose answer is known, and checks answers
// without the help of the solver or of model.Measure. Only tests import it.
//
// A point x and multipliers y and z are drawn first. The bounds are then placed so that the
// pairs are complementary, and the costs are set to c = Aᵀy + z − Qx.
// The optimal value is unique; the planted solution need not be.
package planted

import (
	"math"
	"math/rand/v2"

	"cantle/core/model"
)

// Feature is a set of switches.
type Feature uint32

// Without any switch, a problem is an LP to minimise, with equations and one-sided rows,
// and columns bounded on one side or both.
const (
	Quadratic     Feature = 1 << iota // a singular Q on about half of the columns
	Degenerate                        // active bounds with zero multipliers
	RankDeficient                     // equations that are combinations of others
	Free                              // columns and rows without bounds
	Fixed                             // columns with equal bounds
	Ranged                            // rows with two bounds
	Empty                             // rows and columns without entries
	Maximize
	Scaled // rows and columns each multiplied by factors from 1e-4 to 1e4

	SingletonRows
	ForcingRows
	RedundantRows
	DuplicateRows
	DuplicateColumns // among them free variables split as x⁺ − x⁻
	DominatedColumns
	ColumnSingletons // free, implied free, and slacks
	Doubletons       // equations with two entries

	RandomCosts
	RandomBounds        // the right-hand sides follow
	RandomRHS           // with Quadratic, the costs follow
	RandomMatrix        // values of A, T and Q; the costs and right-hand sides follow
	UnevenProbabilities // from 1 down to 1e-6

	Infeasible // has precedence over Unbounded
	Unbounded

	Linking // first-stage rows with entries in the scenarios' columns
)

// Sets of switches.
const (
	Awkward   = Degenerate | RankDeficient | Free | Fixed | Ranged | Empty
	Reducible = SingletonRows | ForcingRows | RedundantRows | DuplicateRows | DuplicateColumns |
		DominatedColumns | ColumnSingletons | Doubletons
	Random = RandomCosts | RandomBounds | RandomRHS | RandomMatrix
)

// Subset returns some of f's switches, each chosen by the seed with probability one half.
func (f Feature) Subset(seed uint64) Feature {
	return f & Feature(rand.New(rand.NewPCG(seed, 1)).Uint32())
}

// Spec describes a problem. The features add rows and columns to those asked for.
type Spec struct {
	Seed          uint64
	Features      Feature
	Rows, Columns int // of a flat problem, or of each scenario; Columns is at least 1

	Scenarios               int // 0 for a flat problem
	Bases                   int // the scenarios take them in turn; 0 counts as 1
	FirstRows, FirstColumns int // a first stage asked to have no rows gets none, but for linking rows
	LinkingRows             int // with Linking; 0 counts as 4
}

// Instance is a problem and its answer.
type Instance struct {
	Problem *model.Problem
	Status  model.Status // Optimal, Infeasible or Unbounded

	// Solution is optimal, with the value Objective, if Status is Optimal. If Status is
	// Unbounded, Solution.X is feasible.
	Solution  *model.Solution
	Objective float64
}

// smallestProbability is that of the last scenario under UnevenProbabilities, before they
// are made to sum to one.
const smallestProbability = 1e-6

type generator struct {
	*rand.Rand
	Spec
	first *draft
	link  []entry // first-stage terms on which the scenarios of an infeasible problem disagree
}

func (g *generator) has(f Feature) bool { return g.Features&f != 0 }

// New returns the instance that spec describes; the same spec gives the same instance.
func New(spec Spec) *Instance {
	g := &generator{Rand: rand.New(rand.NewPCG(spec.Seed, 0)), Spec: spec}
	in := &Instance{Problem: &model.Problem{Name: "planted", Maximize: g.has(Maximize), Offset: g.signed()},
		Status: model.Optimal, Solution: &model.Solution{}}
	in.Objective = in.Problem.Offset
	if g.has(Infeasible) {
		in.Status = model.Infeasible
	} else if g.has(Unbounded) {
		in.Status = model.Unbounded
	}
	if spec.Scenarios > 0 {
		g.twoStage(in)
		return in
	}
	d := g.draft(spec.Rows, spec.Columns, true)
	g.spoil(d)
	in.Problem.First = d.block(in.Problem.Sign(), nil)
	d.addAnswer(in, in.Problem.First, 1)
	return in
}

func (g *generator) twoStage(in *Instance) {
	p := in.Problem
	first := g.draft(g.FirstRows, g.FirstColumns, false)
	g.first = first
	g.addLinkingRows()
	drafts := make([]*draft, max(g.Bases, 1))
	bases := make([]*model.Block, len(drafts))
	for k := range drafts {
		drafts[k] = g.draft(g.Rows+k%2, g.Columns+k%3, true)
		g.addLinks(drafts[k], k, len(drafts))
		bases[k] = drafts[k].block(p.Sign(), nil)
	}
	coupling := make([]float64, len(first.columns))
	rest := &Instance{Problem: p, Solution: &model.Solution{}}
	spoilt := g.IntN(g.Scenarios)
	for i, probability := range g.probabilities() {
		d, base := g.vary(drafts[i%len(drafts)]), bases[i%len(drafts)]
		if d.probability = probability; i == spoilt {
			g.spoil(d)
		}
		b := d.block(p.Sign(), nil)
		p.Scenarios = append(p.Scenarios, model.Scenario{Probability: probability, Base: base, Changes: changes(base, b)})
		d.addAnswer(rest, b, probability)
		d.addCoupling(coupling, probability)
		d.addLinkedActivity()
	}
	p.First = first.block(p.Sign(), coupling)
	first.addAnswer(in, p.First, 1)
	s := in.Solution
	s.X, s.Y, s.Z = append(s.X, rest.Solution.X...), append(s.Y, rest.Solution.Y...), append(s.Z, rest.Solution.Z...)
	in.Objective += rest.Objective
}

func (g *generator) probabilities() []float64 {
	weights, total := make([]float64, g.Scenarios), 0.0
	for i := range weights {
		weights[i] = 1
		if g.has(UnevenProbabilities) && i > 0 {
			weights[i] = math.Pow(smallestProbability, float64(i)/float64(g.Scenarios-1))
		}
		total += weights[i]
	}
	for i := range weights {
		weights[i] /= total
	}
	return weights
}

func changes(base, b *model.Block) []model.Change {
	var list []model.Change
	for f := range model.Fields {
		for k, value := range b.Array(f) {
			if value != base.Array(f)[k] {
				list = append(list, model.Change{Field: f, Index: int32(k), Value: value})
			}
		}
	}
	return list
}

// positive draws a magnitude of order one.
func (g *generator) positive() float64 { return 0.5 + 1.5*g.Float64() }

func (g *generator) signed() float64 { return g.positive() * float64(2*g.IntN(2)-1) }

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }
