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

// tileShape returns the size of the active path's register tile. cols divides rows, so that
// one packed block serves as either factor of a product.
func tileShape() (rows, cols int) {
	if active == AVX512 {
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
func (b *Block) steps() (column, tile int) {
	if tile = b.sliverSize; tile == 0 {
		tile, _ = tileShape()
	}
	return entryBytes * b.Stride, entryBytes * tile
}

func requireShapes(ok bool) {
	if !ok {
		panic("kernel: the operands' shapes do not match")
	}
}
