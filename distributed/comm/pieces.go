package comm

// SumPieces is Sum on the concatenation of piece(0) to piece(n−1), through a bounded buffer.
func (c *Comm) SumPieces(n int, piece func(k int) []float64) { c.throughWindows(n, piece, c.Sum) }

// BroadcastPieces is Broadcast on the concatenation of piece(0) to piece(n−1), through a bounded buffer.
func (c *Comm) BroadcastPieces(n int, piece func(k int) []float64, root int) {
	c.throughWindows(n, piece, func(window []float64) { c.Broadcast(window, root) })
}

// throughWindows applies a collective that works in place, and needs no scratch space, to scattered values.
func (c *Comm) throughWindows(n int, piece func(k int) []float64, collective func(window []float64)) {
	if c.Size() == 1 {
		return
	}
	length := 0
	for k := range n {
		length += len(piece(k))
	}
	next, start := 0, 0 // the last piece that the window has reached, and its position
	for lo := 0; lo < length; lo += windowSize {
		window := c.buffer(min(windowSize, length-lo))
		for k, at := next, start; at < lo+len(window); k, at = k+1, at+len(piece(k)) {
			copyOverlap(window, lo, piece(k), at)
		}
		collective(window)
		for k, at := next, start; at < lo+len(window); k, at = k+1, at+len(piece(k)) {
			copyOverlap(piece(k), at, window, lo)
			next, start = k, at
		}
	}
}
