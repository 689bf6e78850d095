package ldl

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
)

const (
	// sortedEntries is the least number of entries that are worth a part of a sort.
	sortedEntries = 1 << 15
	// maxSortParts bounds the parts, since each has a counter for every list.
	maxSortParts = 4
)

// stoppedInColumn reports whether a sort should end at a column's entry e. Placing a single full
// column can make the first write to every page of the lists.
func stoppedInColumn(w *task.Worker, e int) bool {
	return e%pollInterval == pollInterval-1 && w.Err() != nil
}

// sortByList is a stable counting sort of a's entries into so many lists, whose starts it returns.
// For the entries of the columns [lo, hi), tally advances the counters of their lists, and place
// stores each at its list's counter and advances that. The result does not depend on the number of
// parts, and is undefined if w was stopped.
func sortByList(w *task.Worker, a *sparse.Matrix, lists int, tally, place func(lo, hi int, counters []int)) (start []int) {
	counters := make([][]int, max(min(w.Threads(), maxSortParts, a.Entries()/sortedEntries), 1))
	boundary := func(part int) int {
		j, _ := slices.BinarySearch(a.Start[:a.Cols], a.Entries()*part/len(counters))
		return j
	}
	pass := func(visit func(lo, hi int, counters []int)) {
		w.For(len(counters), func(w *task.Worker, part int) {
			if counters[part] == nil {
				counters[part] = make([]int, lists+1)
			}
			for lo, end := boundary(part), boundary(part+1); lo < end && w.Err() == nil; lo += pollInterval {
				visit(lo, min(lo+pollInterval, end), counters[part][1:])
			}
		})
	}
	pass(tally)
	total := 0
	for list := 1; list <= lists; list++ {
		for _, own := range counters {
			own[list], total = total, total+own[list]
		}
	}
	pass(place)
	return counters[len(counters)-1] // the last part ends each list, and so starts the next
}
