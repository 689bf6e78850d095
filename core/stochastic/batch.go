package stochastic

import (
	"cmp"
	"fmt"
	"math"
	"sync"

	"cantle/core/machine/arrays"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/solve/batch"
)

// Batch solves each scenario of a stream as a problem of its own; they have one base and no first stage. The result has
// the members' vectors end to end, with NaN for those that have none, and Ray only if some rank's member has one. Each rank
// has its own members, and only a failure or a stop is shared.
func (s *Study) Batch(members *model.Stream, base *model.Block) (r *Report, point, ray *model.Solution, err error) {
	n, m := base.Columns(), base.Rows()
	blank := func() *model.Solution {
		columns, rows := s.vectors(2, n*members.Count), s.vectors(1, m*members.Count)
		return &model.Solution{X: arrays.Fill(columns[0], math.NaN()), Y: arrays.Fill(rows[0], math.NaN()), Z: arrays.Fill(columns[1], math.NaN())}
	}
	put := func(all, own *model.Solution, k int) {
		copy(all.X[k*n:], own.X)
		copy(all.Y[k*m:], own.Y)
		copy(all.Z[k*n:], own.Z)
	}
	if err := reduce.Try(s.Ranks, func() error { point = blank(); return nil }); err != nil {
		return nil, nil, nil, err
	}
	rays := sync.OnceValue(func() *model.Solution { ray = blank(); return ray })
	sweep := sweep{Study: s, engine: s.newEngine(members.Problem, members.Offset, "member"), stream: members}
	defer sweep.engine.Close()
	sweep.visit = func(_ *model.Problem, first, _ int) (func(*batch.Outcome), func()) {
		return func(o *batch.Outcome) {
			if o.Solution != nil && o.Status == model.Unbounded {
				put(point, &model.Solution{X: o.Solution.X}, first+o.Member)
			} else if o.Solution != nil && o.Status != model.Infeasible {
				put(point, o.Solution, first+o.Member)
			}
			if o.Ray != nil {
				put(rays(), o.Ray, first+o.Member)
			}
		}, nil
	}
	err = sweep.run()
	if reduce.Any(s.Ranks, ray != nil) && (err == nil || model.StopStatus(err) != model.Unsolved) {
		err = cmp.Or(reduce.Try(s.Ranks, func() error { rays(); return nil }), err)
	}
	r = newReport()
	r.Series[Objectives], r.Series[Statuses], r.Iterations = sweep.objectives, sweep.statuses, sweep.iterations
	var count int
	if r.Status, count = worst(sweep.statuses); r.Status != model.Optimal {
		r.Reason = fmt.Sprintf("%d of %d members ended so", count, members.Count)
	}
	r, err = r.ended(err)
	return r, point, ray, err
}
