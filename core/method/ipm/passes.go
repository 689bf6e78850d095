package ipm

import (
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
)

// passes runs loops over the chunks.
type passes struct {
	w       *task.Worker
	reducer reduce.Reducer
	chunks  []chunk
	tallies []tally
	total   tally
}

// tally holds the sums and the maxima of one pass; each pass names its own.
type tally struct {
	sum [10]float64
	max [17]float64 // the last is for a stop
}

func (t *tally) note(k int, value float64) {
	if value > t.max[k] {
		t.max[k] = value
	}
}

// scratch is a worker's space for one chunk.
type scratch struct {
	a [chunkSize]float64
	b [2 * chunkSize]float64
}

// each runs body on every chunk, in parallel. After a stop it skips chunks, as tally does, and
// leaves its output undefined.
func (s *passes) each(body func(w *task.Worker, c *chunk)) {
	s.w.Ranges(len(s.chunks), chunksPerTask, func(w *task.Worker, lo, hi int) {
		if w.Err() != nil {
			return
		}
		for k := lo; k < hi; k++ {
			body(w, &s.chunks[k])
		}
	})
}

// eachToTheEnd is each for the passes on which the best point depends, which no stop cuts short.
func (s *passes) eachToTheEnd(body func(w *task.Worker, c *chunk)) {
	s.w.Ranges(len(s.chunks), chunksPerTask, func(w *task.Worker, lo, hi int) {
		for k := lo; k < hi; k++ {
			body(w, &s.chunks[k])
		}
	})
}

// tally runs body on every chunk, and combines over chunks and ranks, in a fixed order, the
// first sums and maxima of the tallies. Maxima start at zero; a NaN shows in the sums only.
func (s *passes) tally(sums, maxima int, body func(w *task.Worker, c *chunk, t *tally)) tally {
	s.w.Ranges(len(s.chunks), chunksPerTask, func(w *task.Worker, lo, hi int) {
		t := &s.tallies[lo/chunksPerTask]
		if *t = (tally{}); w.Err() != nil {
			return
		}
		for k := lo; k < hi; k++ {
			body(w, &s.chunks[k], t)
		}
	})
	total := &s.total
	*total = tally{}
	for i := range s.tallies {
		for k, value := range s.tallies[i].sum[:sums] {
			total.sum[k] += value
		}
		for k, value := range s.tallies[i].max[:maxima] {
			total.note(k, value)
		}
	}
	if sums > 0 {
		s.reducer.Sum(total.sum[:sums])
	}
	if maxima > 0 {
		s.maxAndStop(total.max[:maxima+1])
	}
	return *total
}

// maxAndStop takes maxima over the ranks. In a last element it passes one rank's stop on to the
// others, which would otherwise go on to the end of the step.
func (s *passes) maxAndStop(values []float64) {
	stop := &values[len(values)-1]
	if s.w.Err() != nil {
		*stop = 1
	}
	if s.reducer.Max(values); *stop > 0 {
		s.w.Stop(s.stopped())
	}
}

// stopped returns the cause, if any rank has been told to stop.
func (s *passes) stopped() error { return s.reducer.Agree(s.w.Err()) }
