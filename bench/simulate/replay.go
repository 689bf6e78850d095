package main

import (
	"container/heap"
	"time"

	"cantle/core/machine/task"
)

// replay returns the time that strands take on the given number of cores. A free core takes the
// ready strand that ran first in the recording. Tasks pass through one queue, one at a time, and
// each holds it and its own core for the overhead.
func replay(strands []task.Strand, cores int, overhead time.Duration) (now time.Duration) {
	waiting, successors := make([]int, len(strands)), make([][]int, len(strands))
	var ready, running events
	for i, s := range strands {
		if waiting[i] = len(s.After); waiting[i] == 0 {
			heap.Push(&ready, event{strand: i})
		}
		for _, before := range s.After {
			successors[before] = append(successors[before], i)
		}
	}
	var queueFree time.Duration
	for len(ready)+len(running) > 0 {
		for len(ready) > 0 && len(running) < cores {
			i, start := heap.Pop(&ready).(event).strand, now
			if strands[i].Queued {
				queueFree = max(queueFree, now) + overhead
				start = queueFree
			}
			heap.Push(&running, event{start + strands[i].Duration, i})
		}
		ended := heap.Pop(&running).(event)
		now = ended.time
		for _, next := range successors[ended.strand] {
			if waiting[next]--; waiting[next] == 0 {
				heap.Push(&ready, event{strand: next})
			}
		}
	}
	return now
}

type event struct {
	time   time.Duration
	strand int
}

// events is a heap, by time and then by strand.
type events []event

func (e events) Len() int      { return len(e) }
func (e events) Swap(i, j int) { e[i], e[j] = e[j], e[i] }
func (e *events) Push(x any)   { *e = append(*e, x.(event)) }

func (e events) Less(i, j int) bool {
	return e[i].time < e[j].time || e[i].time == e[j].time && e[i].strand < e[j].strand
}

func (e *events) Pop() any {
	last := (*e)[len(*e)-1]
	*e = (*e)[:len(*e)-1]
	return last
}
