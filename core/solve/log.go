package solve

import (
	"fmt"
	"strings"

	"cantle/core/machine/kernel"
	"cantle/core/model"
)

func (e *env) logf(format string, args ...any) { e.Log(fmt.Sprintf(format, args...)) }

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// logProblem is collective.
func logProblem(e *env, p *model.Problem) {
	sizes := make([]float64, 5)
	for i := range p.Scenarios {
		b := p.Scenarios[i].Base
		for k, size := range [...]int{1, b.Rows(), b.Columns(), b.A.Entries() + b.T.Entries() + len(b.Array(model.FValue)), b.Q.Entries()} {
			sizes[k] += float64(size)
		}
	}
	e.Ranks.Sum(sizes)
	first, kind := p.First, "LP"
	if int(sizes[4])+first.Q.Entries() > 0 {
		kind = "QP"
	}
	e.logf("%s: %s, %s, %s", strings.TrimSpace(kind+" "+p.Name), counted(first.Rows()+int(sizes[1]), "row", "rows"),
		counted(first.Columns()+int(sizes[2]), "column", "columns"), counted(first.A.Entries()+int(sizes[3]), "entry", "entries"))
	if sizes[0] > 0 {
		e.logf("structure: %s, and a first stage of %s and %s", counted(int(sizes[0]), "scenario", "scenarios"),
			counted(first.Rows(), "row", "rows"), counted(first.Columns(), "column", "columns"))
	}
}

// use records the method that is about to run.
func (e *env) use(method Method) {
	if method == e.method && e.begun {
		return
	}
	e.method, e.begun = method, true
	e.logf("method %s, kernel %s, threads %d, ranks %d", method, kernel.Active(), e.Worker.Threads(), e.Ranks.Size())
}

func logResult(e *env, r *Result) {
	line, total := "seconds: ", 0.0
	for _, phase := range r.Phases {
		line, total = line+fmt.Sprintf("%s %.2f, ", phase.Name, phase.Seconds), total+phase.Seconds
	}
	e.logf("%stotal %.2f", line, total)
	summary := fmt.Sprintf("%s after %s", r.Status, counted(r.Iterations, "iteration", "iterations"))
	if m := r.Measures; r.Solution != nil && r.Ray == nil {
		summary += fmt.Sprintf(": objective %.10g, primal %.1e, dual %.1e, gap %.1e", m.Objective, m.Primal, m.Dual, m.Gap)
	}
	if e.Log(summary); r.Reason != "" {
		e.Log(r.Reason)
	}
}
