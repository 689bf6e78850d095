package structure

import (
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/model"
)

// change is a value in which a piece differs from its template, with the flat value and T by rows.
type change struct {
	model.Change
	piece int32
}

type changeList []change

func (l *changeList) add(piece int32, f model.Field, index int, value float64) {
	*l = append(*l, change{model.Change{Field: f, Index: int32(index), Value: value}, piece})
}

// take returns a copy of the list, and empties it.
func (l *changeList) take() changeList {
	taken := slices.Clone(*l)
	*l = (*l)[:0]
	return taken
}

// changeTable holds the changes sorted by piece.
type changeTable struct {
	start   []int
	changes []model.Change
}

func (t *changeTable) of(piece int32) []model.Change {
	return t.changes[t.start[piece]:t.start[piece+1]]
}

func sortChanges(arena *memory.Arena, lists []changeList, pieces int) changeTable {
	start := memory.Make[int](arena, pieces+1)
	for _, list := range lists {
		for k := range list {
			start[list[k].piece+1]++
		}
	}
	total := arrays.Starts(start[1:]) // start[k+1] is where piece k's next change goes, and so ends as where they end
	changes := make([]model.Change, total)
	for _, list := range lists {
		for _, c := range list {
			changes[start[c.piece+1]] = c.Change
			start[c.piece+1]++
		}
	}
	return changeTable{start, changes}
}
