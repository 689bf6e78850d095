package task

// For runs body for each i in [0, n), in parallel, and returns when all are done. Tasks
// start in index order. One should take a few microseconds at least.
func (w *Worker) For(n int, body func(w *Worker, i int)) {
	if r := w.pool.recorder; r != nil && n > 1 {
		r.run(w, NewGraph(n), body)
		return
	}
	if n <= 1 || w.Threads() == 1 {
		for i := range n {
			body(w, i)
			if n > 1 {
				w.tickIfDue()
			}
		}
		return
	}
	w.complete(newJob(n, body))
}

// Ranges cuts [0, n) into pieces of length grain and runs body on each, in parallel.
// The piece [lo, hi) has the number lo/grain.
func (w *Worker) Ranges(n, grain int, body func(w *Worker, lo, hi int)) {
	w.For(Pieces(n, grain), func(w *Worker, i int) { body(w, i*grain, min(n, (i+1)*grain)) })
}

// Pieces returns the number of pieces that Ranges makes.
func Pieces(n, grain int) int { return (n + grain - 1) / grain }

// Map fills results[i] with body(i), in parallel. Folding the results in index order is
// then a reduction whose bits do not depend on the thread count.
func Map[T any](w *Worker, results []T, body func(w *Worker, i int) T) []T {
	w.For(len(results), func(w *Worker, i int) { results[i] = body(w, i) })
	return results
}

// Try is For with tasks that can fail. It runs them all and returns the error of lowest index.
func (w *Worker) Try(n int, body func(w *Worker, i int) error) error {
	for _, err := range Map(w, make([]error, n), body) {
		if err != nil {
			return err
		}
	}
	return nil
}

// RangesUntilStop is Ranges without the pieces that come after a stop.
func (w *Worker) RangesUntilStop(n, grain int, body func(w *Worker, lo, hi int)) {
	w.For(Pieces(n, grain), func(w *Worker, i int) {
		if w.Err() == nil {
			body(w, i*grain, min(n, (i+1)*grain))
		}
	})
}
