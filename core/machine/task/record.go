package task

import "time"

// Strand is a stretch of work without parallelism: a task, or a part of one between its loops.
type Strand struct {
	Duration time.Duration
	Queued   bool  // it starts a task, which a worker must first take from a queue
	After    []int // the earlier strands that it waits for
}

// Record runs body on one thread, and returns its strands in the order in which they ran. Where work
// is not cut by the thread count, they are the task graph of a run on any number of threads.
// body must start its loops on w, whose pool must have one thread.
func Record(w *Worker, body func()) []Strand {
	if w.Threads() != 1 {
		panic("task: a recording needs a pool of one thread")
	}
	r := new(recorder)
	w.pool.recorder = r
	defer func() { w.pool.recorder = nil }()
	r.begin(Strand{})
	body()
	r.end()
	return r.strands
}

// recorder times the last of its strands.
type recorder struct {
	strands []Strand
	start   time.Time
}

func (r *recorder) begin(s Strand) {
	r.strands = append(r.strands, s)
	r.start = time.Now()
}

// end returns the number of the strand that it ends.
func (r *recorder) end() int {
	last := len(r.strands) - 1
	r.strands[last].Duration = time.Since(r.start)
	return last
}

// run is Worker.Run: the running strand forks into the tasks, and a new one joins them.
func (r *recorder) run(w *Worker, g *Graph, body func(w *Worker, i int)) {
	fork := r.end()
	after := make([][]int, g.Len())
	var join []int
	for i, successors := range g.successors {
		if after[i] == nil {
			after[i] = []int{fork}
		}
		r.begin(Strand{Queued: true, After: after[i]})
		body(w, i)
		last := r.end()
		for _, next := range successors {
			after[next] = append(after[next], last)
		}
		if len(successors) == 0 {
			join = append(join, last)
		}
	}
	r.begin(Strand{After: join})
}
