package structure

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// slicer finds the blocks of models in time, chains and trees, whose borders are too long to be found by a sweep
// and too sparse to matter. It takes out the hubs, such as investments and yearly caps, and cuts each component that is left.
type slicer struct {
	band
	labels []int32 // by column
	pieces int32   // apart from the oddments
	sets   forest
	roots  []int32
	found  shape
	share  float64 // the problem's size for each vertex
}

// shape is what a slicer has found.
type shape struct {
	chains, trees, hubs int
	width               int // of the widest cut of a chain
}

// nested reports whether the border is that of a chain or a tree, so that its Schur complement is sparse.
func (s shape) nested() bool { return s.chains+s.trees > 0 }

func (s shape) String() string {
	var parts []string
	if s.chains > 0 {
		parts = append(parts, fmt.Sprintf("%s, cut up to %s wide", counted(s.chains, "chain"), counted(s.width, "row")))
	}
	if s.trees > 0 {
		parts = append(parts, counted(s.trees, "tree"))
	}
	if s.hubs > 0 {
		parts = append(parts, counted(s.hubs, "long line")+" across time")
	}
	return strings.Join(parts, ", and ")
}

// bytesPerVertex bounds the heap of a band, or of a tree's sets, for each column and row.
const bytesPerVertex = 32

// oddments is the piece of all that is too small to be a chain.
const oddments = 0

// cutInTime returns each column's piece, or no labels if there is no chain or tree.
func cutInTime(w *task.Worker, arena, scratch *memory.Arena, lines [2]*sparse.Matrix, size int) labelling {
	s := &slicer{band: band{wave: newWave(w, scratch, lines)}, labels: memory.Make[int32](arena, lines[ofColumns].Cols)}
	s.share = float64(size) / float64(len(s.at))
	scratch.Require(bytesPerVertex * int64(len(s.at)))
	s.setHubsAside()
	whole := 0
	for row := s.columns; int(row) < len(s.at) && w.Err() == nil; row++ {
		if s.at[row] != unvisited {
			continue
		}
		s.beginAt(row)
		s.spread(math.MaxInt, 0)
		switch vertices := len(s.queue); {
		case vertices < leastChain:
			s.label(slices.Values(s.queue), oddments)
			whole += vertices
		case s.depth() >= leastDepth && s.sliceChain() || (s.found.nested() || 2*vertices > len(s.at)) && s.cutTree():
		default:
			s.settleComponent()
			whole += vertices
		}
		if !s.found.nested() && float64(whole) > givenUp*float64(len(s.at)) {
			break
		}
	}
	if !s.found.nested() || w.Err() != nil {
		return labelling{}
	}
	for column := range s.columns {
		if s.at[column] == unvisited { // it lies in hubs alone
			s.labels[column] = oddments
		}
	}
	return labelling{columns: s.labels, shape: s.found}
}

// setHubsAside settles the lines that are long, few, and well apart from the others in their lengths.
func (s *slicer) setHubsAside() {
	for side, offset := range [...]int32{0, s.columns} {
		a := s.lines[side]
		_, least := longLines(a, shortestHub)
		for j := 0; least > 0 && j < a.Cols; j++ {
			if len(a.Pattern(j)) >= least {
				s.separate(offset + int32(j))
				s.found.hubs++
			}
		}
	}
}

// separate puts vertices in the border.
func (s *slicer) separate(vertices ...int32) { s.label(slices.Values(vertices), shared) }

// settle makes a piece of some vertices.
func (s *slicer) settle(vertices iter.Seq[int32]) {
	s.pieces++
	s.label(vertices, s.pieces)
}

// settleComponent makes a piece of all that the wave can reach.
func (s *slicer) settleComponent() {
	s.spread(math.MaxInt, 0)
	s.settle(slices.Values(s.queue))
}

// label takes vertices out of the graph.
func (s *slicer) label(vertices iter.Seq[int32], label int32) {
	for v := range vertices {
		s.take(v, label)
	}
}

func (s *slicer) take(v, label int32) {
	if s.at[v] = settled; v < s.columns {
		s.labels[v] = label
	}
}

func (s *slicer) mark(state int32, lists ...[]int32) {
	for _, list := range lists {
		for _, v := range list {
			s.at[v] = state
		}
	}
}

// blocksCost predicts the cost of so many vertices as count equal blocks, each of which adds so much to the
// Schur complement. They share lanes with the blocks of so many copies, their own included.
func (s *slicer) blocksCost(vertices, count, copies int, each float64) float64 {
	all := count * copies
	rate := min(inLanes*float64(kernel.Padded(all))/float64(all), oneByOne)
	return s.share*float64(vertices)*(rate+sliceBurden/float64(all)) + float64(count)*(each+perSlice)
}
