package dense

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"

	"cantle/core/machine/task"
)

// The plan runs on counters in place of numbers: each task must find its tile updated by all
// earlier steps, and the packed tiles of its own step in their slots, from start to end.
func TestPlanOrdersEveryAccess(t *testing.T) {
	const count, steps = 9, 7
	graph, tasks := planTiles(count, steps)
	w, rng := poolOf(t, 5).Main(), rand.New(rand.NewPCG(1, 2))
	for range 10 {
		var mutex sync.Mutex
		var applied [count][count]int
		holds := map[int]int{} // by slot: one more than the step that wrote it
		delays := rng.Perm(len(tasks))
		w.Run(graph, func(_ *task.Worker, id int) {
			i, j, k := int(tasks[id].i), int(tasks[id].j), int(tasks[id].k)
			ready := func() bool {
				return applied[i][j] == k && (i == k || holds[packedSlot(count, j, k)] == k+1) &&
					(j == k || holds[packedSlot(count, i, k)] == k+1)
			}
			mutex.Lock()
			defer mutex.Unlock()
			readyAtStart := ready()
			mutex.Unlock()
			for range delays[id] * delays[id] / 200 {
				runtime.Gosched()
			}
			mutex.Lock()
			if !readyAtStart || !ready() {
				t.Errorf("task %+v ran out of order", tasks[id])
			}
			if applied[i][j]++; j == k {
				holds[packedSlot(count, i, k)] = k + 1
			}
		})
		if applied[count-1][count-1] != steps {
			t.Errorf("the last tile had %d updates, want %d", applied[count-1][count-1], steps)
		}
	}
}
