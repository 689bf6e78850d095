package kernel

// PackedSize returns the length of the buffer that a packed block needs.
func PackedSize(rows, cols int) int {
	return RoundUp(rows, RowMultiple) * cols
}

// Packed lays a block over buffer, in the order in which the kernels read it.
func Packed(buffer []float64, rows, cols int) Block {
	b := Block{Rows: rows, Cols: cols, Stride: rows, Data: buffer}
	if active != Portable {
		b.Stride, _ = tileShape()
		b.sliverSize = b.Stride * cols
	}
	return b
}

// Pack returns a packed copy of src, which is not empty, in buffer.
func Pack(buffer []float64, src *Block) Block {
	dst := Packed(buffer, src.Rows, src.Cols)
	Copy(&dst, src)
	return dst
}

// PackLower copies the lower triangle of the square src to the packed dst, and reads no other entry.
func PackLower(dst, src *Block) {
	height := dst.Stride
	for lo := 0; lo < src.Rows; lo += height {
		hi := min(lo+height, src.Rows)
		to, from := dst.RowRange(lo, hi), src.RowRange(lo, hi)
		for j := lo; j < hi; j++ {
			copy(to.column(j)[j-lo:], from.column(j)[j-lo:])
		}
		if to.Cols, from.Cols = lo, lo; lo > 0 {
			Copy(&to, &from)
		}
	}
}

// Copy copies between blocks of one shape, packed or not. No dimension may be zero.
func Copy(dst, src *Block) {
	requireShapes(dst.Rows == src.Rows && dst.Cols == src.Cols)
	if active == Portable {
		copyPortable(dst, src)
		return
	}
	s := strip{cols: src.Cols}
	s.describe(dst, src)
	s.copy()
}
