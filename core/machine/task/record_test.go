package task

import (
	"reflect"
	"testing"
	"time"
)

func TestRecordGivesTheGraphOfNestedWork(t *testing.T) {
	const pause = 2 * time.Millisecond
	g := NewGraph(3)
	g.Edge(0, 2)
	w := Serial()
	strands := Record(w, func() {
		w.Run(g, func(w *Worker, i int) {
			if i == 0 {
				w.For(2, func(w *Worker, k int) { w.For(1, func(*Worker, int) { time.Sleep(time.Duration(k) * pause) }) })
			}
		})
	})
	want := []Strand{
		{},
		{Queued: true, After: []int{0}}, // task 0, up to its loop
		{Queued: true, After: []int{1}},
		{Queued: true, After: []int{1}},
		{After: []int{2, 3}},            // the rest of task 0
		{Queued: true, After: []int{0}}, // task 1
		{Queued: true, After: []int{4}}, // task 2
		{After: []int{5, 6}},
	}
	if len(strands) > 3 && strands[3].Duration < pause {
		t.Errorf("a sleep of %v took %v", pause, strands[3].Duration)
	}
	for k := range strands {
		strands[k].Duration = 0
	}
	if !reflect.DeepEqual(strands, want) {
		t.Errorf("got %v, want %v", strands, want)
	}
}
