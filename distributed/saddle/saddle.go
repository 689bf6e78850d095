package saddle

import (
	"cmp"
	"math"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Saddle is dense.Saddle on a grid:
//
//	[Q  Aᵀ]   [M      ] [I   ] [Mᵀ  M⁻¹Aᵀ]
//	[A  −S] = [AM⁻ᵀ  N] [  −I] [    Nᵀ   ],   Q = MMᵀ,  S + AQ⁻¹Aᵀ = NNᵀ.
//
// It looks right, by panels of columns that need not line up with the storage blocks. The
// workspace is about four panels. On one process it is dense.Saddle itself.
type Saddle struct {
	matrix   *Matrix
	n        int
	width    int    // of the widest panel
	steps    []step // the panels of Q, and then the others
	stepsOfQ int
	factored bool

	panel     *panel    // nil on a rank that takes no part in the panels
	message   []float64 // for collectives over all ranks
	pivots    []float64 // the diagonal of a block before it is factored
	unknowns  []float64 // a solve's values for this rank's rows
	selection []float64 // and for its columns of one panel
}

// step is one panel. Every rank keeps the factor of its diagonal block, which saves a solve
// one collective in two.
type step struct {
	lo, hi   int
	diagonal dense.Matrix
}

// New works in place on m, whose leading block Q has order n. width is the number of columns
// in a panel; 0 chooses it. The caller may refill m and factor again any number of times.
func New(arena *memory.Arena, m *Matrix, n, width int) (*Saddle, error) {
	order := m.Layout.Order
	s := &Saddle{matrix: m, n: n, width: min(cmp.Or(width, panelWidth(m)), max(order, 1))}
	err := reduce.Catch(func() error {
		if n < 0 || n > order {
			return model.Invalid("the order of Q is %d, outside [0, %d]", n, order)
		}
		if width < 0 {
			return model.Invalid("the panel width is %d, and must not be negative", width)
		}
		if m.world.Size() > 1 {
			s.allocate(arena)
		}
		return nil
	})
	err = m.world.AgreeOn(err, reduce.Claim{Name: "the order of Q", Value: n}, reduce.Claim{Name: "the panel width", Value: width})
	if err != nil {
		return nil, err
	}
	return s, nil
}

// panelWidth gives a local array about panelsPerSide panels. Wide panels mean fewer collectives
// and fewer passes over memory, but more serial work on the diagonal and more workspace.
func panelWidth(m *Matrix) int {
	const panelsPerSide, narrowest, widest = 24, 8 * kernel.RowMultiple, 16 * kernel.RowMultiple
	side := float64(m.Layout.Order) / math.Sqrt(float64(m.rows.Parts*m.cols.Parts))
	return min(max(kernel.RoundUp(int(side)/panelsPerSide, kernel.RowMultiple), narrowest), widest)
}

func (s *Saddle) allocate(arena *memory.Arena) {
	m := s.matrix
	s.addSteps(arena, 0, s.n)
	s.stepsOfQ = len(s.steps)
	s.addSteps(arena, s.n, m.Layout.Order)
	s.message = memory.Make[float64](arena, s.width*s.width+2)
	s.pivots = memory.Make[float64](arena, m.Layout.Order)
	s.selection = memory.Make[float64](arena, s.width*s.batchSize())
	if m.Layout.Grid.InRow != nil {
		s.panel = newPanel(arena, m, s.width)
		s.unknowns = s.panel.solved // free once the factorization is over
	}
}

func (s *Saddle) addSteps(arena *memory.Arena, start, end int) {
	for lo := start; lo < end; lo += s.width {
		size := min(s.width, end-lo)
		s.steps = append(s.steps, step{lo, lo + size, dense.New(arena, size, size)})
	}
}

// Factor overwrites the lower triangle with the left factor. It returns a *dense.PivotError
// unless Q and S + AQ⁻¹Aᵀ are positive definite, or a *memory.LimitError, or the cause of a
// stop on any rank. The triangle is then undefined.
func (s *Saddle) Factor(w *task.Worker) error {
	_, err := s.factor(w, nil)
	return err
}

// FactorPerturbed is Factor with bad pivots replaced by rule. It returns how many were.
func (s *Saddle) FactorPerturbed(w *task.Worker, rule dense.Repair) (perturbed int, err error) {
	return s.factor(w, &rule)
}

func (s *Saddle) factor(w *task.Worker, rule *dense.Repair) (perturbed int, err error) {
	s.factored = false
	switch {
	case s.matrix.world.Size() > 1:
		f := factorization{Saddle: s, watch: watch{w: w, world: s.matrix.world}, rule: rule}
		err = f.run()
		perturbed = f.perturbed
	case rule == nil:
		err = s.serial().Factor(w)
	default:
		perturbed, err = s.serial().FactorPerturbed(w, *rule)
	}
	s.factored = err == nil
	return perturbed, err
}

func (s *Saddle) serial() *dense.Saddle { return dense.NewSaddle(s.matrix.Local, s.n) }
