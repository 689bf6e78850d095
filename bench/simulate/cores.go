package main

import (
	"errors"
	"runtime"
	"slices"
	"time"

	"cantle/core/files/mps"
	"cantle/core/linalg/dense"
	"cantle/core/linalg/ldl"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
)

const (
	// repeats is the number of timings of which the median is taken.
	repeats = 9
	// iterations is a typical number of factorizations, by which the ordering sets its effort.
	iterations = 40
)

// median sorts times.
func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[len(times)/2]
}

var coreCounts = []int{1, 2, 4, 8, 16, 32, 64}

type coreFigures struct {
	Cores    []int
	Overhead time.Duration // of the queue, for one task
	Problems []problemFigures
}

type problemFigures struct {
	Rows     int
	Entries  int64 // of L
	Inherent [4]float64
	Phases   [3]phaseFigures // the factorization, and the forward and backward solves
}

type phaseFigures struct {
	Tasks        int
	Measured     [2]time.Duration // on 1 and 2 threads
	Queued, Free []time.Duration  // by Cores, with the queue's overhead and without
	Span         time.Duration    // on any number of cores
}

// machine is the real pools of one and of two threads.
type machine struct {
	workers  [2]*task.Worker
	overhead time.Duration
}

func simulateCores(paths []string) (coreFigures, error) {
	if runtime.GOMAXPROCS(0) < 2 {
		return coreFigures{}, errors.New("measuring the queue needs two cores")
	}
	pool := task.NewPool(2)
	defer pool.Close()
	m := machine{workers: [2]*task.Worker{task.Serial(), pool.Main()}}
	m.measureQueue()
	figures := coreFigures{Cores: coreCounts, Overhead: m.overhead}
	for _, path := range paths {
		problem, err := m.study(path)
		if err != nil {
			return figures, err
		}
		figures.Problems = append(figures.Problems, problem)
	}
	return figures, nil
}

// measureQueue finds the time that a second thread adds to each of many short tasks. They are
// not empty, or one thread would keep the queue in its own cache.
func (m *machine) measureQueue() {
	const tasks, length = 4000, time.Microsecond
	graph := task.NewGraph(tasks)
	took, _ := m.measure(func() {}, func(w *task.Worker) {
		w.Run(graph, func(*task.Worker, int) {
			for start := time.Now(); time.Since(start) < length; {
			}
		})
	})
	m.overhead = max(2*took[1]-took[0], 0) / tasks
}

// measure times work on each pool and records it, by turns so that all three see the same machine.
// It returns the medians, of each strand too. prepare runs untimed before each run.
func (m *machine) measure(prepare func(), work func(w *task.Worker)) (medians [2]time.Duration, strands []task.Strand) {
	var times [2][repeats]time.Duration
	var recordings [repeats][]task.Strand
	for i := range repeats {
		for k, w := range slices.Backward(m.workers[:]) {
			for range 2 { // the first run fills the caches
				prepare()
				start := time.Now()
				work(w)
				times[k][i] = time.Since(start)
			}
		}
		prepare()
		recordings[i] = task.Record(m.workers[0], func() { work(m.workers[0]) })
	}
	strands = recordings[0]
	for k := range strands {
		var durations [repeats]time.Duration
		for i, recording := range recordings {
			durations[i] = recording[k].Duration
		}
		strands[k].Duration = median(durations[:])
	}
	return [2]time.Duration{median(times[0][:]), median(times[1][:])}, strands
}

func (m *machine) phase(prepare func(), work func(w *task.Worker)) phaseFigures {
	measured, strands := m.measure(prepare, work)
	f := phaseFigures{Measured: measured, Span: replay(strands, len(strands), 0)}
	for _, s := range strands {
		if s.Queued {
			f.Tasks++
		}
	}
	for _, cores := range coreCounts {
		f.Free, f.Queued = append(f.Free, replay(strands, cores, 0)), append(f.Queued, replay(strands, cores, m.overhead))
	}
	f.Queued[0] = f.Free[0] // one thread uses no queue
	return f
}

// study factors a matrix with the pattern of the LP's normal equations, and solves with it.
func (m *machine) study(path string) (f problemFigures, err error) {
	w, arena := m.workers[1], memory.NewArena(0)
	defer arena.Release()
	p, err := mps.Read(w, arena, path, mps.Options{Warn: func(string) {}})
	if err != nil {
		return f, err
	}
	normal, err := kkt.NewNormal(w, arena, p.First, iterations)
	if err != nil {
		return f, err
	}
	analysis, err := ldl.Analyse(w, arena, normal.Lower, normal.Tree)
	if err != nil {
		return f, err
	}
	factor, err := analysis.NewFactor(arena)
	if err != nil {
		return f, err
	}
	n := analysis.Order()
	values, signs := laplacian(normal.Lower), slices.Repeat([]int8{1}, n)
	ones, x := slices.Repeat([]float64{1}, n), make([]float64, n)
	note := func(failure error) { err = errors.Join(err, failure) }
	reset := func() { copy(x, ones) }
	f = problemFigures{Rows: n, Entries: normal.Tree.Entries(), Inherent: inherent(normal.Tree)}
	f.Phases[0] = m.phase(reset, func(w *task.Worker) {
		_, failure := factor.FactorSigned(w, values, signs, dense.Repair{})
		note(failure)
	})
	f.Phases[1] = m.phase(reset, func(w *task.Worker) { note(factor.Forward(w, x)) })
	f.Phases[2] = m.phase(reset, func(w *task.Worker) { note(factor.Backward(w, x)) })
	return f, err
}

// laplacian returns the values of I plus the Laplacian of a lower triangle's graph. Without
// pivoting, any positive definite values take the same time.
func laplacian(lower *sparse.Matrix) []float64 {
	values, degrees := slices.Repeat([]float64{-1}, lower.Entries()), make([]float64, lower.Cols)
	for j := range lower.Cols {
		below := lower.Pattern(j)[1:]
		values[lower.Start[j]] = 1 + degrees[j] + float64(len(below))
		for _, i := range below {
			degrees[i]++
		}
	}
	return values
}
