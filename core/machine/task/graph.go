package task

import (
	"slices"
	"sync"
	"sync/atomic"

	"cantle/core/machine/memory"
)

// Graph is a set of tasks 0, 1, … with dependencies. Every edge goes from a lower number to
// a higher one, so index order is a valid serial schedule; among ready tasks, the lowest
// starts first. Once built, a graph may be run any number of times, concurrently too.
type Graph struct {
	successors   [][]int32
	predecessors []int32
}

// NewGraph returns n tasks without dependencies.
func NewGraph(n int) *Graph {
	return &Graph{successors: make([][]int32, n), predecessors: make([]int32, n)}
}

// Add appends a task and returns its number. It unwinds as memory.Make does.
func (g *Graph) Add() int {
	memory.RequireIndex(g.Len()+1, "tasks in one factorization")
	g.successors = append(g.successors, nil)
	g.predecessors = append(g.predecessors, 0)
	return g.Len() - 1
}

// Len returns the number of tasks.
func (g *Graph) Len() int { return len(g.successors) }

// Edge makes task after wait for task before, which must have the lower number.
func (g *Graph) Edge(before, after int) {
	if before >= after {
		panic("task: an edge must lead to a higher-numbered task")
	}
	g.successors[before] = append(g.successors[before], int32(after))
	g.predecessors[after]++
}

// Run calls body for each task of g, after those it waits for, and returns when all are done.
func (w *Worker) Run(g *Graph, body func(w *Worker, i int)) {
	if r := w.pool.recorder; r != nil && g.Len() > 1 {
		r.run(w, g, body)
		return
	}
	if g.Len() <= 1 || w.Threads() == 1 {
		w.For(g.Len(), body)
		return
	}
	f := &frontier{graph: g, waiting: slices.Clone(g.predecessors)}
	for i, count := range f.waiting {
		if count == 0 {
			f.ready = append(f.ready, int32(i)) // ascending, so already a heap
		}
	}
	f.count.Store(int32(len(f.ready)))
	j := newJob(g.Len(), body)
	j.frontier = f
	w.complete(j)
}

// frontier is the state of one run of a graph.
type frontier struct {
	graph   *Graph
	count   atomic.Int32 // len(ready), for thieves to read without the lock
	mutex   sync.Mutex
	waiting []int32
	ready   []int32 // a binary min-heap
}

func (f *frontier) pop() (i int, ok bool) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	heap, last := f.ready, len(f.ready)-1
	if last < 0 {
		return 0, false
	}
	i, heap[0] = int(heap[0]), heap[last]
	for parent, child := 0, 1; child < last; parent, child = child, 2*child+1 {
		if child+1 < last && heap[child+1] < heap[child] {
			child++
		}
		if heap[parent] < heap[child] {
			break
		}
		heap[parent], heap[child] = heap[child], heap[parent]
	}
	f.ready = heap[:last]
	f.count.Store(int32(last))
	return i, true
}

// release makes ready the tasks that waited only for i, and returns how many are now ready in all.
func (f *frontier) release(i int) int {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for _, next := range f.graph.successors[i] {
		if f.waiting[next]--; f.waiting[next] > 0 {
			continue
		}
		heap := append(f.ready, next)
		for child := len(heap) - 1; child > 0 && heap[child] < heap[(child-1)/2]; child = (child - 1) / 2 {
			heap[child], heap[(child-1)/2] = heap[(child-1)/2], heap[child]
		}
		f.ready = heap
	}
	f.count.Store(int32(len(f.ready)))
	return len(f.ready)
}
