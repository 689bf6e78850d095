package structure

import (
	"maps"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// The labels of what lies in no piece.
const (
	shared  = -1 // a first-stage column or row
	linking = -2 // a row with entries in several pieces
)

// pollColumns is the number of columns between two looks at Worker.Err in a pass over a matrix.
const pollColumns = 1 << 14

// partition is a flat problem cut into pieces: blocks, or connected components that will make up blocks.
type partition struct {
	flat          *model.Block
	pieces        []piece
	found         []changeList // the changes of the pieces that have been matched
	columns, rows side
	coupling      *sparse.Matrix // column i has the entries that row i of a piece has in shared columns
	links         *sparse.Matrix // nil, or for each piece the complements of the linking rows of its entries
	border        int            // the shared columns that pieces touch, and the linking rows
	linkingRows   int
	shape
}

// side is the partition of the columns, or of the rows.
type side struct {
	label   []int32 // the piece, shared or linking
	place   []int32 // the index within the piece; outside pieces, the complement of the flat index
	start   []int32 // of each piece in members
	members []int32 // by piece: ascending, and once it is matched in the order of its template
}

func (s *side) of(piece int32) []int32 { return s.members[s.start[piece]:s.start[piece+1]] }

// labelling gives each column its piece, or shared. Where the search for a border has left the rows'
// labels too, no row is linking, and the pieces are numbered without gaps up to count.
type labelling struct {
	columns, rows []int32
	count         int
	shape
}

// rankNumbers turns block numbers into labels from 0 on, in the same order.
func rankNumbers(arena *memory.Arena, numbers []int32) ([]int32, error) {
	rank, previous := map[int32]int32{}, int32(0)
	for j, number := range numbers {
		if number < 0 {
			return nil, model.Invalid("column %d has the block number %d; it must be 0 for the first stage, or positive", j, number)
		}
		if number != previous && number > 0 {
			rank[number], previous = 0, number
		}
	}
	for k, number := range slices.Sorted(maps.Keys(rank)) {
		rank[number] = int32(k)
	}
	rank[0] = shared
	labels := memory.Make[int32](arena, len(numbers))
	for j, number := range numbers {
		labels[j] = rank[number]
	}
	return labels, nil
}

// newPartition takes over the labels. With looseRows, each row that has only shared columns
// is a piece, since it may be a scenario's.
func newPartition(w *task.Worker, arena *memory.Arena, flat *model.Block, l labelling, looseRows bool) (*partition, error) {
	pt := &partition{flat: flat, columns: side{label: l.columns}, rows: side{label: l.rows}, shape: l.shape}
	if l.rows == nil || offDiagonal(flat.Q) > 0 {
		shareCoupledColumns(arena, flat.Q, l.columns)
		l.count = compact(arena, l.columns)
		if err := pt.labelRows(w, arena); err != nil {
			return nil, err
		}
		for i, label := range pt.rows.label {
			if label == linking {
				pt.linkingRows++
			} else if label == shared && looseRows {
				pt.rows.label[i] = int32(l.count)
				l.count++
			}
		}
	}
	if err := arena.Check(int64(l.count) * bytesPerPiece); err != nil {
		return nil, err
	}
	pt.pieces = newPieces(arena, l.count)
	together(w, func() { pt.gatherCoupling(arena) }, func() { pt.columns.list(arena, l.count) }, func() { pt.rows.list(arena, l.count) },
		func() { pt.gatherLinks(arena) })
	return pt, pt.sign(w)
}

// together runs independent jobs in parallel.
func together(w *task.Worker, jobs ...func()) {
	w.For(len(jobs), func(_ *task.Worker, k int) { jobs[k]() })
}

// shareCoupledColumns moves to the first stage each set of columns that Q connects, unless it lies in one piece.
func shareCoupledColumns(arena *memory.Arena, q *sparse.Matrix, labels []int32) {
	if offDiagonal(q) == 0 {
		return
	}
	sets, mixed := newForest(arena, q.Cols), memory.Make[bool](arena, q.Cols)
	for j := range q.Cols {
		for _, i := range q.Pattern(j) {
			sets.unite(sets.find(i), sets.find(int32(j)))
		}
	}
	for j, label := range labels {
		if root := sets.find(int32(j)); labels[root] != label {
			mixed[root] = true
		}
	}
	for j := range labels {
		if mixed[sets.find(int32(j))] {
			labels[j] = shared
		}
	}
}

func offDiagonal(q *sparse.Matrix) int {
	count := q.Entries()
	for j := 0; j < q.Cols && count > 0; j++ {
		if rows := q.Pattern(j); len(rows) > 0 && int(rows[0]) == j {
			count--
		}
	}
	return count
}

// compact closes the gaps between labels, and returns how many there are.
func compact(arena *memory.Arena, labels []int32) (count int) {
	highest := int32(shared)
	for _, label := range labels {
		highest = max(highest, label)
	}
	rank := memory.Make[int32](arena, int(highest)+1)
	for _, label := range labels {
		if label >= 0 {
			rank[label] = 1
		}
	}
	for label, used := range rank {
		rank[label], count = int32(count), count+int(used)
	}
	for j, label := range labels {
		if label >= 0 {
			labels[j] = rank[label]
		}
	}
	return count
}

// labelRows gives each row the piece of its columns.
func (pt *partition) labelRows(w *task.Worker, arena *memory.Arena) error {
	a := pt.flat.A
	labels := arrays.Fill(memory.Make[int32](arena, a.Rows), shared)
	for j, label := range pt.columns.label {
		if j%pollColumns == 0 && w.Err() != nil {
			return w.Err()
		}
		if label == shared {
			continue
		}
		for _, i := range a.Pattern(j) {
			if old := labels[i]; old == shared {
				labels[i] = label
			} else if old != label {
				labels[i] = linking
			}
		}
	}
	pt.rows.label = labels
	return nil
}

// list sorts the indices by piece.
func (s *side) list(arena *memory.Arena, pieces int) {
	start, place := memory.Make[int32](arena, pieces+1), memory.Make[int32](arena, len(s.label))
	for k, label := range s.label {
		if place[k] = ^int32(k); label >= 0 {
			place[k] = start[label+1]
			start[label+1]++
		}
	}
	arrays.Accumulate(start)
	members := memory.Make[int32](arena, int(start[pieces]))
	for k, label := range s.label {
		if label >= 0 {
			members[start[label]+place[k]] = int32(k)
		}
	}
	s.start, s.place, s.members = start, place, members
}

// gatherCoupling transposes the entries of all the T, and counts the border.
func (pt *partition) gatherCoupling(arena *memory.Arena) {
	a := pt.flat.A
	t := sparse.NewAssembly(arena, a.Cols, a.Rows)
	var touched []int32
	for j, label := range pt.columns.label {
		if label != shared {
			continue
		}
		found := false
		for _, i := range a.Pattern(j) {
			if pt.rows.label[i] >= 0 {
				t.Count(int(i), 1)
				found = true
			}
		}
		if found {
			touched = append(touched, int32(j))
		}
	}
	t.Allocate(arena)
	for _, j := range touched {
		rows, values := a.Column(int(j))
		for k, i := range rows {
			if pt.rows.label[i] >= 0 {
				t.Place(j, int(i), values[k])
			}
		}
	}
	pt.coupling, pt.border = t.Matrix, len(touched)+pt.linkingRows
}

func (pt *partition) gatherLinks(arena *memory.Arena) {
	if pt.linkingRows == 0 {
		return
	}
	a := pt.flat.A
	pt.links = bucketed(arena, 0, len(pt.pieces), func(add func(row, column int32)) {
		for j, label := range pt.columns.label {
			for _, i := range a.Pattern(j) {
				if label >= 0 && pt.rows.label[i] == linking {
					add(^i, label)
				}
			}
		}
	})
}
