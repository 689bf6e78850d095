package driver

import (
	"fmt"
	"strings"

	"cantle/core/machine/kernel"
	"cantle/core/method/ipm"
	"cantle/core/model"
)

func (j *job) logf(format string, args ...any) { j.Log(fmt.Sprintf(format, args...)) }

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// logProblem is collective.
func (j *job) logProblem() {
	p := j.problem
	sizes := make([]float64, 5)
	for i := range p.Scenarios {
		b := p.Scenarios[i].Base
		for k, size := range [...]int{1, b.Rows(), b.Columns(), b.A.Entries() + b.T.Entries() + len(b.Array(model.FValue)), b.Q.Entries()} {
			sizes[k] += float64(size)
		}
	}
	j.comm.Sum(sizes)
	first, kind := p.First, "LP"
	if int(sizes[4])+first.Q.Entries() > 0 {
		kind = "QP"
	}
	j.logf("%s: %s, %s, %s", strings.TrimSpace(kind+" "+p.Name), counted(first.Rows()+int(sizes[1]), "row", "rows"),
		counted(first.Columns()+int(sizes[2]), "column", "columns"), counted(first.A.Entries()+int(sizes[3]), "entry", "entries"))
	if sizes[0] > 0 {
		j.logf("structure: %s, and a first stage of %s and %s", counted(int(sizes[0]), "scenario", "scenarios"),
			counted(first.Rows(), "row", "rows"), counted(first.Columns(), "column", "columns"))
	}
}

// use records the method that is about to run.
func (j *job) use(method string) {
	j.result.Method = method
	j.logf("method %s, kernel %s, threads %d, ranks %d", method, kernel.Active(), j.Worker.Threads(), j.comm.Size())
}

func (j *job) logIterationHeader() {
	j.Log("iter        objective   dual objective   primal     dual      gap       mu  step p/d  solves  seconds")
}

func (j *job) logIteration(i Iteration, p ipm.Progress) {
	repaired := ""
	if p.Perturbed > 0 {
		repaired = fmt.Sprintf("  %d pivots perturbed", p.Perturbed)
	}
	j.logf("%4d %16.9e %16.9e %8.1e %8.1e %8.1e %8.1e %4.2f %4.2f %7d %8.2f%s", i.Number, i.Objective, i.DualObjective,
		i.PrimalResidual, i.DualResidual, i.Gap, p.Mu, p.PrimalStep, p.DualStep, p.Solves, j.phases.elapsed().Seconds(), repaired)
}

func (j *job) logResult() {
	r := j.result
	j.logf("seconds: %s", &j.phases)
	summary := fmt.Sprintf("%s after %s", r.Status, counted(r.Iterations, "iteration", "iterations"))
	if m := r.Measures; r.Solution != nil && r.Ray == nil {
		summary += fmt.Sprintf(": objective %.10g, primal %.1e, dual %.1e, gap %.1e", m.Objective, m.Primal, m.Dual, m.Gap)
	}
	if j.Log(summary); r.Reason != "" {
		j.Log(r.Reason)
	}
}
