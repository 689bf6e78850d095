package task

// touchedEntries fill a huge page, so that two workers seldom wait for the same one.
const touchedEntries = 1 << 18

// Touch zeroes new vectors, until w is stopped. The first write to a page can cost ten times
// another, which is best paid here if a pass that no stop cuts short would otherwise make it.
func (w *Worker) Touch(vectors ...[]float64) {
	for _, v := range vectors {
		w.RangesUntilStop(len(v), touchedEntries, func(_ *Worker, lo, hi int) { clear(v[lo:hi]) })
	}
}
