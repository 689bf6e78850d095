package solve

import (
	"errors"
	"fmt"
	"slices"

	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// inspectedScenarios is the number of scenarios in a task, which copies the arrays that they change.
const inspectedScenarios = 256

// verdict is what can be said of a valid problem before it is solved.
type verdict struct {
	caveat  string // for the result's Reason
	crossed string // names a lower bound above its upper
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
	v.crossed = crossedBounds(e, p)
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

// crossedBounds names a column or row whose lower bound is above its upper, if any rank has one.
func crossedBounds(e *env, p *model.Problem) string {
	crossed := crossedIn(p, model.Part{Block: p.First, Scenario: -1})
	if crossed == nil {
		crossed = e.Worker.Try(task.Pieces(len(p.Scenarios), inspectedScenarios), func(_ *task.Worker, piece int) (crossed error) {
			var view model.View
			for i := piece * inspectedScenarios; i < min((piece+1)*inspectedScenarios, len(p.Scenarios)) && crossed == nil; i++ {
				crossed = crossedIn(p, model.Part{Block: view.Of(&p.Scenarios[i]), Scenario: i})
			}
			return crossed
		})
	}
	if crossed = e.Ranks.Agree(crossed); crossed != nil {
		return crossed.Error()
	}
	return ""
}

func crossedIn(p *model.Problem, part model.Part) error {
	check := func(noun string, names []string, lower, upper []float64) error {
		for k, bound := range lower {
			if bound > upper[k] {
				return fmt.Errorf("%s has its lower bound %v above its upper bound %v", nameOf(p, part, noun, names, k), bound, upper[k])
			}
		}
		return nil
	}
	if err := check("column", part.ColumnNames, part.Lower, part.Upper); err != nil {
		return err
	}
	return check("row", part.RowNames, part.RowLower, part.RowUpper)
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
