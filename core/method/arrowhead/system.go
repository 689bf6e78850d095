// Package arrowhead solves the arrowhead KKT system of a problem with scenarios,
//
//	[ K₁          B₁ ]
//	[     ⋱       ⋮  ]
//	[         K_N B_N]
//	[ B₁ᵀ  …  B_Nᵀ K₀ ],
//
// through the Schur complement C = K₀ − Σ pᵢBᵢᵀKᵢ⁻¹Bᵢ (Petra et al. 2014, algorithm 1). The
// scenarios are factored in parallel, with one analysis for each pattern, and C by the dense
// saddle-point LDLᵀ (Lubin et al. 2012).
//
// Only the first-stage variables and rows that scenarios touch make C dense. The rest of K₀ is
// eliminated by a sparse factorization, as if it were one more scenario. Linking rows are
// rows of C, its −S block. Where the scenarios' borders leave C sparse, as in a chain or a tree, its Schur
// complements are nested instead: by a sparse factorization on each rank, and then by one that they share.
package arrowhead

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// System is the interior-point loop's system for a problem with scenarios.
type System struct {
	exchange Exchange
	layout   kkt.Layout
	leaves   []leaf
	cliques  []*clique // of all leaves, in order
	root     *root
	notes    []string
}

// NewSystem analyses the problem's patterns and allocates its factors. It is collective.
func NewSystem(w *task.Worker, arena *memory.Arena, cache *kkt.Cache, x Exchange, p *model.Problem) (*System, error) {
	s := &System{exchange: x}
	var classes []*class
	if err := reduce.Try(x, func() (err error) {
		if p, classes, err = classify(w, arena, p); err != nil {
			return err
		}
		return w.Try(len(classes), func(w *task.Worker, k int) error { return classes[k].analyse(w, arena, cache, p) })
	}); err != nil {
		return nil, err
	}
	var borders [][]int32
	for _, class := range classes {
		borders = append(borders, class.borders...)
	}
	var err error
	if s.root, err = newRoot(w, arena, cache, x, p.First, borders); err != nil {
		return nil, err
	}
	if err := reduce.Try(x, func() error { return s.lay(w, arena, p, classes) }); err != nil {
		return nil, err
	}
	if err := s.root.attach(arena, s.cliques); err != nil {
		return nil, err
	}
	s.predictWork(classes)
	return s, nil
}

// Close releases what the system holds of its Exchange. It is collective.
func (s *System) Close() {
	if s.root.dense {
		s.root.complement.Close()
	}
}

func (s *System) predictWork(classes []*class) {
	var work kkt.Work
	for _, class := range classes {
		work.Add(class.work(), float64(len(class.Members)))
	}
	if s.root.own != nil {
		work.Add(s.root.own.Work(), 1)
	}
	totals := []float64{work.Flops, work.Entries, work.Streamed}
	s.exchange.Sum(totals)
	work = kkt.Work{Flops: totals[0], Entries: totals[1], Streamed: totals[2]}
	if len(classes) == 1 {
		s.notes = append(s.notes, "scenarios: "+classes[0].describe())
	} else {
		s.notes = append(s.notes, fmt.Sprintf("scenarios: %d patterns", len(classes)))
	}
	s.notes = append(s.notes, fmt.Sprintf("Schur complement: %s", s.root))
	work.Add(s.root.work(), 1)
	s.notes = append(s.notes, fmt.Sprintf("factors: %.3g entries, %.3g operations", work.Entries, work.Flops))
	s.layout.SolvesPerFactor = work.SolvesPerFactor()
}

// Describe returns lines for the log.
func (s *System) Describe() string { return strings.Join(s.notes, "\n") }

// Layout puts the interleaved groups first, so that they are aligned, and the first stage last.
func (s *System) Layout() *kkt.Layout { return &s.layout }

// Factor factors the scenarios, and then assembles and factors C.
func (s *System) Factor(w *task.Worker, diagonal []float64, rule dense.Repair) (int, error) {
	counts := make([]int, len(s.leaves)+1)
	inOwn := 0
	if err := reduce.Try(s.exchange, func() (err error) {
		err = gravest(task.Map(w, make([]error, len(counts)), func(w *task.Worker, k int) (err error) {
			if k == len(s.leaves) {
				counts[k], err = s.root.begin(w, diagonal, rule)
			} else {
				counts[k], err = s.leaves[k].factor(w, diagonal, rule)
			}
			return err
		}))
		if err == nil {
			inOwn, err = s.root.factorOwn(w, rule)
		}
		return err
	}); err != nil {
		return 0, err
	}
	total := []float64{float64(inOwn + arrays.Sum(counts[:len(s.leaves)]))}
	s.exchange.Sum(total)
	perturbed, err := s.root.factor(w, rule)
	inRoot := []float64{float64(counts[len(s.leaves)] + perturbed)} // each rank's own count, on which the loop branches
	s.exchange.Max(inRoot)
	return int(total[0] + inRoot[0]), err
}

// gravest returns the first error that is no breakdown, or else the first breakdown.
func gravest(errs []error) error {
	if k := slices.IndexFunc(errs, func(err error) bool { return err != nil && !errors.Is(err, dense.ErrBreakdown) }); k >= 0 {
		return errs[k]
	}
	return cmp.Or(errs...)
}

// Solve applies the inverse of the factors to b.
func (s *System) Solve(w *task.Worker, b, x []float64) {
	w.For(len(s.leaves), func(w *task.Worker, k int) { s.leaves[k].forward(w, b, s.leaves[k].out, x) })
	s.sumBorders()
	s.root.solve(w, b, x)
	last := len(s.leaves) - 1 // what the forward sweep took last is still in the cache
	w.For(len(s.leaves), func(w *task.Worker, k int) {
		leaf := &s.leaves[last-k]
		s.root.pick(x, leaf.place, leaf.in)
		leaf.backward(w, b, leaf.in, x)
	})
}

// Multiply sets product = Kx.
func (s *System) Multiply(w *task.Worker, x, product []float64) {
	w.For(len(s.leaves), func(w *task.Worker, k int) {
		leaf := &s.leaves[k]
		s.root.pick(x, leaf.place, leaf.in)
		leaf.multiply(w, x, leaf.in, product, leaf.out)
	})
	s.sumBorders()
	s.root.multiply(w, x, product)
}

// sumBorders sums the leaves' border vectors, in their order, into the root's.
func (s *System) sumBorders() {
	clear(s.root.sum)
	for _, leaf := range s.leaves {
		arrays.AddAt(s.root.sum, leaf.out, leaf.place)
	}
}
