package dense

import (
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

// tilePlan builds the task graph of a tiling. The scheduler prefers low numbers, so the order
// in which tasks are added is their priority.
type tilePlan struct {
	count   int
	graph   *task.Graph
	tasks   []tileTask
	writer  []int   // by tile: the latest task that writes it
	readers [][]int // by packed slot: the tasks that read its present contents
}

// planTiles returns the tasks that eliminate the first steps of count tile columns. It looks
// ahead: panel k+1 is updated and factored before the rest of step k, which then hides it.
func planTiles(count, steps int) (*task.Graph, []tileTask) {
	p := tilePlan{count: count, graph: task.NewGraph(0),
		writer: make([]int, count*count), readers: make([][]int, panelSlots*count)}
	arrays.Fill(p.writer, -1)
	p.addPanel(0)
	for k := range steps {
		for i := k + 1; i < count; i++ {
			p.addUpdate(i, k+1, k)
		}
		if k+1 < steps {
			p.addPanel(k + 1)
		}
		for j := k + 2; j < count; j++ {
			for i := j; i < count; i++ {
				p.addUpdate(i, j, k)
			}
		}
	}
	return p.graph, p.tasks
}

// add appends a task that follows the previous writer of its tile.
func (p *tilePlan) add(i, j, k int) int {
	id := p.graph.Add()
	p.tasks = append(p.tasks, tileTask{int32(i), int32(j), int32(k)})
	if previous := p.writer[i+j*p.count]; previous >= 0 {
		p.graph.Edge(previous, id)
	}
	p.writer[i+j*p.count] = id
	return id
}

func (p *tilePlan) addPanel(k int) {
	for i := k; i < p.count; i++ {
		id, slot := p.add(i, k, k), packedSlot(p.count, i, k)
		if i > k {
			p.read(id, k, k)
		}
		for _, reader := range p.readers[slot] {
			p.graph.Edge(reader, id)
		}
		p.readers[slot] = p.readers[slot][:0]
	}
}

func (p *tilePlan) addUpdate(i, j, k int) {
	id := p.add(i, j, k)
	p.read(id, i, k)
	if j != i {
		p.read(id, j, k)
	}
}

// read records that task id needs the packed tile (i, k).
func (p *tilePlan) read(id, i, k int) {
	p.graph.Edge(p.writer[i+k*p.count], id)
	slot := packedSlot(p.count, i, k)
	p.readers[slot] = append(p.readers[slot], id)
}

// packedSlot returns the place of tile (i, k) of L among the packed tiles.
func packedSlot(count, i, k int) int { return k%panelSlots*count + i }
