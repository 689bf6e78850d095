package session

import (
	"cantle/core/model"
	"cantle/core/solve"
	"cantle/core/solve/explain"
)

// List names one of an explanation's lists.
type List int

// The lists, in the order of the C interface.
const (
	RowList List = iota
	LowerList
	UpperList
	ColumnList
	ScenarioList
)

// pointer is the reason of an infeasible solve, or its end.
const pointer = "`cantle explain`, or the library's explain, names the rows and bounds that conflict"

// Explain is Solve, and then finds what lies behind the status. Several ranks are refused, together.
func (s *Solver) Explain(refusal error, p *Problem) (model.Status, error) {
	if s.distributed() {
		s.forget()
		return model.Unsolved, s.collective(model.Invalid("explain works in one process, and this solver has %d ranks: "+
			"give the whole problem to a solver without a communicator", s.world().Size()), nil)
	}
	if refusal == nil && p.data != nil && p.data.Share != model.Whole {
		refusal = model.Invalid("explain needs the whole problem, not a share of its columns or rows")
	} else if refusal == nil && p.data != nil {
		refusal = p.requireContinuous("explain")
	}
	return s.solveThen(refusal, p, nil, s.explain)
}

// explain gives the result a sparse ray, and keeps the rest of the explanation.
func (s *Solver) explain(run solve.Run, p *model.Problem, result *solve.Result) error {
	e, err := explain.Explain(run, p, result)
	if err != nil {
		return err
	}
	if result.Ray = e.Ray; e.Doubt != "" {
		result.Reason = joinReasons(result.Reason, "not yet irreducible: "+e.Doubt)
	}
	s.explanation, s.Figures.Irreducible, s.Figures.Explanation = e, e.Irreducible, e.Text
	return nil
}

// pointToExplain follows a plain solve.
func pointToExplain(run solve.Run, _ *model.Problem, result *solve.Result) error {
	if result.Status == model.Infeasible {
		result.Reason = joinReasons(result.Reason, pointer)
		run.Log(pointer)
	}
	return nil
}

func joinReasons(first, second string) string {
	if first == "" {
		return second
	}
	return first + "; " + second
}

// Members returns a list of the last explanation. It only reads.
func (s *Solver) Members(list List) ([]int, error) {
	e := s.explanation
	if e == nil {
		return nil, outOfOrder("the solver has no explanation: explain a problem first")
	}
	return [...][]int{e.Rows, e.Lower, e.Upper, e.Columns, e.Scenarios}[list], nil
}
