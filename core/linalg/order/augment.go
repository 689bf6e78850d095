package order

import "math"

const (
	unreached = math.MaxInt64
	// closed is the distance of a row that a failed search has reached. No later augmenting
	// path can pass through it, so a singular matrix costs no more than a regular one.
	closed = -1
)

// pathSearch is the state of Dijkstra's algorithm over the rows.
type pathSearch struct {
	distance []int64
	from     []int32 // the column from which each row was reached
	reached  []int32
	level    []int32 // rows at the current distance, which bypass the heap
	heap     rowHeap
	end      int32 // the nearest free row so far
	shortest int64 // its distance
}

func (s *pathSearch) reset(n int) {
	s.distance, s.from = refill(s.distance, n, unreached), resize(s.from, n)
}

// augment matches the column root if it can, and returns the number of arcs it read.
func (m *assignment) augment(root int32) (work int) {
	s := &m.search
	s.reached, s.level, s.heap = s.reached[:0], s.level[:0], s.heap[:0]
	s.end, s.shortest = none, unreached
	work = m.relax(root, 0)
	for next := 0; next < len(s.level) || len(s.heap) > 0; {
		var i int32
		if next < len(s.level) {
			i = s.level[next]
			next++
		} else if entry := s.heap.pop(); entry.distance == s.distance[entry.row] {
			i = entry.row
		} else {
			continue
		}
		if s.distance[i] >= s.shortest {
			break
		}
		work += m.relax(m.columnOf[i], s.distance[i])
	}
	if s.end == none {
		for _, i := range s.reached {
			s.distance[i] = closed
		}
		return work + 1
	}
	m.flipPath(root)
	return work
}

// relax follows the arcs of column j, which lies at the given distance.
func (m *assignment) relax(j int32, distance int64) (work int) {
	s, column, offset := &m.search, m.column(j), distance-m.v[j]
	for k, e := range column {
		i := e.row
		d := offset + int64(e.cost) - m.u[i]
		if d >= s.shortest || d >= s.distance[i] {
			continue
		}
		if s.distance[i] == unreached {
			s.reached = append(s.reached, i)
		}
		s.distance[i], s.from[i] = d, j
		switch {
		case m.columnOf[i] == none:
			if s.end, s.shortest = i, d; d == distance {
				return k + 1
			}
		case d == distance:
			s.level = append(s.level, i)
		default:
			s.heap.push(rowDistance{d, i})
		}
	}
	return len(column)
}

// flipPath moves the duals so that the path found is tight, and exchanges its arcs.
func (m *assignment) flipPath(root int32) {
	s := &m.search
	m.v[root] += s.shortest
	for _, i := range s.reached {
		if gap := s.shortest - s.distance[i]; gap > 0 {
			m.u[i] -= gap
			m.v[m.columnOf[i]] += gap
		}
		s.distance[i] = unreached
	}
	for i := s.end; i != none; {
		j := s.from[i]
		m.columnOf[i] = j
		i, m.rowOf[j] = m.rowOf[j], i
	}
}

// restoreFeasibility lowers the duals of the closed rows, which later searches did not follow,
// until none of their arcs has a negative reduced cost.
func (m *assignment) restoreFeasibility() {
	for i, distance := range m.search.distance {
		if distance == closed {
			for _, e := range m.column(int32(i)) {
				m.u[i] = min(m.u[i], int64(e.cost)-m.v[e.row])
			}
		}
	}
}

type rowDistance struct {
	distance int64
	row      int32
}

// rowHeap is a binary heap; container/heap would allocate for each entry.
type rowHeap []rowDistance

func (h *rowHeap) push(entry rowDistance) {
	*h = append(*h, entry)
	h.raise(len(*h)-1, entry)
}

func (h rowHeap) raise(k int, entry rowDistance) {
	for ; k > 0 && h[(k-1)/2].distance > entry.distance; k = (k - 1) / 2 {
		h[k] = h[(k-1)/2]
	}
	h[k] = entry
}

func (h *rowHeap) pop() rowDistance {
	x, last := *h, len(*h)-1
	top, hole := x[0], 0
	for child := 1; child < last; child = 2*hole + 1 {
		if child+1 < last && x[child+1].distance < x[child].distance {
			child++
		}
		x[hole], hole = x[child], child
	}
	x.raise(hole, x[last])
	*h = x[:last]
	return top
}
