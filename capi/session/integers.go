package session

import (
	"math"

	"cantle/core/integer"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/solve"
	"cantle/core/stochastic"
)

// solveIntegers is the solve of a problem that has integer columns on some rank.
func (s *Solver) solveIntegers(study *stochastic.Study, p *model.Problem, request solve.Request) (result *solve.Result, err error) {
	if study.Weight > 0 {
		return nil, refuseIntegers("risk_weight")
	}
	s.plan.Close()
	result, s.Figures.Proof, err = integer.Solver{Run: study.Run, Options: study.Options, Goal: s.Options.Goal, Rank: study.Rank}.Solve(p, request)
	return result, err
}

func refuseIntegers(what string) error {
	return model.Invalid("%s does not support integer columns: for the relaxation, remove their marks or read the file with relax_integers (--relax-integers)", what)
}

func (p *Problem) requireContinuous(what string) error {
	if p.data.HasIntegers() || p.origin.integer {
		return refuseIntegers(what)
	}
	return nil
}

// admitDecision checks that evaluating the first stage x relaxes nothing.
func (p *Problem) admitDecision(x []float64) error {
	if p.data.HasIntegerRecourse() || p.origin.integer {
		return refuseIntegers("evaluate, in the scenarios,")
	}
	for j, integer := range p.data.First.Integer {
		if integer && j < len(x) && x[j] != math.Round(x[j]) {
			return model.Invalid("column %s is integer, and the first stage to evaluate gives it %v", p.data.ColumnNames().At(j), x[j])
		}
	}
	return nil
}

// marksOf returns 1 for each integer column of b, and 0 for the others.
func marksOf(b *model.Block) []byte {
	marks := make([]byte, b.Columns())
	for j, integer := range b.Integer {
		marks[j] = byte(reduce.Indicator(integer))
	}
	return marks
}
