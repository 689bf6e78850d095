package presolve

import "cantle/core/machine/task"

// run applies the rules. Those that a count of entries triggers run to exhaustion; those
// that must read whole rows or columns run in rounds, on what has changed.
func (s *workspace) run() {
	for i := range s.rows.size() {
		s.tightenedRow(i, false)
	}
	for j := range s.columns.size() {
		s.tightenedColumn(j, false)
	}
	clear(s.rows.moved) // all lines are due in any case
	clear(s.columns.moved)
	s.drain()
	enough := int(minProgress * float64(len(s.rows.count)+len(s.columns.count)))
	for range maxRounds {
		before := s.removed
		s.startRound()
		s.surveyRows()
		s.drain()
		s.boundPrices()
		s.screened(&s.columns, s.mayBeDominated, s.dominatedColumn)
		s.drain()
		s.pairUp(&s.columns, s.linear, s.duplicateColumns)
		s.columnSingletons()
		s.drain()
		s.renewHints()
		s.freeColumns()
		s.drain()
		s.pairUp(&s.rows, func(int32) bool { return true }, s.duplicateRows)
		s.drain()
		if s.halted() || s.removed-before <= enough {
			return
		}
	}
}

func (s *workspace) drain() {
	for !s.halted() {
		switch {
		case s.columns.waiting > 0:
			s.shortColumn(s.columns.dequeue())
		case s.rows.waiting > 0:
			s.shortRow(s.rows.dequeue())
		default:
			return
		}
	}
}

func (s *workspace) shortColumn(j int32) {
	switch {
	case s.columns.gone[j] || s.restraints[j]&stays != 0:
	case s.columns.pinched[j]:
		s.fix(fixedColumn{column: j, at: lowerSide}, fixedColumns)
	case s.columns.count[j] == 0:
		s.emptyColumn(j)
	}
}

func (s *workspace) shortRow(i int32) {
	switch count := s.rows.count[i]; {
	case s.rows.gone[i]:
	case count == 0:
		s.emptyRow(i)
	case count == 1:
		s.singletonRow(i)
	case count == 2 && s.rows.pinched[i]:
		s.doubleton(i)
	}
}

// sweep visits the lines that have changed in this round, and those that are flagged.
func (s *workspace) sweep(l *lines, flagged []uint8, visit func(k int32)) {
	for k := range l.changed {
		if (l.changed[k] || flagged[k] != 0) && l.count[k] > 0 && !s.halted() {
			visit(int32(k))
		}
	}
}

// screened visits the lines that have changed in this round, and those that are due and pass a test. Most
// lines fail it. It runs on all threads, and so must change nothing but the list of its own line.
func (s *workspace) screened(l *lines, test func(k int32) bool, visit func(k int32)) {
	flagged := s.emptySieve(len(l.count))
	s.inParallel(len(l.count), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			if l.due[k] && l.count[k] > 0 && test(int32(k)) {
				flagged[k] = 1
			}
		}
	})
	s.sweep(l, flagged, visit)
}

// inParallel cuts n lines into tasks, and skips those that start after a stop.
func (s *workspace) inParallel(n int, body func(lo, hi int)) {
	s.worker.RangesUntilStop(n, task.Pieces(n+1, 1+len(s.value)/taskEntries), func(_ *task.Worker, lo, hi int) { body(lo, hi) })
	if s.err == nil {
		s.err = s.worker.Err()
	}
}

// forBlock runs a few tasks on a block with so many entries: side by side, unless it is small.
func forBlock(w *task.Worker, entries, tasks int, body func(k int)) {
	if entries > smallBlock {
		w.For(tasks, func(_ *task.Worker, k int) { body(k) })
		return
	}
	for k := range tasks {
		body(k)
	}
}

// startRound makes due the lines on which a rule may now succeed.
func (s *workspace) startRound() {
	for j, count := range s.columns.count {
		if count == 1 && s.columns.changed[j] { // a singleton bounds its row's multiplier
			i := s.rowOf(s.columns.entries(int32(j))[0])
			s.rows.changed[i], s.rows.moved[i] = true, true
		}
	}
	s.rows.turnOver()
	s.columns.turnOver()
	s.rows.alert(&s.columns)
	s.columns.alert(&s.rows)
	clear(s.rows.moved)
	clear(s.columns.moved)
}

func (l *lines) turnOver() {
	copy(l.due, l.changed)
	clear(l.changed)
}

// alert makes due the lines that cross one that has moved.
func (l *lines) alert(crossing *lines) {
	for k, moved := range l.moved {
		if moved {
			for _, e := range l.entries(int32(k)) {
				crossing.due[l.across[e]] = true
			}
		}
	}
}
