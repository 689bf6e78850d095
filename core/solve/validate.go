package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// inspectedScenarios is the number of scenarios in a task, which copies the arrays that they change.
const inspectedScenarios = 256

// verdict is what can be said of a valid problem before it is solved.
type verdict struct {
	caveat   string // the result's Warning, and its Reason if it has no other
	crossed  string // names a lower bound above its upper by more than the tolerance
	touching bool   // whether one is above it by less
}

// validate refuses a Q that curves the wrong way, and warns of one that does so by no more than the
// digits of a file explain.
func validate(e *env, p *model.Problem) (v verdict, err error) {
	err = reduce.Try(e.Ranks, func() error { return findConcave(e, p, kkt.Rounding) })
	if errors.Is(err, model.ErrInvalid) {
		v.caveat = "Q is slightly indefinite and was taken as semidefinite: the optimum may be a local one"
		err = reduce.Try(e.Ranks, func() error { return findConcave(e, p, kkt.Truncation) })
	}
	if err != nil {
		return verdict{}, err
	}
	v.crossed, v.touching = crossedBounds(e, p)
	return v, nil
}

// findConcave looks at this rank's blocks. Scenarios that share their Q are checked once.
func findConcave(e *env, p *model.Problem, allowed float64) error {
	checked := map[*model.Block]bool{}
	if !p.Quadratic() {
		return nil
	}
	for part := range p.Parts {
		if part.Q.Entries() == 0 {
			continue
		}
		if part.Scenario >= 0 {
			s := &p.Scenarios[part.Scenario]
			if !slices.ContainsFunc(s.Changes, func(c model.Change) bool { return c.Field == model.QValue }) {
				if checked[s.Base] {
					continue
				}
				checked[s.Base] = true
			}
		}
		column, err := kkt.Concave(e.Worker, e.Arena, part.Q, p.Sign(), allowed)
		if err != nil {
			return err
		}
		if column >= 0 {
			shape := "convex: Q is not positive"
			if p.Maximize {
				shape = "concave, as a maximum needs: Q is not negative"
			}
			return model.Invalid("the objective is not %s semidefinite, as shows at %s", shape, nameOf(p, part, "column", part.ColumnNames, column))
		}
	}
	return nil
}

// crossedBounds looks on all ranks for a lower bound above its upper. If the point between them would
// meet the primal measure they are only touching; otherwise they are named.
func crossedBounds(e *env, p *model.Problem) (crossed string, touching bool) {
	var touched atomic.Bool
	check := func(part model.Part) (err error) {
		eachCrossing(part, func(f model.Field, k int, lower, upper float64) {
			noun, names := "column", part.ColumnNames
			if f.OfRows() {
				noun, names = "row", part.RowNames
			}
			if (lower-upper)/2 < e.Tolerance*(1+min(math.Abs(lower), math.Abs(upper))) {
				touched.Store(true)
			} else if err == nil {
				err = fmt.Errorf("%s has its lower bound %v above its upper bound %v", nameOf(p, part, noun, names, k), lower, upper)
			}
		})
		return err
	}
	err := cmp.Or(check(model.Part{Block: p.First, Scenario: model.FirstStage}),
		e.Worker.Try(task.Pieces(len(p.Scenarios), inspectedScenarios), func(_ *task.Worker, piece int) (err error) {
			var view model.View
			for i := piece * inspectedScenarios; i < min((piece+1)*inspectedScenarios, len(p.Scenarios)) && err == nil; i++ {
				err = check(model.Part{Block: view.Of(&p.Scenarios[i]), Scenario: i})
			}
			return err
		}))
	if err = e.Ranks.Agree(err); err != nil {
		crossed = err.Error()
	}
	return crossed, reduce.Any(e.Ranks, touched.Load())
}

// eachCrossing visits the lower bounds, which are in f, that are above their upper ones.
func eachCrossing(part model.Part, visit func(f model.Field, k int, lower, upper float64)) {
	for _, f := range [...]model.Field{model.Lower, model.RowLower} {
		uppers := part.Array(f + 1)
		for k, lower := range part.Array(f) {
			if lower > uppers[k] {
				visit(f, k, lower, uppers[k])
			}
		}
	}
}

func nameOf(p *model.Problem, part model.Part, noun string, names []string, k int) string {
	name := fmt.Sprintf("%s %d", noun, k)
	if names != nil {
		name = fmt.Sprintf("%s %q", noun, names[k])
	}
	switch {
	case part.Scenario < 0:
		return name
	case p.ScenarioNames != nil:
		return fmt.Sprintf("%s of scenario %q", name, p.ScenarioNames[part.Scenario])
	}
	return fmt.Sprintf("%s of scenario %d", name, part.Scenario)
}
