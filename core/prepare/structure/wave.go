package structure

import (
	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// The states of a vertex that is not in the wave.
const (
	unvisited = -1
	settled   = -2 // in the border or in a piece, and so out of the graph
)

// wave is a breadth-first search of the graph whose vertices are a matrix's columns and then its rows.
// It starts from one side, to which the even levels so belong.
type wave struct {
	w       *task.Worker
	lines   [2]*sparse.Matrix
	columns int32
	at      []int32 // by vertex: its position in queue, or a state
	queue   []int32
	starts  []int // of each level in queue, and the end of the last
}

func newWave(w *task.Worker, arena *memory.Arena, lines [2]*sparse.Matrix) *wave {
	vertices := lines[ofColumns].Cols + lines[ofRows].Cols
	return &wave{w: w, lines: lines, columns: int32(lines[ofColumns].Cols),
		at: arrays.Fill(memory.Make[int32](arena, vertices), unvisited), queue: memory.Make[int32](arena, vertices)[:0]}
}

// neighbours returns those of v, less an offset.
func (s *wave) neighbours(v int32) (list []int32, offset int32) {
	if v < s.columns {
		return s.lines[ofColumns].Pattern(int(v)), s.columns
	}
	return s.lines[ofRows].Pattern(int(v - s.columns)), 0
}

// depth returns the number of levels.
func (s *wave) depth() int { return len(s.starts) - 1 }

// farthest returns a vertex of the last odd level.
func (s *wave) farthest() int32 { return s.queue[s.starts[s.depth()&^1-1]] }

// withdraw empties the wave. What has not been settled can be visited again.
func (s *wave) withdraw() {
	for _, v := range s.queue {
		if s.at[v] >= 0 {
			s.at[v] = unvisited
		}
	}
	s.queue, s.starts = s.queue[:0], append(s.starts[:0], 0)
}

// beginAt starts anew from a vertex.
func (s *wave) beginAt(v int32) {
	s.withdraw()
	s.at[v], s.queue, s.starts = 0, append(s.queue, v), append(s.starts, 1)
}

// beginBeside starts anew from the neighbours of some vertices of one side.
func (s *wave) beginBeside(vertices []int32) {
	s.withdraw()
	s.addLevel(vertices)
}

// addLevel adds the unvisited neighbours of some vertices of one side, and reports whether there were any.
// Once the worker is stopped there are none.
func (s *wave) addLevel(vertices []int32) bool {
	at, queue := s.at, s.queue
	for k, v := range vertices {
		if k%pollColumns == 0 && s.w.Err() != nil {
			break
		}
		if k%fetchAhead == 0 {
			s.fetch(vertices[k:min(k+fetchAhead, len(vertices))])
		}
		list, offset := s.neighbours(v)
		for _, u := range list {
			if u += offset; at[u] == unvisited {
				at[u], queue = int32(len(queue)), append(queue, u)
			}
		}
	}
	if len(queue) == len(s.queue) {
		return false
	}
	s.queue, s.starts = queue, append(s.starts, len(queue))
	return true
}

// spread adds levels until it has at least so many, and so many vertices. It reports whether there were enough.
func (s *wave) spread(depth, size int) bool {
	for s.depth() < depth || len(s.queue) < size {
		if s.depth() == 0 || !s.addLevel(s.queue[s.starts[s.depth()-1]:]) {
			return false
		}
	}
	return true
}
