package presolve

import (
	"math"

	"cantle/core/machine/memory"
)

// lines is the matrix seen by rows, or by columns. Entries are named by their position in
// the original A, followed by T and by new ones. One that is deleted has the value zero, and
// leaves a list when that is next read.
type lines struct {
	lists   []list
	pool    []int32   // holds the lists
	pattern []uint32  // the sum of hashIndex over the lines that cross it
	count   []int32   // of live entries
	across  []int32   // by entry: its column if these are rows, and its row otherwise
	value   []float64 // by entry; NaN if it differs between scenarios

	gone    []bool
	grown   []bool // by an entry
	pinched []bool // its two bounds are equal in every scenario
	changed []bool // in this round
	moved   []bool // in this round, in a way that matters to the lines that cross it
	due     []bool // in the last round, it changed or a line that crosses it moved

	queue         []int32 // a ring of the short lines, for the rules that need no search
	head, waiting int
	queued        []bool
}

// list is the place of a line's entries in the pool.
type list struct {
	start        int
	length, room int32
}

// golden is 2⁶⁴ over the golden ratio.
const golden = 0x9e3779b97f4a7c15

func hashIndex(k int32) uint32 {
	x := uint64(k+1) * golden
	return uint32((x ^ x>>32) * golden >> 32)
}

func newLines(arena *memory.Arena, n int, across []int32, value []float64) lines {
	flags := memory.Make[bool](arena, 7*n)
	return lines{lists: make([]list, n), pool: memory.Make[int32](arena, 2*len(value))[:len(value)], count: memory.Make[int32](arena, n), queue: memory.Make[int32](arena, n), across: across, value: value,
		pattern: memory.Make[uint32](arena, n), gone: flags[:n], pinched: flags[n : 2*n], changed: flags[2*n : 3*n],
		moved: flags[3*n : 4*n], due: flags[4*n : 5*n], queued: flags[5*n : 6*n], grown: flags[6*n:]}
}

func (l *lines) size() int32 { return int32(len(l.lists)) }

// entries returns the live entries of line k.
func (l *lines) entries(k int32) []int32 {
	own := &l.lists[k]
	if own.length != l.count[k] {
		l.compact(own)
	}
	return l.pool[own.start:][:own.length]
}

func (l *lines) compact(own *list) {
	entries, live := l.pool[own.start:][:own.length], int32(0)
	for _, e := range entries {
		if entries[live] = e; l.value[e] != 0 {
			live++
		}
	}
	own.length = live
}

// insert moves a list that is full to the end of the pool. Whoever is reading it still sees what it held.
func (l *lines) insert(arena *memory.Arena, k, e int32) {
	own := &l.lists[k]
	if own.length == own.room {
		start, room := len(l.pool), int(min(2*int64(own.room)+2, math.MaxInt32))
		if start+room > cap(l.pool) {
			l.pool = append(memory.Make[int32](arena, 2*(start+room))[:0], l.pool...)
		}
		l.pool = l.pool[:start+room]
		copy(l.pool[start:], l.pool[own.start:][:own.length])
		own.start, own.room = start, int32(room)
	}
	l.pool[own.start+int(own.length)] = e
	own.length++
	l.count[k]++
	l.grown[k] = true
	l.pattern[k] += hashIndex(l.across[e])
}

func (l *lines) enqueue(k int32) {
	if !l.queued[k] {
		l.queued[k] = true
		l.queue[l.wrap(l.head+l.waiting)] = k
		l.waiting++
	}
}

func (l *lines) dequeue() int32 {
	k := l.queue[l.head]
	l.head, l.waiting, l.queued[k] = l.wrap(l.head+1), l.waiting-1, false
	return k
}

func (l *lines) wrap(position int) int {
	if position >= len(l.queue) {
		position -= len(l.queue)
	}
	return position
}

// kept returns the lines in [lo, hi) that are not gone.
func (l *lines) kept(lo, hi int32) []int32 {
	left := make([]int32, 0, hi-lo)
	for k := lo; k < hi; k++ {
		if !l.gone[k] {
			left = append(left, k)
		}
	}
	return left
}
