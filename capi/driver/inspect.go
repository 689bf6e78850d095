package driver

import (
	"errors"
	"fmt"
	"slices"

	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// inspectedScenarios is the number of scenarios in a task, which copies the arrays that they change.
const inspectedScenarios = 256

// checkConvex refuses a Q that curves the wrong way, and warns of one that does so by no more
// than the digits of a file explain.
func (j *job) checkConvex() error {
	err := j.comm.Try(func() error { return j.findConcave(kkt.Rounding) })
	if !errors.Is(err, model.ErrInvalid) {
		return err
	}
	if err := j.comm.Try(func() error { return j.findConcave(kkt.Truncation) }); err != nil {
		return err
	}
	j.result.Reason = "Q is slightly indefinite and was taken as semidefinite: the optimum may be a local one"
	return nil
}

// findConcave looks at this rank's blocks. Scenarios that share their Q are checked once.
func (j *job) findConcave(allowed float64) error {
	p, checked := j.problem, map[*model.Block]bool{}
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
		column, err := kkt.Concave(j.Worker, j.Arena, part.Q, p.Sign(), allowed)
		if err != nil {
			return err
		}
		if column >= 0 {
			shape := "convex: Q is not positive"
			if p.Maximize {
				shape = "concave, as a maximum needs: Q is not negative"
			}
			return model.Invalid("the objective is not %s semidefinite, as shows at %s", shape, j.nameOf(part, "column", part.ColumnNames, column))
		}
	}
	return nil
}

// crossedBounds names a column or row whose lower bound is above its upper, if any rank has one.
func (j *job) crossedBounds() string {
	p := j.problem
	crossed := j.crossedIn(model.Part{Block: p.First, Scenario: -1})
	if crossed == nil {
		crossed = j.Worker.Try(task.Pieces(len(p.Scenarios), inspectedScenarios), func(_ *task.Worker, piece int) (crossed error) {
			var view model.View
			for i := piece * inspectedScenarios; i < min((piece+1)*inspectedScenarios, len(p.Scenarios)) && crossed == nil; i++ {
				crossed = j.crossedIn(model.Part{Block: view.Of(&p.Scenarios[i]), Scenario: i})
			}
			return crossed
		})
	}
	if crossed = j.comm.Agree(crossed); crossed != nil {
		return crossed.Error()
	}
	return ""
}

func (j *job) crossedIn(part model.Part) error {
	check := func(noun string, names []string, lower, upper []float64) error {
		for k, bound := range lower {
			if bound > upper[k] {
				return fmt.Errorf("%s has its lower bound %v above its upper bound %v", j.nameOf(part, noun, names, k), bound, upper[k])
			}
		}
		return nil
	}
	if err := check("column", part.ColumnNames, part.Lower, part.Upper); err != nil {
		return err
	}
	return check("row", part.RowNames, part.RowLower, part.RowUpper)
}

func (j *job) nameOf(part model.Part, noun string, names []string, k int) string {
	name := fmt.Sprintf("%s %d", noun, k)
	if names != nil {
		name = fmt.Sprintf("%s %q", noun, names[k])
	}
	switch {
	case part.Scenario < 0:
		return name
	case j.problem.ScenarioNames != nil:
		return fmt.Sprintf("%s of scenario %q", name, j.problem.ScenarioNames[part.Scenario])
	}
	return fmt.Sprintf("%s of scenario %d", name, part.Scenario)
}
