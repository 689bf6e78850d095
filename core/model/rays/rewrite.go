package rays

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// The Go heap that either auxiliary problem takes, in bytes for each part of the original, with
// room for lists that grow.
const (
	bytesPerEntry    = 100
	bytesPerLine     = 200 // a column or a row
	bytesPerStart    = 16  // a column of T
	bytesPerScenario = 64
)

// pollChanges is how many changes are rewritten between two looks at Worker.Err.
const pollChanges = 1 << 16

// rewrite turns a base block into an auxiliary problem's, and a change to it into changes to that.
// It leaves F out, and may only append rows and columns.
type rewrite func(b *model.Block, varies [model.Fields][]bool) (*model.Block, func([]model.Change, model.Change) []model.Change)

// apply returns the auxiliary problem, whose changes live in arena.
func (f rewrite) apply(w *task.Worker, arena *memory.Arena, p *model.Problem) (_ *model.Problem, err error) {
	defer memory.Recover(&err)
	classes := p.Classes()
	if err := arena.Check(heapNeed(p, classes)); err != nil {
		return nil, err
	}
	q, store := &model.Problem{Scenarios: make([]model.Scenario, len(p.Scenarios))}, model.ChangeStore{Arena: arena}
	q.First, _ = f(p.First, p.Varying(model.Class{Base: p.First}))
	var changes []model.Change
	for _, class := range classes {
		base, appendChange := f(class.Base, p.Varying(class))
		base.T = widened(base.T, q.First.Columns())
		if class.Base.F != nil {
			base.F = widened(class.Base.F, base.Columns())
			base.F.Rows = q.First.Rows()
		}
		work := pollChanges
		for _, i := range class.Members {
			if work += 1 + len(changes); work >= pollChanges {
				if work = 0; w.Err() != nil {
					return nil, w.Err()
				}
			}
			changes = changes[:0]
			for _, c := range p.Scenarios[i].Changes {
				changes = appendChange(changes, c)
			}
			q.Scenarios[i] = model.Scenario{Probability: p.Scenarios[i].Probability, Base: base, Changes: store.Keep(changes)}
		}
	}
	return q, nil
}

func heapNeed(p *model.Problem, classes []model.Class) int64 {
	own := func(b *model.Block) int64 {
		return int64(b.A.Entries()+2*b.Q.Entries())*bytesPerEntry + int64(b.Columns()+b.Rows())*bytesPerLine
	}
	bytes := own(p.First) + int64(len(p.Scenarios))*bytesPerScenario
	for _, class := range classes {
		bytes += own(class.Base) + int64(p.First.Columns()+2*p.First.Rows())*bytesPerStart
	}
	return bytes
}

// widened returns a with empty columns appended.
func widened(a *sparse.Matrix, columns int) *sparse.Matrix {
	wide := *a
	wide.Cols, wide.Start = columns, slices.Concat(a.Start, slices.Repeat([]int{a.Entries()}, columns-a.Cols))
	return &wide
}
