package presolve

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
	enough := int(minProgress * float64(len(s.rows.lists)+len(s.columns.lists)))
	for range maxRounds {
		before := s.removed
		s.startRound()
		s.sweep(&s.rows, s.boundActivity)
		s.drain()
		s.boundPrices()
		s.sweep(&s.columns, s.dominatedColumn)
		s.drain()
		s.pairUp(&s.columns, s.linear, s.duplicateColumns)
		s.sweep(&s.rows, s.columnSingleton)
		s.drain()
		s.forgetReach()
		s.sweep(&s.rows, s.freeColumn)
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
		case len(s.columns.queue) > 0:
			s.shortColumn(s.columns.dequeue())
		case len(s.rows.queue) > 0:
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

func (s *workspace) sweep(l *lines, visit func(k int32)) {
	for k := range l.size() {
		if (l.due[k] || l.changed[k]) && l.count[k] > 0 && !s.halted() {
			visit(k)
		}
	}
}

// startRound makes due the lines on which a rule may now succeed.
func (s *workspace) startRound() {
	for j, changed := range s.columns.changed {
		if changed && s.columns.count[j] == 1 { // a singleton bounds its row's multiplier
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
	for k, changed := range l.changed {
		if l.due[k] = changed; changed {
			l.changed[k], l.hash[k] = false, 0
		}
	}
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
