package kernel

// Block is a matrix operand. Unless it is packed, entry (i, j) is Data[i+j*Stride].
type Block struct {
	Rows, Cols, Stride int
	Data               []float64
	// A packed block is a stack of column-major slivers, each as high as a register tile and
	// sliverSize entries after the one above. Other blocks have a sliverSize of zero.
	sliverSize int
}

// RowMultiple is a multiple of every path's tile height. Work that is cut at multiples of it
// has partial tiles at its end only.
const RowMultiple = 24

// tileShape returns the size of a path's register tile. cols divides rows, so that
// one packed block serves as either factor of a product.
func (p Path) tileShape() (rows, cols int) {
	if p == AVX512 {
		return 24, 8
	}
	return 12, 4
}

// RowRange returns rows [lo, hi) of b. For a packed block, lo must be a multiple of RowMultiple.
func (b *Block) RowRange(lo, hi int) Block {
	part := *b
	part.Rows, part.Data = hi-lo, b.Data[b.rowOffset(lo):]
	return part
}

// rowOffset returns the index of entry (i, 0).
func (b *Block) rowOffset(i int) int {
	switch {
	case b.sliverSize == 0:
		return i
	case b.Stride == 24: // constant divisors are several times cheaper
		return i/24*b.sliverSize + i%24
	default:
		return i/12*b.sliverSize + i%12
	}
}

// check stands in for the bounds checks that assembly lacks.
func (b *Block) check() {
	if b.Rows < 1 || b.Cols < 1 || b.Stride < 0 || b.rowOffset(b.Rows-1)+(b.Cols-1)*b.Stride >= len(b.Data) {
		panic("kernel: a block is empty, or larger than its storage")
	}
}

func (b *Block) column(j int) []float64 { return b.Data[j*b.Stride:][:b.Rows] }

// steps returns the bytes from a column to the next, and from a register tile to the one below.
func (b *Block) steps(tileRows int) (column, tile int) {
	if tile = b.sliverSize; tile == 0 {
		tile = tileRows
	}
	return entryBytes * b.Stride, entryBytes * tile
}

func requireShapes(ok bool) {
	if !ok {
		panic("kernel: the operands' shapes do not match")
	}
}

// PackedSize returns the length of the buffer that a packed block needs.
func PackedSize(rows, cols int) int {
	return RoundUp(rows, RowMultiple) * cols
}

// Packed lays a block over buffer, in the order in which the kernels read it.
func Packed(buffer []float64, rows, cols int) Block {
	b := Block{Rows: rows, Cols: cols, Stride: rows, Data: buffer}
	if Active() != Portable {
		b.Stride, _ = Active().tileShape()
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
	if Active() == Portable {
		copyPortable(dst, src)
		return
	}
	s := strip{cols: src.Cols}
	s.describe(dst, src)
	s.copy()
}
